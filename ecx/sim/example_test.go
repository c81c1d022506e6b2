package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// With b = 0.4, assuming b = 0 is biased and estimating b is not.
func ExampleRun() {
	scenario, err := sim.Sim1.Scenario(0.4, 5)
	if err != nil {
		log.Fatal(err)
	}
	s, err := sim.Run(context.Background(), scenario, sim.Config{Replicates: 200, Seed: 1},
		ecx.Options{Bias: ecx.ZeroBias()}, ecx.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range s.Analyses {
		fmt.Printf("%s: truth %.1f, mean estimate %.1f\n", p.Label, p.Truth, p.Truth+p.Bias.Value)
	}
	// Output:
	// aug-me: truth 0.4, mean estimate 0.7
	// aug-const: truth 0.4, mean estimate 0.4
}

func ExamplePlan_Evaluate() {
	scenario, err := sim.Sim1.Scenario(0, 1)
	if err != nil {
		log.Fatal(err)
	}
	plan := sim.Plan{
		Scenario: scenario, Treated: 200, Controls: []int{25, 100}, External: []int{500},
		Analyses: []ecx.Options{{}},
	}
	design, err := plan.Evaluate(context.Background(), sim.Config{Replicates: 400, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range design.Points {
		fmt.Printf("%d controls: power %.1f\n", p.N.Control, p.Power.Value)
	}
	// Output:
	// 25 controls: power 0.5
	// 100 controls: power 0.9
}
