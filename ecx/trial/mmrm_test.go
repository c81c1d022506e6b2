package trial_test

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// The figures are those of ecx/testdata/mmrm.R.
func TestMMRMInAPlan(t *testing.T) {
	results := ran(t, trial.Plan{
		Common: plan.Plan{
			File: "../testdata/mmrm_trial.csv", ID: "id", Arm: "arm=1", VisitColumns: []string{"y1", "y2", "y3", "y4"},
			Covariates: []string{"age", "site"}, CommonSlopes: []string{"site"}, Primary: "mmrm",
		},
		Analyses: []trial.Analysis{
			{Name: "last", Subgroups: []string{"age>=59"}}, {Name: "second", Plan: plan.Plan{At: "y2"}},
		},
		Testing: &trial.Testing{Method: trial.MaxT, Family: []string{"last", "second"}},
	})

	estimates, se := kit.FromR(t, "mmrm.csv", "common site estimate"), kit.FromR(t, "mmrm.csv", "common site se")
	kit.Near(t, "the last visit", results.Named("last").Primary.Estimate, estimates[3], 1e-5)
	kit.Near(t, "the second", results.Named("second").Primary.Estimate, estimates[1], 1e-5)
	kit.Between(t, "the interaction's p", *results.Named("last").Subgroups[0].PInteraction, 0.01, 1)

	// Joined results have the correlation of the patients' influences, which is only near the model's.
	inModel := kit.FromR(t, "mmrm.csv", "common site effects_covariance")[7] / (se[1] * se[3])
	kit.Near(t, "correlation", results.Testing.Correlation[0][1], inModel, 0.15)
}
