package datasets

import (
	_ "embed"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

var (
	//go:embed synthetic_visits.csv
	visits []byte
	//go:embed synthetic_intercurrent.csv
	intercurrent []byte
)

// SyntheticVisits is a synthetic trial of 180 patients and a synthetic registry of 240, with a symptom score at
// baseline and at weeks 4, 8, 12 and 16. It has a row for each patient and attended visit, as an ADaM file does.
//
// Its columns are USUBJID, STUDYID, TRT01P, SITEID, SEVERITY, AGE, SEX, AVISIT, AVAL and AVALOLE.
func SyntheticVisits() (*frame.Frame, error) {
	return read(visits, "synthetic trial and registry with visits")
}

// SyntheticIntercurrent lists the patients of [SyntheticVisits] who took rescue medication, each with the first
// visit that it affects. It is for Columns.Visits.Intercurrent.
func SyntheticIntercurrent() (*frame.Frame, error) {
	return read(intercurrent, "synthetic intercurrent events")
}

// SyntheticVisitsColumns analyses the change from baseline at week 16 in [SyntheticVisits], adjusting for
// the baseline, age and sex.
func SyntheticVisitsColumns() ecx.Columns {
	return ecx.Columns{
		Source: ecx.Level("STUDYID", "synthetic-trial"), Arm: ecx.Level("TRT01P", "Active"),
		ID: "USUBJID", Outcome: "AVAL", Covariates: []string{"AGE", "SEX"},
		Visits: ecx.Visits{Column: "AVISIT", Baseline: "Baseline", Change: true},
	}
}
