package trial_test

import (
	"encoding/json"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// The figures are R's, in ecx/testdata/hazards.csv.
func TestEveryTimeToAnEventHasMediansAndHazardRatios(t *testing.T) {
	deaths := plan.Plan{
		File: "../../datasets/pbc_surv.csv", Source: "randomized=1", Arm: "arm=1",
		Time: "time", Event: "death", Horizon: 1826, Covariates: []string{"age", "bili", "albumin"},
	}
	results := kit.Must(trial.Plan{Common: deaths, Analyses: []trial.Analysis{
		{Name: "staged", Plan: plan.Plan{Strata: []string{"stage"}}},
		{Name: "old", Plan: plan.Plan{Where: []string{"age>65"}}},
	}}.Run(t.Context()))

	var text strings.Builder
	kit.Must(0, show.Write(&text, show.Text, results))
	kit.Contains(t, strings.Join(strings.Fields(text.String()), " "),
		"staged treated 158 65 3282 2583 to not reached", "stratified 125 1.11 0.78 to 1.59 0.558 0.34 0.558",
		"stratified and adjusted 125 0.93 0.64 to 1.34", `staged: The strata are those of "stage".`,
		"old: With 19 events among 18 treated and 9 trial controls")

	// What was not asked for changes nothing else, not even the warnings.
	deaths.Where = []string{"age>65"}
	rest := *results.Named("old").Analysis
	rest.KaplanMeier = nil
	got, want := kit.Must(json.Marshal(&rest)), kit.Must(json.Marshal(kit.Must(plan.Run(t.Context(), deaths))))
	if string(got) != string(want) {
		t.Errorf("the plan gives\n%s\nand the analysis alone\n%s", got, want)
	}
}
