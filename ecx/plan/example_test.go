package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

func ExampleRun() {
	results, err := plan.Run(context.Background(), plan.Plan{
		File: "../../datasets/pbc_2y.csv", Source: "randomized=1", Arm: "arm=1", Outcome: "death_2y",
		Covariates: []string{"age", "bili", "albumin"}, Estimator: []string{"md", "aug-const"},
	})
	if err != nil {
		log.Fatal(err)
	}

	a := results.Analyses[0]
	fmt.Printf("%s of %d patients\n", a.Primary.Label, a.N.Total())
	for _, f := range a.Findings {
		fmt.Println(f.Severity, f.Code)
	}
	// Output:
	// aug-const of 415 patients
	// warning dropped-rows
}
