package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const (
	followUpPath = "../../../datasets/pbc_surv.csv"
	followUp     = "analyze " + followUpPath + " --source randomized=1 --arm arm=1 --covariates age,bili,albumin"
	timeToDeath  = followUp + " --time time --event death --horizon 1826"
)

// The expected values are rows of ecx/testdata/censored*.csv, from an independent R implementation.
func TestTimeToEventFlags(t *testing.T) {
	for flags, want := range map[string]float64{
		"--event death --horizon 1826":                                                0.01169657968,
		"--event death --horizon 1826 --censoring-model cox-shared":                   0.01698878854,
		"--censored status=0,1 --horizon 1826 --censoring-model km":                   0.02017293204,
		"--event status=2 --censored status=0,1 --horizon 1826 --summary rmst":        34.18911448,
		"--event status=2 --competing 1 --horizon 2922 --event-name death":            0.06724717849,
		"--censored status=0 --competing 1 --horizon 2922 --summary rmst --fit joint": -28.05730947,
	} {
		got := invoke(t, "", followUp+" --time time --estimator aug-const --format json "+flags).json(t)
		kit.Near(t, flags, got.Estimates[0].Estimate, want, 1e-6)
	}

	for flags, want := range map[string]string{"": "ratio", "--scale difference": "difference"} {
		got := invoke(t, "", timeToDeath+" --summary average-hazard --format json "+flags).json(t)
		kit.Contains(t, got.Estimates[0].Scale, want)
	}
}

// adtte writes one source of the PBC data as CDISC would: two endpoints, and two reasons for censoring.
func adtte(t *testing.T, randomized string) string {
	file := "USUBJID,TRT01P,age,bili,albumin,PARAMCD,AVAL,CNSR\n"
	for _, r := range kit.Records(t, followUpPath) {
		if r["randomized"] == randomized {
			patient := strings.Join([]string{r["id"], r["arm"], r["age"], r["bili"], r["albumin"]}, ",")
			file += fmt.Sprintf("%s,OS,%s,%g\n", patient, r["time"], 2-r.Float("status"))
			file += fmt.Sprintf("%s,EFS,%s,%g\n", patient, r["time"], 1-r.Float("death_or_transplant"))
		}
	}
	return kit.Write(t, "adtte"+randomized+".csv", file)
}

func TestADTTE(t *testing.T) {
	line := fmt.Sprintf("analyze %s --external %s --arm TRT01P=1 --covariates age,bili,albumin "+
		"--time AVAL --censored CNSR --horizon 1826 --estimator aug-const", adtte(t, "1"), adtte(t, "0"))

	invoke(t, "", line).refused(t, exitBadData, "several rows", "--where PARAMCD=")
	got := invoke(t, "", line+" --where PARAMCD=OS --format json").json(t)
	kit.Near(t, "the estimate, as in censored_by_arm.csv", got.Estimates[0].Estimate, 0.01169657968, 1e-6)
	kit.Contains(t, invoke(t, "", line+" --where PARAMCD=OS").stdout,
		`event is "0"; censored is "1", "2"`, "risk of OS by time 1826", "Median follow-up", "at risk at time 1826")
}

func TestCurvesAndTheirFigures(t *testing.T) {
	dir := t.TempDir()
	var got struct {
		KaplanMeier ecx.KaplanMeier `json:"kaplan_meier"`
		Curves      ecx.Curves
	}
	out := invoke(t, "", timeToDeath+" --curve-times 365,730 --bound 0.02 --format json --figure-format svg",
		"--figures", dir)
	kit.Must(0, json.Unmarshal([]byte(out.stdout), &got))

	kit.Contains(t, got.Curves.Estimator, "aug-const")
	kit.Near(t, "the difference at the horizon", got.Curves.Difference[2].Estimate, 0.01169657968, 1e-6)
	kit.Near(t, "the hazard ratio", got.KaplanMeier.Whole.HazardRatio.Estimate,
		kit.FromSurvivalR(t, "hazard ratio 1 Inf")[0], 1e-9)
	for _, name := range []string{"kaplan-meier", "incidence", "survival", "difference", "b-over-time"} {
		kit.Contains(t, string(kit.Must(os.ReadFile(filepath.Join(dir, name+".svg")))), "<svg")
	}
}

// By R, 11 of the 418 platelet counts are missing.
func TestMissingOutcomeFlag(t *testing.T) {
	line := followUp + " --outcome platelet --missing-outcome weight"
	n := invoke(t, "", line+" --format json").json(t).N
	kit.Near(t, "the patients analysed", float64(n.Treated+n.Control+n.External), 418, 0)
	kit.Contains(t, invoke(t, "", line).stdout, "if the missing outcomes are shifted")

	if csv := invoke(t, "", line+" --format csv").stdout; strings.Contains(csv, "\n\n") {
		t.Errorf("the CSV has a second table that was not asked for:\n%s", csv)
	}
	kit.Contains(t, invoke(t, "", line+" --format csv --missing-shifts -50,50").stdout, "group,missing,shift")
}

func TestOutcomeUsage(t *testing.T) {
	for flags, says := range map[string]string{
		"--time time --event death":                                                  "needs a horizon",
		"--time time --horizon 1826":                                                 "--event",
		"--time time --event death --outcome death":                                  "or else --time",
		"--outcome death --horizon 1826":                                             "parts of a time to an event",
		"--outcome death --curves":                                                   "need a time to an event",
		"--outcome death --missing-shifts 0.1":                                       "--missing-outcome weight",
		"--time time --event death --horizon 1826 --summary average-hazard --null 0": "no ratio can be",
	} {
		invoke(t, "", followUp+" "+flags).refused(t, exitBadUsage, says)
	}
}
