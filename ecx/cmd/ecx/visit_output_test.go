package main

import (
	"os"
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const analyzeSyntheticVisits = "analyze ../../../datasets/synthetic_visits.csv --source STUDYID=synthetic-trial " +
	"--arm TRT01P=Active --id USUBJID --visit AVISIT --outcome AVAL --baseline Baseline --estimator aug-const "

func TestVisitsArePrintedAndDrawn(t *testing.T) {
	dir := t.TempDir()
	kit.Contains(t, invoke(t, "", analyzeSyntheticVisits+"--figure-format svg --figures", dir).stdout,
		"Difference in mean AVAL at Week 16", "AVAL at each visit", "b at each visit", "Dropout by group and visit")
	for _, name := range []string{"visits", "b-over-visits", "dropout", "visit-means"} {
		kit.Must(os.Stat(filepath.Join(dir, name+".svg")))
	}
}

func TestCSVOfVisitsIsOneTableUnlessMoreAreAskedFor(t *testing.T) {
	one := invoke(t, "", analyzeSyntheticVisits+"--format csv")
	wantSame(t, "the visits", one.column(t, "visit"), "Week 16")
	kit.Contains(t, one.stderr, "--curves adds")

	all := invoke(t, "", analyzeSyntheticVisits+"--format csv --curves")
	kit.Contains(t, all.stdout, "aug-const,effect,Week 4,", "aug-const,average,,", "treated,Week 16,120,104,0,16,0,")
	kit.Lacks(t, all.stderr, "There is no", "--curves") // no curves of a time to an event are tried
}
