package main

import (
	"os"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const dosedAnalysis = "  - {name: albumin, outcome: albumin, doses: [Low, High], estimator: [md], where: [stage>0]}\n"

func TestAPlansNumbersAreWhatCSVPrints(t *testing.T) {
	enterDosedTrial(t, dosedAnalysis)
	o := invoke(t, "", "plan run trial.yaml --format csv --details --numbers numbers.csv --report report.html")
	wantSame(t, "the exit code", o.code, exitOK)
	wantSame(t, "the file", string(kit.Must(os.ReadFile("numbers.csv"))), o.stdout)
	kit.Contains(t, o.stderr, "--details was not used")
	kit.Contains(t, string(kit.Must(os.ReadFile("report.html"))), "albumin/High", "ecx plan run trial.yaml")

	// A second program finds the difference in means from the data.
	sum, n := map[string]float64{}, map[string]float64{}
	for _, r := range kit.Records(t, "pbc.csv") {
		if r["randomized"] == "1" {
			sum[r["arm"]], n[r["arm"]] = sum[r["arm"]]+r.Float("albumin"), n[r["arm"]]+1
		}
	}

	var doses []string
	for _, r := range kit.Records(t, "numbers.csv") {
		dose := r["dose"]
		if r["section"] == "estimates" && r["analysis"] == "albumin" && r["statistic"] == "estimate" {
			kit.Near(t, dose, r.Float("value"), sum[dose]/n[dose]-sum["Placebo"]/n["Placebo"], 1e-12)
			doses = append(doses, dose)
		}
	}
	wantSame(t, "the doses", strings.Join(doses, " "), "Low High")
}

// The analysis names a column that is not there, so each refusal comes before the work.
func TestAPlansFilesAreCheckedFirst(t *testing.T) {
	enterDosedTrial(t, strings.Replace(dosedAnalysis, "outcome: albumin", "outcome: absent", 1))

	for flags, want := range map[string]string{
		"--numbers pbc.csv":        "pbc.csv",
		"--numbers numbers.xlsx":   "end its name in .csv",
		"--numbers no/numbers.csv": "numbers.csv",
		"--report trial.yaml":      "trial.yaml",
		"--report trial.lock":      "trial.lock",
		"--report report.pdf":      "report.html",
		"--report no/report.html":  "report.html",
	} {
		o := invoke(t, "", "plan run trial.yaml "+flags)
		kit.Contains(t, o.stderr, want)
		kit.Lacks(t, o.stderr, "absent")
		if o.code == exitOK {
			t.Errorf("%s was allowed", flags)
		}
	}

	invoke(t, "", "plan run trial.yaml --report report.html --numbers numbers.csv").refused(t, 1, "absent")
	kit.Near(t, "files", float64(len(kit.Must(os.ReadDir(".")))), 2, 0)
}
