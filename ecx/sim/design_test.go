package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// The expected values in this file are from the normal formula for two samples, unless a test says otherwise.

func TestDesignReportsEachTail(t *testing.T) {
	plan := twoArms()
	plan.B, plan.Analyses = []float64{0.3}, []ecx.Options{{Bias: ecx.ZeroBias()},
		{Bias: ecx.ZeroBias(), Alternative: ecx.Less}}
	points := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 1000, Seed: 1})).Points
	twoSided, less := points[0], points[1]

	kit.Near(t, "the upper tail", twoSided.TypeIAbove.Value, distuv.UnitNormal.CDF(0.22/math.Sqrt(2.0/150)-1.97), 0.04)
	kit.Near(t, "the lower tail", twoSided.TypeIBelow.Value, 0, 0.002)
	kit.Near(t, "the heavier tail", twoSided.OneSidedError().Value, twoSided.TypeIAbove.Value, 0)
	kit.Near(t, "the error of a test for harm", less.OneSidedError().Value, 0, 0.002)
	kit.Near(t, "its power against a benefit", less.Power.Value, 0, 0)
}

func TestLongNonInferiorityDesign(t *testing.T) {
	kit.Long(t)
	config := sim.Config{Replicates: 2000, Seed: 1}
	plan := twoArms()
	plan.Scenario.Treated = plan.Scenario.Control
	plan.Analyses = []ecx.Options{{Comparator: ecx.MD, Null: -0.4, Alternative: ecx.Greater}, {Comparator: ecx.MD}}
	points := kit.Must(plan.Evaluate(t.Context(), config)).Points

	kit.Near(t, "the power", points[0].Power.Value, distuv.UnitNormal.CDF(0.4/math.Sqrt(1.0/150+1.0/40)-2), 0.03)
	kit.Near(t, "the type I error, at the margin", points[0].TypeI.Value, 0.025, 0.01)
	kit.Near(t, "that of the other analysis, at no effect", points[1].TypeI.Value, 0.05, 0.015)

	plan.Scenario = sim.Scenario{Source: sim.Constant(0.5), Treated: sim.Constant(0.3), Control: sim.Constant(0.3),
		Binary: true}
	plan.Treated, plan.Controls = 300, []int{300}
	plan.Analyses = []ecx.Options{{Comparator: ecx.MD, Scale: ecx.RiskRatio, Null: 1.4, Alternative: ecx.Less}}
	point := kit.Must(plan.Evaluate(t.Context(), config)).Points[0]
	kit.Near(t, "a ratio's power", point.Power.Value, distuv.UnitNormal.CDF(math.Log(1.4)/math.Sqrt(2*0.7/90)-1.96),
		0.03)
	kit.Near(t, "its type I error", point.TypeI.Value, 0.025, 0.01)

	plan.Analyses[0].Null = 4
	_, err := plan.Evaluate(t.Context(), sim.Config{Replicates: 2})
	kit.Fails(t, err, "use a smaller margin")
}

func TestLongABoundIsSizedAtItsLeastFavourableSide(t *testing.T) {
	kit.Long(t)
	config := sim.Config{Replicates: 150, Seed: 1}
	for effect, want := range map[float64]float64{0.4: -0.1, -0.4: 0.1} {
		plan := twoArms()
		plan.Scenario.Treated, plan.Analyses = sim.Constant(effect), []ecx.Options{{Bias: ecx.BoundedBias(0.1)}}
		plan.Controls, plan.B = []int{10, 130}, []float64{0, 0.05, 1}

		needs := kit.Must(plan.FewestControls(t.Context(), 0.8, config)).Needs
		if len(needs) != 2 || !needs[0].LeastFavourable || needs[0].B != want || needs[1].B != 1 {
			t.Fatalf("%+v, want one at b = %g and one at 1", needs, want)
		}

		// At the worse edge the bound can buy little, and the trial alone needs 74.
		kit.Between(t, "the controls", float64(needs[0].N.Control), 45, 100)
		kit.Between(t, "the lighter tail, from the other edge",
			min(needs[0].TypeIAbove.Value, needs[0].TypeIBelow.Value),
			0.005, 0.07)
	}
}

func TestAKnownBIsTriedWhereItHolds(t *testing.T) {
	plan := twoArms()
	plan.Analyses = []ecx.Options{{Bias: ecx.KnownBias(-0.5)}}
	config := sim.Config{Replicates: 20, Seed: 1}

	sizing := kit.Must(plan.FewestControls(t.Context(), 0.8, config))
	kit.Near(t, "the b that is sized", sizing.Needs[0].B, -0.5, 0)
	kit.Contains(t, strings.Join(sizing.Warnings, ""), "the scenario's own b is 0")

	if points := kit.Must(plan.Evaluate(t.Context(), config)).Points; len(points) != 2 || points[1].B != -0.5 {
		t.Errorf("%+v, want the scenario's b and then the known one", points)
	}
	plan.B = []float64{0}
	kit.Contains(t, strings.Join(kit.Must(plan.Evaluate(t.Context(), config)).Warnings, ""), "allows b = -0.5")
}

// pilotOf makes a synthetic pilot of 1,500 patients in each group. The trial's
// outcome ignores x, and the external one has a slope of 3 and normal errors of SD 5.
func pilotOf(trialError func(rng *rand.Rand, treated float64) float64) *ecx.Study {
	rng := rand.New(rand.NewPCG(1, 1))
	d := &sim.Draw{Names: []string{"x"}, X: make([][]float64, 1)}
	for _, group := range [][2]float64{{1, 1}, {1, 0}, {0, 0}} {
		for range 1500 {
			x := rng.NormFloat64()
			y := 3*x + 5*rng.NormFloat64()
			if group[0] == 1 {
				y = trialError(rng, group[1])
			}
			d.Z, d.A, d.Y, d.X[0] = append(d.Z, group[0]), append(d.A, group[1]), append(d.Y, y), append(d.X[0], x)
		}
	}
	return kit.Must(d.Study())
}

// An exponential error has SD 1 and skewness 2.
func TestPilotGivesEachSourceItsOwnNoiseAndSlopes(t *testing.T) {
	exponential := func(rng *rand.Rand, _ float64) float64 { return rng.ExpFloat64() }
	scenario := kit.Must(sim.FromPilot(pilotOf(exponential), 0))
	scenario.Sizes = ecx.Sizes{Treated: 1, Control: 20_000, External: 20_000}
	d := kit.Must(scenario.Draw(1))

	kit.Near(t, "the trial's SD", stat.StdDev(d.Y10, nil), 1, 0.06)
	kit.Near(t, "its skewness", stat.Skew(d.Y10, nil), 2, 0.15)
	kit.Near(t, "the external SD", stat.StdDev(d.Y00, nil), math.Sqrt(9+25), 0.04)
	kit.Near(t, "the external noise", scenario.ExternalNoiseSD, 5, 0.04)
	if scenario.Warnings != nil {
		t.Errorf("it warns %q", scenario.Warnings)
	}
}

// The outcome is pure noise of variance 1, which 30 controls' own slopes would overfit by far.
func TestASmallPilotsNoiseIsNotTakenForPrognosis(t *testing.T) {
	const pilots = 200
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func() []float64 {
		values := make([]float64, 360)
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		return values
	}
	first := func(n int) []float64 { return append(slices.Repeat([]float64{1}, n), make([]float64, 360-n)...) }

	variance := 0.0
	for seed := range uint64(pilots) {
		pilot := &sim.Draw{Z: first(60), A: first(30), Y: normal(), Names: strings.Fields("c d e f g h i j")}
		for range pilot.Names {
			pilot.X = append(pilot.X, normal())
		}
		scenario := kit.Must(sim.FromPilot(kit.Must(pilot.Study()), 0))
		variance += stat.Variance(kit.Must(scenario.Draw(seed)).Y10, nil) / pilots
	}
	kit.Between(t, "the mean variance of a control's outcome", variance, 0.95, 1.15)
}

func TestPilotWhoseArmsDifferUsesItsControlsAndSaysSo(t *testing.T) {
	wider := func(rng *rand.Rand, treated float64) float64 { return (1 + treated) * rng.NormFloat64() }
	scenario := kit.Must(sim.FromPilot(pilotOf(wider), 0))
	kit.Near(t, "the noise", scenario.NoiseSD, 1, 0.05)
	kit.Contains(t, strings.Join(scenario.Warnings, ""), "arms differ in spread", "--noise-sd")
}

// R's power.t.test gives 62% with the first trial's residual SD of 1.4, and 73% with the NSW controls' of 5,480.
func TestLongRealPilotsGiveTheirOwnPower(t *testing.T) {
	kit.Long(t)
	for _, c := range []struct {
		file, source, trial, arm, outcome, covariates string
		treated                                       int
		effect, want                                  float64
	}{
		{"cases/statistics/pilot_unequal_sd.csv", "z", "1", "a", "y", "x", 100, 0.45, 0.62},
		{"data/nsw_psid.csv", "data_id", "NSW", "treat", "re78", "age education married re74 re75", 400, 1000, 0.73},
	} {
		study := kit.Must(ecx.NewStudy(kit.Must(frame.ReadFile(kit.Shared(t, c.file))), ecx.Columns{
			Source: ecx.Level(c.source, c.trial), Arm: ecx.Level(c.arm, "1"),
			Outcome: c.outcome, Covariates: strings.Fields(c.covariates),
		}))
		plan := sim.Plan{
			Scenario: kit.Must(sim.FromPilot(study, c.effect)), Analyses: []ecx.Options{{Comparator: ecx.MDP}},
			Treated: c.treated, Controls: []int{c.treated}, External: []int{100},
		}
		power := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 1500, Seed: 1})).Points[0].Power
		kit.Near(t, c.file, power.Value, c.want, 0.035)
	}
}
