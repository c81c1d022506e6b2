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

// In pbc_surv.csv a status of 2 is death, and one of 1 a liver transplant.
func TestACompetingEventIsNamed(t *testing.T) {
	data := kit.Must(frame.ReadFile("../datasets/pbc_surv.csv"))
	names := func(event, competing []string, labels map[string]string) ecx.Names {
		return kit.Must(ecx.NewStudy(data, ecx.Columns{
			Source: ecx.Level("randomized", "1"), Arm: ecx.Level("arm", "1"), Labels: labels,
			TimeToEvent: ecx.TimeToEvent{
				Time: "time", Event: ecx.Level("status", event...), Competing: competing, Horizon: 1826,
			},
		})).Summary().Names
	}

	both := map[string]string{"status=2": "death", "STATUS=1": "transplant"}
	for want, labels := range map[string]map[string]string{
		"status=1": nil, "transplant": both, "Fate: 1": {"status": "Fate"},
	} {
		if got := names([]string{"2"}, []string{"1"}, labels).Competing; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := names([]string{"1", "2"}, nil, both); got.Competing != "" || got.Outcome != "transplant or death" {
		t.Errorf("with both as the event, got %+v", got)
	}
}

func TestWithArmsNamesACopy(t *testing.T) {
	columns := datasets.PBCColumns()
	columns.Labels = map[string]string{"arm=0": "Placebo"}
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), columns))
	plain := kit.Must(study.Compare(t.Context(), ecx.Options{}))

	named := plain.WithArms("Drug", "")
	for _, got := range []ecx.Names{named.Data.Names, named.Results[0].Study.Summary().Names} {
		if got.Treatment != "Drug" || got.Control != "Placebo" {
			t.Errorf("got %+v", got)
		}
	}
	if named.Results[0].Study != named.Results[1].Study || named.Results[1].Estimate != plain.Results[1].Estimate {
		t.Error("the results no longer share a study, or have changed")
	}
	if plain.Results[0].Study != study || study.Summary().Names.Treatment+plain.Data.Names.Treatment != "" {
		t.Error("the original was changed")
	}
}
