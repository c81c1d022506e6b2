package trial_test

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A plan needs no file of its own until it is locked. This one has two endpoints of the PBC trial.
func Example() {
	p := trial.Plan{
		Common: plan.Plan{
			File: "../../datasets/pbc_surv.csv", Source: "randomized=1", Arm: "arm=1",
			Covariates: []string{"age", "log(bili)", "albumin"}, Time: "time", Horizon: 1826,
		},
		Selecting: &trial.Selecting{Where: []string{"age<75"}, Method: trial.Trim},
		Analyses: []trial.Analysis{
			{Name: "death", Role: trial.Primary, Plan: plan.Plan{Event: "status=2", Competing: "1"}},
			{Name: "death-or-transplant", Plan: plan.Plan{Event: "status=1,2"}},
		},
		Testing: &trial.Testing{Method: trial.Holm, Family: []string{"death", "death-or-transplant"}},
	}

	results := show.Must(p.Run(context.Background()))
	for _, a := range results.Analyses {
		fmt.Printf("%s: %.3f, with %d external controls\n", a.Name, a.Primary.Estimate, a.N.External)
	}
	// Output:
	// death: -0.016, with 105 external controls
	// death-or-transplant: -0.001, with 105 external controls
}
