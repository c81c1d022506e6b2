package show_test

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// everything runs a plan with selection, subgroups, testing, a time to an event and every tool.
func everything(t *testing.T) *trial.Results {
	return kit.Must(trial.Plan{
		Common: plan.Plan{
			File: filepath.Join(kit.Root(t), "datasets", "pbc_udca.csv"), ID: "id", Source: "source=mayo_dpca",
			Arm: "arm=1", DropExternalTreated: true, Covariates: []string{"log_bili", "stage34"},
		},
		Selecting: &trial.Selecting{Where: []string{"bili<15"}, Method: trial.Match},
		Analyses: []trial.Analysis{
			{Name: "death", Subgroups: []string{"stage34"}, Plan: plan.Plan{
				Time: "time", Event: "death", Horizon: 730, Curves: true,
			}},
			{Name: "=ever", Plan: plan.Plan{
				Outcome: "death", Diagnostics: true, Sensitivity: true, Borrowing: true, BiasCurve: "log_bili",
			}},
			{Name: "prior", Plan: plan.Plan{
				Outcome: "death", BySource: true, Prior: "normal:0.05", SE: ecx.Sandwich, Sensitivity: true,
			}},
		},
		Testing: &trial.Testing{Method: trial.MaxT, Family: []string{"=ever", "death"}},
	}.Run(t.Context()))
}

// longRows are the records of the CSV, each under its keys. Those are joined by spaces, less the empty ones.
func longRows(t *testing.T, results *trial.Results) map[string]string {
	var b strings.Builder
	kit.Must(0, show.Write(&b, show.CSV, results))

	rows := map[string]string{}
	for _, record := range kit.Must(csv.NewReader(strings.NewReader(b.String())).ReadAll())[1:] {
		last := len(record) - 1
		key := strings.Join(slices.DeleteFunc(slices.Clone(record[:last]), func(s string) bool { return s == "" }), " ")
		if _, repeated := rows[key]; repeated {
			t.Errorf("two rows have the keys %s", key)
		}
		rows[key] = record[last]
	}
	return rows
}

func numbersIn(value any) (numbers []float64) {
	switch v := value.(type) {
	case float64:
		return []float64{v}
	case bool:
		return []float64{map[bool]float64{true: 1}[v]}
	case []any:
		for _, item := range v {
			numbers = append(numbers, numbersIn(item)...)
		}
	case map[string]any:
		for _, item := range v {
			numbers = append(numbers, numbersIn(item)...)
		}
	}
	return numbers
}

func TestTheLongTableHasEveryNumberOfTheJSONOnce(t *testing.T) {
	results := everything(t)
	var document any
	kit.Must(0, json.Unmarshal(kit.Must(json.Marshal(results)), &document))

	var got []float64
	for _, value := range longRows(t, results) {
		if value != "" {
			got = append(got, kit.Must(strconv.ParseFloat(value, 64)))
		}
	}
	want := numbersIn(document)
	slices.Sort(want)
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	kit.Between(t, "numbers", float64(len(got)), 3000, 1e5)
}

func TestTheLongTableIsKeyedByNames(t *testing.T) {
	results := everything(t)
	rows, death, ever := longRows(t, results), results.Analyses[0], results.Analyses[1]
	step := death.KaplanMeier.Control[2]

	for key, want := range map[string]float64{
		"estimates '=ever aug-const estimate":                        ever.Primary.Estimate,
		"estimates.theta '=ever aug-const intercept se":              ever.Primary.Theta[0].SE,
		"analyses death external n":                                  float64(death.N.External),
		"testing '=ever adjusted_p":                                  results.Testing.AdjustedP["=ever"],
		"testing death '=ever correlation":                           results.Testing.Correlation[1][0],
		"subgroups death stage34 p_interaction":                      *death.Subgroups[0].PInteraction,
		"subgroups.levels.estimates death stage34 1 aug-const lower": death.Subgroups[0].Levels[1].Primary.Lower,
		"diagnostics.balance '=ever control log_bili sd":             ever.Diagnostics.Balance[0].Control.SD,
		"kaplan_meier death control " + ftoa(step.Time) + " at_risk": float64(step.AtRisk),
		"kaplan_meier.medians death treated median":                  *death.KaplanMeier.Medians.Treated.Median,
		"selection 1 matches":                                        float64(results.Selection.Matches[1]),
		"selection.attrition fails bili<15 removed":                  float64(results.Selection.Attrition[0].Removed),
		"baseline.columns.numbers Trial total log_bili mean":         *results.Baseline.Columns[0].Numbers[2].Mean,
	} {
		if rows[key] != ftoa(want) {
			t.Errorf("%s is %q, and should be %v", key, rows[key], want)
		}
	}

	// A list that is keyed by position has no name in the tables of numbers.go. Only the ranks of weights may be.
	table := kit.Must(show.Frame(results))
	items, sections := kit.Must(table.Column("item")), kit.Must(table.Column("section"))
	for row := range table.Len() {
		if items.Text(row) == "1" && !strings.HasSuffix(sections.Text(row), "weights.largest") {
			t.Fatalf("a list in %s is keyed by position", sections.Text(row))
		}
	}
}

func ftoa(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func TestTheLongTableTellsAlikeNamesApart(t *testing.T) {
	results := &trial.Results{Analyses: []*trial.Result{{Name: "a/b/-5 mg", Dose: "-5 mg", Subgroups: []trial.Subgroup{{
		Column: "@site", Levels: []trial.Level{
			{Level: "-1", N: ecx.Sizes{Treated: 1}}, {Level: "x", N: ecx.Sizes{Treated: 2}},
			{Level: "x", N: ecx.Sizes{Treated: 3}}, {Level: "x #2", N: ecx.Sizes{Treated: 4}},
		},
	}}}}}

	rows := longRows(t, results)
	for k, level := range []string{"-1", "x", "x #2", "x #2 #2"} {
		if key := "subgroups.levels a/b '-5 mg '@site " + level + " treated n"; rows[key] != strconv.Itoa(k+1) {
			t.Errorf("%s is %q, and should be %d", key, rows[key], k+1)
		}
	}
	if value, has := rows["subgroups a/b '-5 mg '@site p_interaction"]; !has || value != "" {
		t.Errorf("a p-value that is missing should have an empty row: %t, %q", has, value)
	}
}

func TestTheLongTableNeverReplacesAnInput(t *testing.T) {
	data := kit.Write(t, "data.csv", "id\n1\n")
	results := &trial.Results{Plan: trial.Plan{Common: plan.Plan{File: data}}}
	kit.Fails(t, show.Save(data, results), "data.csv")

	path := filepath.Join(t.TempDir(), "numbers.csv")
	kit.Must(0, show.Save(path, results))
	kit.Contains(t, string(kit.Must(os.ReadFile(path))), "section,analysis,dose,", "plan,,,,,,,,,,,,locked,0\n")
}
