package main

import (
	"os"
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func reportBy(t *testing.T, line string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "r.html")
	if o := invoke(t, "", line, append(args, "--report", path)...); o.code != exitOK {
		t.Fatalf("exit %d: %s", o.code, o.stderr)
	}
	return string(kit.Must(os.ReadFile(path)))
}

func TestReportTakesNamesAndEveryTool(t *testing.T) {
	page := reportBy(t, analyzePBC+"--primary ancova --borrowing --bias-curve age --randomization-test 50",
		"--title", "PBC at two years", "--label", "death_2y=Death", "--label", "age=Age (>=18)", "--units", "age=years",
		"--label", "arm=1=penicillamine", "--control-name", "placebo", "--population", "Adults with PBC",
		"--intercurrent-events", "Treatment policy")
	kit.Contains(t, page, "<h1>PBC at two years", "probability of “Death”", "with penicillamine than with placebo",
		"Primary: <span>Trial only, one model (ancova)", "Adults with PBC", "Treatment policy",
		"Weight on ME", "b(X) along Age (&gt;=18) (years)", "Randomization p")
}

func TestPrimaryIsAddedToTheEstimators(t *testing.T) {
	for flags, want := range map[string]string{
		"--primary mdp --estimator md":       "md,mdp",
		"--primary md --estimator md":        "md",
		"--primary mdp":                      "md,mdp,aug-me,aug-const,aug-flex",
		"--primary aug-linear":               "md,mdp,aug-me,aug-const,aug-flex,aug-linear",
		"--primary aug-bounded --bound 0.02": "md,mdp,aug-me,aug-const,aug-flex,aug-bounded",
	} {
		wantSame(t, flags, invoke(t, "", analyzePBC+"--format json "+flags).json(t).names(), want)
	}
}

func TestReportFlagsAreChecked(t *testing.T) {
	for flags, want := range map[string]string{
		"--primary aug-cons":                 `did you mean "aug-const"`,
		"--primary aug-bounded":              "needs --bound",
		"--primary md --estimand ate":        "not among those that were run",
		"--label age":                        "COL=TEXT",
		"--units age=years --units age=days": "given twice",
		"--treatment-name a --treatment-name b --report " + filepath.Join(t.TempDir(), "r.html"): "given twice",
	} {
		invoke(t, "", analyzePBC+flags).refused(t, exitBadUsage, want)
	}
	invoke(t, "", analyzePBC+"--label arm=2=Drug").refused(t, exitBadData, `no value "2"`)
	invoke(t, "", analyzePBC+"--format json --title PBC").warns(t, "--title was not used")

	// The name is refused before the data are looked for.
	invoke(t, "", "analyze absent.csv"+pbcColumns+"--report x.pdf").refused(t, exitBadUsage, "name it x.html")
}

// The estimates are those of TestCrossOnRealTrials, and NSW's observed means are in Dehejia and Wahba's data.
func TestReportsOfRealStudiesOpenWithTheFinding(t *testing.T) {
	kit.Contains(t, reportBy(t, "cross --source project=27 --arm arm=1 --outcome neg_weeks_12 --covariates "+
		"age,is_male,is_hispanic,has_major_dep,has_bipolar,has_anx_pan,used_cocaine,used_heroin,used_opioid,injects "+
		"--treatment-name 27=methadone --treatment-name 51=naltrexone --control-name buprenorphine",
		kit.Shared(t, "data/ctn27_ctn51.csv")),
		"0.75 higher</strong> with methadone than with buprenorphine", "1.96 lower</strong> with naltrexone")

	kit.Contains(t, reportBy(t, "analyze --source data_id=NSW --arm treat=1 --outcome re78 --covariates "+
		"age,education,black,hispanic,married,nodegree,re74,re75", kit.Shared(t, "data/nsw_psid.csv")),
		"<td>6349</td><td>4555</td>", "The answer depends on the method", "not the same for every kind of patient",
		"few or no counterparts")
}
