package main

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// rFiles holds synthetic patients that write.R saved in several formats, with the dose as a factor.
const rFiles = "../../testdata/formats/r/cases/"

func TestRAndSPSSFilesGiveTheEstimatesOfTheirCSV(t *testing.T) {
	const analyze = "analyze --arm arm=Act --outcome y --covariates dose,age --format json "
	want := invoke(t, "", analyze+"--source src=trial", rFiles+"patients.csv")

	invoke(t, "", analyze+"--source src=trial", rFiles+"patients.zsav").agrees(t, want)

	// In R the dose is a factor, and so a category.
	want = invoke(t, "", analyze+"--source src=trial --categorical dose", rFiles+"patients.csv")
	invoke(t, "", analyze+"--sheet trial --external-sheet registry",
		rFiles+"patients.RData", "--external", rFiles+"patients.RData").agrees(t, want)
}

// R names the copy of row 101 "101.1", so no two rows are alike in every column.
func TestRowNamesDoNotHideRepeatedRows(t *testing.T) {
	o := invoke(t, "", "analyze --source src=trial --arm arm=Act --outcome y", rFiles+"repeated.rds")
	kit.Contains(t, o.stderr, "200 rows of the external controls are copies of about 100")
}
