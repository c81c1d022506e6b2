package main

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// pbcEstimate is the reference value of the default aug-const for the PBC trial.
const pbcEstimate = -0.03956707634

// rewrite writes the PBC rows under a new header. row gives a patient's line, or "" to leave it out.
func rewrite(t *testing.T, header string, row func(id int, r kit.Record) string) string {
	var b strings.Builder
	fmt.Fprintln(&b, header)
	for id, r := range kit.Records(t, pbcPath) {
		if line := row(id, r); line != "" {
			fmt.Fprintln(&b, line)
		}
	}
	return b.String()
}

func cells(r kit.Record, names string) string {
	values := strings.Split(names, ",")
	for i, name := range values {
		values[i] = r[name]
	}
	return strings.Join(values, ",")
}

func only(condition bool, line string) string {
	if condition {
		return line
	}
	return ""
}

func TestEuropeanSpreadsheetOnStandardInput(t *testing.T) {
	text := "Title;;;;;\n\n" +
		rewrite(t, " Randomized ;ARM;Death 2y;Age;Bili;Albumin", func(_ int, r kit.Record) string {
			arm := map[string]string{"0": "Placebo", "1": " DRUG"}[r["arm"]]
			return r["randomized"] + ";" + arm + ";" +
				map[string]string{"0": "N", "1": "Y", "": "."}[r["death_2y"]] + ";" +
				strings.NewReplacer(",", ";", ".", ",").Replace(cells(r, "age,bili,albumin"))
		})
	o := invoke(t, kit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
		changed("analyze -"+pbcColumns, "--arm arm=drug --estimator aug-const --format json"))
	kit.Near(t, "aug-const", o.json(t).Estimates[0].Estimate, pbcEstimate, 1e-6)
	kit.Contains(t, o.stderr, "note: Skipped 1 line", "note: Commas were read as decimal marks")
}

func TestTwoFiles(t *testing.T) {
	const columns = "arm,death_2y,age,bili,albumin"
	trial := func(keep func(kit.Record) bool) string {
		return kit.Write(t, "trial.csv", rewrite(t, columns, func(_ int, r kit.Record) string {
			return only(keep(r), cells(r, columns))
		}))
	}
	external := func(albuminFactor float64) string {
		return kit.Write(t, "external.csv", rewrite(t, "BILI,Age,death_2y,ALBUMIN", func(_ int, r kit.Record) string {
			return only(r["randomized"] == "0",
				fmt.Sprint(cells(r, "bili,age,death_2y"), ",", albuminFactor*r.Float("albumin")))
		}))
	}
	const line = "analyze --outcome death_2y --covariates age,bili,albumin --format json"
	both, treated := trial(func(r kit.Record) bool { return r["randomized"] == "1" }),
		trial(func(r kit.Record) bool { return r["arm"] == "1" })
	kit.Near(t, "aug-const",
		invoke(t, "", line+" --arm arm=1", both, "--external", external(1)).json(t).Estimates[3].Estimate,
		pbcEstimate, 1e-6)
	kit.Near(t, "single-arm aug-me",
		invoke(t, "", line+" --single-arm", treated, "--external", external(1)).json(t).Estimates[0].Estimate,
		-0.0567759468, 1e-6)
	invoke(t, "", line+" --arm arm=1 --estimator aug-const", treated, "--external", external(1)).
		refused(t, exitBadData, "not identified without concurrent controls")
	invoke(t, "", line+" --arm arm=1", both, "--external", external(10)).
		refused(t, exitBadData, `"albumin" determines the source`, "same units")
}

func TestJoinedOutcomes(t *testing.T) {
	baseline := kit.Write(t, "baseline.csv",
		rewrite(t, "id,randomized,arm,age,bili,albumin", func(id int, r kit.Record) string {
			return fmt.Sprint(id, ",", cells(r, "randomized,arm,age,bili,albumin"))
		}))
	outcomes := kit.Write(t, "outcomes.csv", rewrite(t, "ID,year,death_2y", func(id int, r kit.Record) string {
		return fmt.Sprintf("%d,1,0\n%[1]d,2,%s", id, r["death_2y"])
	}))
	line := "analyze" + pbcColumns + "--id id --format json"
	invoke(t, "", line, baseline, "--join", outcomes).refused(t, exitBadData, `duplicate id "0"`, "--where")
	kit.Near(t, "aug-const",
		invoke(t, "", line+" --where year>=2", baseline, "--join", outcomes).json(t).Estimates[3].Estimate,
		pbcEstimate, 1e-6)
}

func TestAwkwardColumns(t *testing.T) {
	const columns = "randomized,arm,death_2y,age,bili,albumin"
	with := func(extra func(id int, r kit.Record) string, flags string) outcome {
		text := rewrite(t, columns+",extra", func(id int, r kit.Record) string {
			return cells(r, columns) + "," + extra(id, r)
		})
		return invoke(t, text, "analyze -"+pbcColumns+"--covariates extra --format json "+flags)
	}
	oneCell := func(text string) func(int, kit.Record) string {
		return func(id int, r kit.Record) string { return map[bool]string{true: text, false: r["edema"]}[id == 9] }
	}
	with(oneCell("<0.1"), "").refused(t, exitBadData, `standard input line 11: column "extra" holds "<0.1"`)
	with(oneCell("Inf"), "").refused(t, exitBadData, "line 11", "infinite")
	with(func(id int, _ kit.Record) string { return fmt.Sprint(1000 + id) }, "").refused(t, exitBadData, "subject id")
	for flags, want := range map[string]int{
		"--na unknown": 414, "--na unknown --missing indicator": 415, "--categorical extra": 415,
	} {
		if n := with(oneCell("unknown"), flags).json(t).N; n.Treated+n.Control+n.External != want {
			t.Errorf("%s analyses %+v, want %d in all", flags, n, want)
		}
	}
	region := func(id int, _ kit.Record) string { return []string{"NA", "EU", "APAC"}[id%3] }
	kit.Contains(t, with(region, "").stderr, "--verbatim")
	kit.Contains(t, with(region, "--verbatim extra").stdout, `\"extra\" (3, `)
	collinear := with(func(_ int, r kit.Record) string { return r["age"] + "e9" }, "").json(t)
	kit.Near(t, "aug-const", collinear.Estimates[3].Estimate, pbcEstimate, 1e-6)
	kit.Contains(t, strings.Join(collinear.Warnings, "\n"), `"extra" is collinear`)
}

// The expected value is from R, with haven, merge, lm and glm.
func TestCDISCPilot(t *testing.T) {
	dir := kit.Shared(t, "formats/cdisc-pilot")
	c := invoke(t, "", "analyze --id USUBJID --where ANL01FL=Y --outcome AVAL --covariates AGE,SEX,MMSETOT "+
		"--control Placebo --drop-external-treated --estimator aug-const --format json",
		"--variance-ratio", "1", dir+"/adsl.xpt", "--join", dir+"/adqscibc.xpt", "--where", "AVISIT=Week 24",
		"--arm", "TRT01P=Xanomeline High Dose",
		"--source", "SITEID=702,703,704,705,706,707,709,711,713,714,715,716,717,718").json(t)
	kit.Near(t, "aug-const", c.Estimates[0].Estimate, 0.0628268262, 1e-7)
}
