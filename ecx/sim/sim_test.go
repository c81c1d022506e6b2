package sim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// uniform has x uniform on (0, 1), e_Z = x and an effect of x, so its estimands are simple integrals.
func uniform() sim.Scenario {
	x := func(x []float64) float64 { return x[0] }
	return sim.Scenario{
		Name:       "uniform",
		Covariates: sim.NewCovariates([]string{"x"}, 0, func(rng *rand.Rand, x []float64) { x[0] = rng.Float64() }),
		Source:     x, Treated: x, Control: sim.Constant(0), B: sim.Constant(0.25),
		NoiseSD: 1, N: 200, Arm: sim.Constant(0.5),
	}
}

func TestTruth(t *testing.T) {
	for estimand, want := range map[ecx.Estimand]float64{
		ecx.ATT: 2.0 / 3, ecx.ATE: 0.5, ecx.ATC: 1.0 / 3, ecx.ATO: 0.5,
	} {
		kit.Near(t, string(estimand), kit.Must(uniform().Truth(ecx.Options{Estimand: estimand})), want, 1e-3)
	}
	fixed := uniform()
	fixed.Sizes = ecx.Sizes{Treated: 10, Control: 15, External: 75}
	kit.Near(t, "the ATE with a quarter in the trial",
		kit.Must(fixed.Truth(ecx.Options{Estimand: ecx.ATE})), 0.25*2/3+0.75/3, 1e-3)
	kit.Near(t, "Simulation 3's ATE",
		kit.Must(kit.Must(sim.Sim3.Scenario(0.4, 1)).Truth(ecx.Options{Estimand: ecx.ATE})), 0.4, 1e-12)
}

func TestDrawHoldsAllThreeOutcomes(t *testing.T) {
	s := uniform()
	s.Sizes = ecx.Sizes{Treated: 20_000, Control: 10_000, External: 30_000}
	d := kit.Must(s.Draw(1))
	for i, y := range d.Y {
		if want := map[[2]float64]float64{
			{1, 1}: d.Y11[i],
			{1, 0}: d.Y10[i],
			{0, 0}: d.Y00[i],
		}[[2]float64{d.Z[i], d.A[i]}]; y != want {
			t.Fatalf("row %d shows %g, want %g", i, y, want)
		}
	}
	kit.Near(t, "ATT + b", stat.Mean(d.Y11, d.Z)-stat.Mean(d.Y00, d.Z), 2.0/3+0.25, 0.025)
	if n := kit.Must(d.Study()).Summary().N; n != s.Sizes {
		t.Errorf("sizes %+v", n)
	}
	binary := kit.Must(sim.BinaryOutcome.Scenario(0, 1))
	binary.N = 100_000
	d = kit.Must(binary.Draw(1))
	kit.Between(t, "the trial controls' risk", stat.Mean(d.Y10, d.Z), 0.19, 0.22)
}

// The figures are the paper's, and the sampling SD and coverage measured in R for the method's specification.
func TestRunMeasuresKnownPerformance(t *testing.T) {
	s := kit.Must(sim.Run(t.Context(), kit.Must(sim.Sim1.Scenario(0.2, 20)), sim.Config{Replicates: 1500, Seed: 1},
		ecx.Options{VarianceRatio: 1}, ecx.Options{VarianceRatio: 1, SE: ecx.Plugin},
		ecx.Options{Bias: ecx.ZeroBias()}))
	corrected, plugin, me := s.Analyses[0], s.Analyses[1], s.Analyses[2]
	kit.Between(t, "the corrected coverage", corrected.Coverage.Value, 0.935, 0.965)
	kit.Between(t, "the plug-in coverage", plugin.Coverage.Value, 0.53, 0.61)
	kit.Near(t, "aug-const's sampling SD", corrected.SD.Value, 0.219, 0.012)
	kit.Near(t, "its Monte Carlo error", corrected.SD.MCSE, 0.219/math.Sqrt(3000), 0.0006)
	kit.Near(t, "aug-me's bias", me.Bias.Value, 0.17, 0.012)
	kit.Near(t, "its RMSE", me.RMSE.Value, math.Hypot(0.17, 0.09), 0.012)
	kit.Near(t, "its upper tail", me.Above.Value, distuv.UnitNormal.CDF(0.17/0.09-1.96), 0.05)
	kit.Near(t, "its lower tail", me.Below.Value, 0, 0.002)
}

func TestRunIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	on := func(cores int) *sim.Simulation {
		runtime.GOMAXPROCS(cores)
		return kit.Must(sim.Run(t.Context(), kit.Must(sim.BinaryOutcome.Scenario(0, 20)),
			sim.Config{Replicates: 60, Seed: 3}, ecx.Options{Bias: ecx.LinearBias(), Fit: ecx.FWL}))
	}
	one := on(1)
	if diff := cmp.Diff(one, on(7)); diff != "" {
		t.Error(diff)
	}
	if p := one.Analyses[0]; p.Failed == 0 || p.Failed+len(p.Intervals) != 60 {
		t.Errorf("%d failed and %d kept, of 60", p.Failed, len(p.Intervals))
	}
}

func TestRunStopsAndRefuses(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := sim.Run(ctx, uniform(), sim.Config{
		Replicates: 1e6, Progress: func(int, int) { cancel() },
	}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	for want, edit := range map[string]func(*sim.Scenario){
		"lacks Source":          func(s *sim.Scenario) { s.Treated = nil },
		"make it a probability": func(s *sim.Scenario) { s.Source = sim.Constant(2) },
		"for a binary outcome":  func(s *sim.Scenario) { s.Binary = true },
		"failed in 5 of 5":      func(s *sim.Scenario) { s.Arm = sim.Constant(1) },
	} {
		s := uniform()
		edit(&s)
		_, err := sim.Run(t.Context(), s, sim.Config{Replicates: 5})
		kit.Fails(t, err, want)
	}
}

// twoArms has no covariates, so that the textbook formula for two samples applies.
func twoArms() sim.Plan {
	scenario := sim.Scenario{
		Source: sim.Constant(0.5), Treated: sim.Constant(0.4), Control: sim.Constant(0), NoiseSD: 1,
	}
	return sim.Plan{Scenario: scenario, Treated: 150, Controls: []int{40}, External: []int{110}}
}

func TestDesignMatchesTheTwoSampleFormula(t *testing.T) {
	plan := twoArms()
	plan.B = []float64{0.3}
	points := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 2000, Seed: 1})).Points
	beyond := func(shift, controls float64) float64 {
		return distuv.UnitNormal.CDF(shift/math.Sqrt(1.0/150+1/controls) - 1.98)
	}
	kit.Near(t, "mdp's power", points[0].Power.Value, beyond(0.4, 40), 0.03)
	kit.Near(t, "mdp's type I error", points[0].TypeI.Value, 0.05, 0.015)
	kit.Near(t, "aug-me's type I error", points[1].TypeI.Value, beyond(0.3*110/150, 150), 0.035)
	kit.Near(t, "b", points[1].B, 0.3, 0)
}

// For 80% power, 1/150 + 1/n = (0.4/2.82)², so n is 74.
func TestLongFewestControls(t *testing.T) {
	kit.Long(t)
	plan := twoArms()
	plan.Controls, plan.Analyses = nil, []ecx.Options{{Comparator: ecx.MD}, {Bias: ecx.ZeroBias()}}
	needs := kit.Must(plan.FewestControls(t.Context(), 0.8, sim.Config{Replicates: 1500, Seed: 1})).Needs
	kit.Between(t, "md's controls", float64(needs[0].N.Control), 66, 83)
	if !needs[0].Reached || needs[0].AtFloor || !needs[1].AtFloor {
		t.Errorf("%+v", needs)
	}
	plan.Treated = 20
	if kit.Must(plan.FewestControls(t.Context(), 0.8, sim.Config{
		Replicates: 200,
	})).Needs[0].Reached {
		t.Error("20 treated patients cannot give 80% power")
	}
}

// A scenario from a pilot should give back the pilot's reference SE and b, and the effect asked for.
func TestFromPilot(t *testing.T) {
	scenario := kit.Must(sim.FromPilot(kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns())), -0.04))
	p := kit.Must(sim.Run(t.Context(), scenario, sim.Config{Replicates: 500, Seed: 1})).Analyses[0]
	kit.Near(t, "the effect", p.Truth, -0.04, 1e-8)
	kit.Near(t, "the SD", p.SD.Value, 0.0317, 0.004)
	plan := sim.Plan{Scenario: scenario, Treated: 100, Controls: []int{100}, External: []int{100}}
	kit.Near(t, "the pilot's b",
		kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 5})).Points[0].B, -0.0171, 0.001)
	plan.B = []float64{0.5}
	_, err := plan.Evaluate(t.Context(), sim.Config{})
	kit.Fails(t, err, "with b = 0.5", "use a smaller change")
}

// The risks are 1/2 and 1/5.
func TestTruthOnRatioScales(t *testing.T) {
	s := sim.Scenario{
		Source: sim.Constant(0.5), Treated: sim.Constant(0.5), Control: sim.Constant(0.2),
		Binary: true, N: 100, Arm: sim.Constant(0.5),
	}
	kit.Near(t, "the risk ratio", kit.Must(s.Truth(ecx.Options{Scale: ecx.RiskRatio})), 2.5, 1e-9)
	kit.Near(t, "the odds ratio", kit.Must(s.Truth(ecx.Options{Scale: ecx.OddsRatio})), 4, 1e-9)
}

func TestPowerCountsOnlyTheRightSideAndEveryTrial(t *testing.T) {
	// With b = -3, aug-me always finds harm where there is benefit.
	plan := twoArms()
	plan.B, plan.Analyses = []float64{-3}, []ecx.Options{{Bias: ecx.ZeroBias()}}
	point := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 50})).Points[0]
	kit.Near(t, "the power", point.Power.Value, 0, 0)
	kit.Near(t, "the type I error", point.TypeI.Value, 1, 0)

	// The ratio is plain whenever it exists, which needs an event in 40 controls: 1 - 0.98^40 = 0.554.
	plan.Scenario = sim.Scenario{
		Source: sim.Constant(0.5), Treated: sim.Constant(0.9), Control: sim.Constant(0.02), Binary: true,
	}
	plan.B, plan.Analyses = nil, []ecx.Options{{Comparator: ecx.MD, Scale: ecx.RiskRatio}}
	point = kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 500})).Points[0]
	kit.Near(t, "the power with failures", point.Power.Value, 0.554, 0.06)
}
