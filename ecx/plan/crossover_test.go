package plan

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestAfterACrossoverOnlyItsOwnToolsRun(t *testing.T) {
	p := Plan{
		File: "../../datasets/synthetic_visits.csv", Source: "STUDYID=synthetic-trial", Arm: "TRT01P=Active",
		ID: "USUBJID", Visit: "AVISIT", Outcome: "AVALOLE", Baseline: "Baseline", Crossover: "Week 8",
		Dropout: ecx.JumpToReference, Drift: 0.5,
	}
	results := kit.Must(kit.Must(Run(t.Context(), p)).With(t.Context(), allTools...))

	a := results.Analyses[0]
	err := results.Failure(allTools...)
	if err != nil || a.TrialOnly != nil || a.Unadjusted != nil || a.Diagnostics != nil {
		t.Errorf("a tool has compared the treated with crossed-over controls, or tried to: %v", err)
	}
	if a.MissingSensitivity == nil || a.MissingSensitivity.Dropout != ecx.JumpToReference {
		t.Errorf("the tipping points are %v", a.MissingSensitivity)
	}
	// 104 of the 120 treated have a row for the last visit.
	kit.Near(t, "worst bias", a.Primary.Crossover.WorstBias, 0.5*104/120, 1e-12)

	p.Sensitivity = true
	_, err = Run(t.Context(), p)
	kit.Fails(t, err, "sensitivity analysis", "after the crossover")
}
