package ecx_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// The labels are those that the Stata file was written with.
func TestAFilesLabelsAreTheDefault(t *testing.T) {
	columns := datasets.PBCColumns()
	columns.Covariates = []string{"age", "bili", "albumin", "sex"}
	columns.Labels = map[string]string{"BILI": "Bilirubin", "albumin": "", "arm=0": "Dummy", "death_2y=Dead": "Death"}
	columns.Units = map[string]string{"Bili": "mg/dl"}
	study := kit.Must(ecx.NewStudy(kit.Must(frame.ReadFile("testdata/formats/pbc_labelled.dta")), columns))

	want := ecx.Names{Outcome: "Death", Trial: "Trial", Treatment: "D-penicillamine", Control: "Dummy"}
	if got := study.Summary().Names; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}

	var text, csv strings.Builder
	diagnostics := kit.Must(study.Diagnose(t.Context(), ecx.Options{}))
	kit.Must(0, show.Write(&text, show.Text, diagnostics))
	kit.Must(0, show.Write(&csv, show.CSV, diagnostics))
	kit.Contains(t, text.String(), "\nAge (years) ", "\nBilirubin (mg/dl) ", "\nalbumin ", "\nSex: Male ")
	kit.Contains(t, csv.String(), "\nage,", "\nbili,", "\nsex=Male,")
}

func TestLabelsMustNameAColumnOrAValue(t *testing.T) {
	for want, labels := range map[string]map[string]string{
		`did you mean "bili"`: {"billi": "Bilirubin"},
		`has no value "2"`:    {"arm=2": "High dose"},
		"keep one":            {"age": "Age", "AGE": "Years"},
	} {
		columns := datasets.PBCColumns()
		columns.Labels = labels
		_, err := ecx.NewStudy(kit.Must(datasets.PBC()), columns)
		kit.Fails(t, err, want)
	}
}
