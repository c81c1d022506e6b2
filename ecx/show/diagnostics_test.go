package show_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func diagnostics() *ecx.Diagnostics {
	moments := func(mean, sd float64) ecx.Moments { return ecx.Moments{Mean: mean, SD: sd} }

	return &ecx.Diagnostics{
		Estimand: ecx.ATO,
		Balance: []ecx.Balance{
			{Term: "age", Treated: moments(61.24, 8.11), Control: moments(60.76, 7.92), External: moments(66.5, 9.44),
				Before: -0.634, After: 0.018},
			{Term: "sex=f", Share: true, Treated: moments(0.4, 0.49), Control: moments(0.4567, 0.5),
				External: moments(0.25, 0.43), Before: 0.381, After: -0.002},
		},
		Overlap: ecx.Overlap{
			Trial: []float64{0.9, 0.2, 0.6}, External: []float64{0.05, 0.7, 0.1, 0.3, 0.4},
			FewInTrial: 0.012, FewExternal: 0.25,
		},
		Weights: []ecx.GroupWeights{
			{Group: "treated", N: 50, Effective: 49.6, Largest: []ecx.RowWeight{{Where: "line 2", Share: 0.025}}},
			{Group: "trial controls"},
			{Group: "external controls", N: 100, Effective: 31.2, Largest: []ecx.RowWeight{
				{Where: "line 70", Share: 0.1234}, {Where: "line 81", Share: 0.051}, {Where: "line 99", Share: 0.049},
			}},
		},
		Tests: []ecx.Test{
			{Hypothesis: "b = 0", F: 14.567, DF: 1, P: 0.0002, Reading: "Rejected."},
			{Hypothesis: "b is constant", F: 0.8, DF: 3, P: 0.4951, Reading: "Not rejected."},
		},
		Gains: []ecx.Gain{
			{Estimator: "aug-me", Assumption: "b = 0", SE: 0.1234, TrialOnlySE: 0.25, Unmatched: true},
			{Estimator: "aug-const", Assumption: "nothing", SE: 0.2468, TrialOnlySE: 0.25, ExtraControls: 3.7},
		},
		Warnings: []string{"poor overlap"},
	}
}

func TestBalance(t *testing.T) {
	balance := diagnostics().Balance
	wantCells(t, only(t, balance),
		"Covariate | Treated | Trial controls | External | SMD before | SMD after",
		"age | 61.2 (8.1) | 60.8 (7.9) | 66.5 (9.4) | -0.63 | 0.02",
		"sex=f | 40.0% | 45.7% | 25.0% | 0.38 | 0.00")
	wantCSV(t, balance,
		"covariate,treated_mean,treated_sd,control_mean,control_sd,external_mean,external_sd,smd_before,smd_after",
		"age,61.24,8.11,60.76,7.92,66.5,9.44,-0.634,0.018",
		"sex=f,0.4,0.49,0.4567,0.5,0.25,0.43,0.381,-0.002")

	// A single-arm trial has no controls, which is not a mean of 0.
	balance[0].Control = ecx.Moments{}
	wantCells(t, only(t, balance[:1]),
		"Covariate | Treated | Trial controls | External | SMD before | SMD after",
		"age | 61.2 (8.1) | | 66.5 (9.4) | -0.63 | 0.02")
	kit.Contains(t, written(show.CSV, balance[:1]), "\nage,61.24,8.11,,,66.5,9.44,")
}

func TestOverlap(t *testing.T) {
	d := diagnostics()
	table := kit.Must(show.Tables(d))[1]

	wantCells(t, table,
		"Source | Least | Median | Greatest | Target with few counterparts here, %",
		"trial | 0.2 | 0.6 | 0.9 | 1.2",
		"external | 0.05 | 0.3 | 0.7 | 25.0")
	wantLines(t, table.Notes, "the population of the ATO")
	same(t, "the probabilities after they are shown", d.Overlap, diagnostics().Overlap)
}

func TestWeightsNameRowsAboveFiveTimesAnEvenShare(t *testing.T) {
	table := only(t, diagnostics().Weights)

	wantCells(t, table,
		"Group | Patients | Effective size | Largest weight, %",
		"treated | 50 | 50 | 2.50",
		"external controls | 100 | 31 | 12.34")
	wantLines(t, table.Notes, "Heaviest among the external controls: line 70 (12.3%), line 81 (5.1%).")
}

func TestTestsOfB(t *testing.T) {
	table := only(t, diagnostics().Tests)

	wantCells(t, table, "Hypothesis | F | df | p", "b = 0 | 14.57 | 1 | <0.001", "b is constant | 0.80 | 3 | 0.495")
	wantCSV(t, table, "Hypothesis,F,df,p", "b = 0,14.567,1,0.0002", "b is constant,0.8,3,0.4951")
	wantLines(t, table.Notes, "b = 0. Rejected.", "b is constant. Not rejected.")
}

func TestGains(t *testing.T) {
	wantCells(t, only(t, diagnostics().Gains),
		"Estimator | Assumes | SE | Trial-only SE | Extra randomized controls",
		"aug-me | b = 0 | 0.123 | 0.250 | more than any number",
		"aug-const | nothing | 0.247 | 0.250 | 4")
}

func TestDiagnosticsWarnUnderTheirLastTable(t *testing.T) {
	singleArm := diagnostics()
	singleArm.Tests, singleArm.Gains = nil, nil

	for d, firstColumns := range map[*ecx.Diagnostics][]string{
		diagnostics(): {"Covariate", "Source", "Group", "Hypothesis", "Estimator"},
		singleArm:     {"Covariate", "Source", "Group"},
	} {
		tables := kit.Must(show.Tables(d))
		var got, warnings []string
		for _, table := range tables {
			got, warnings = append(got, table.Header[0]), append(warnings, table.Warnings...)
		}

		same(t, "the tables' first columns", got, firstColumns)
		wantLines(t, warnings, "poor overlap")
		wantLines(t, tables[len(tables)-1].Warnings, "poor overlap")
	}
}
