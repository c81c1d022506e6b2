package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func twoArmsWith(prior ecx.Prior, limit float64) sim.Plan {
	plan := twoArms()
	plan.Analyses, plan.TypeICap = []ecx.Options{{Bias: ecx.PriorBias(prior)}}, limit
	return plan
}

// Without covariates, a normal prior makes the 110 external controls worth 1 / (1/110 + 0.15²) of the trial's.
func TestPowerOfANormalPriorMatchesTheFormula(t *testing.T) {
	const worth = 1 / (1.0/110 + 0.15*0.15)
	const share = worth / (40 + worth)
	posteriorSD := math.Sqrt(1.0/150 + 1/(40+worth))
	spread := math.Sqrt(1.0/150 + (1-share)*(1-share)/40 + share*share/110)

	plan := twoArmsWith(ecx.Prior{Scale: 0.15}, 0)
	design := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 2000, Seed: 1}))
	kit.Near(t, "power", design.Points[0].Power.Value, math.Erfc((1.96*posteriorSD-0.4)/spread/math.Sqrt2)/2, 0.03)
	kit.Between(t, "its worst error, without a vague part", design.Points[0].Prior.WorstTypeI, 0.8, 1)
}

func TestLongATrialIsSizedUnderACap(t *testing.T) {
	kit.Long(t)
	plan, config := twoArmsWith(ecx.Prior{Scale: 0.1}, 0.08), sim.Config{Replicates: 1000, Seed: 1}
	plan.Analyses = append(plan.Analyses, ecx.Options{})
	needs := kit.Must(plan.FewestControls(t.Context(), 0.8, config)).Needs

	withPrior, without := needs[0], needs[1]
	kit.Between(t, "the computed worst error", withPrior.Prior.WorstTypeI, 0.078, 0.08)
	kit.Between(t, "the simulated one", withPrior.Prior.Simulated.Value, 0.05, 0.1)
	kit.Between(t, "the vague weight", withPrior.Prior.VagueWeight, 0.01, 0.99)
	if !withPrior.Reached || withPrior.N.Control >= without.N.Control || without.Prior != nil {
		t.Errorf("%d controls are needed with the prior, and %d without", withPrior.N.Control, without.N.Control)
	}
}

func TestACapThatCannotBeMetOrUsed(t *testing.T) {
	plan, config := twoArmsWith(ecx.Prior{Scale: 0.1, VagueSD: 0.2}, 0.03), sim.Config{Replicates: 20}
	design := kit.Must(plan.Evaluate(t.Context(), config))
	if kit.Contains(t, strings.Join(design.Warnings, " "), "no vague weight keeps"); !design.Points[0].Prior.OverCap {
		t.Error("the point is not marked as over the cap")
	}

	plan.Analyses = nil
	_, err := plan.Evaluate(t.Context(), config)
	kit.Fails(t, err, "no analysis has a prior")
}

func TestScenariosWithSeveralSources(t *testing.T) {
	scenario := twoArms().Scenario
	scenario.Sizes, scenario.SourceShares = ecx.Sizes{Treated: 20, Control: 20, External: 100}, []float64{3, 1}
	study := kit.Must(kit.Must(scenario.Draw(1)).Study())
	kit.Contains(t, fmt.Sprint(study.Summary().Sources), "[{2 75} {3 25}]")

	scenario.SourceShares = []float64{1, 0}
	_, err := scenario.Draw(1)
	kit.Fails(t, err, "SourceShares", "positive")

	pilot := kit.Must(ecx.NewStudy(kit.Must(datasets.PBCSources()), datasets.PBCSourcesColumns()))
	kit.Contains(t, fmt.Sprint(kit.Must(sim.FromPilot(pilot, -0.05)).SourceShares), "[154 100]")
}
