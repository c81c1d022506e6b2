package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

var summaries = []ecx.TimeSummary{ecx.Risk, ecx.RestrictedMean, ecx.AverageHazard}

// followed has no covariates, and risks of 0.35 and 0.5 by the horizon of 2.
func followed(summary ecx.TimeSummary, censoring float64) sim.Scenario {
	return sim.Scenario{
		Source: sim.Constant(0.5), Treated: sim.Constant(0.35), Control: sim.Constant(0.5), Binary: true,
		Sizes: ecx.Sizes{Treated: 200, Control: 200, External: 30},
		FollowUp: sim.FollowUp{
			Horizon: 2, Summary: summary, CensoringModel: ecx.KMCensoring, Censoring: sim.Constant(censoring),
		},
	}
}

// twoKinds has patients at low and at high risk, who are a quarter and three quarters of the trial.
func twoKinds() sim.Scenario {
	either := func(low, high float64) sim.Func {
		return func(x []float64) float64 { return low + x[0]*(high-low) }
	}
	coin := func(rng *rand.Rand, x []float64) { x[0] = float64(rng.IntN(2)) }
	return sim.Scenario{
		Covariates: sim.NewCovariates([]string{"x"}, 0, coin), Binary: true, N: 100, Arm: sim.Constant(0.5),
		Source: either(0.25, 0.75), Treated: either(0.1, 0.5), Control: either(0.2, 0.8),
		FollowUp: sim.FollowUp{Horizon: 5},
	}
}

// shareOf is the share of one group's rows that end with the status before the time.
func shareOf(d *sim.Draw, z, a, status, time float64) float64 {
	var count, n float64
	for i := range d.Z {
		if d.Z[i] == z && d.A[i] == a {
			n++
			if d.Status[i] == status && d.Time[i] < time {
				count++
			}
		}
	}
	return count / n
}

// The sums are those of the last version without follow-up.
func TestScenariosWithoutFollowUpDrawWhatTheyDid(t *testing.T) {
	for setting, want := range map[sim.Setting]float64{sim.Sim2: 471.94281815287644, sim.BinaryOutcome: 272} {
		d := kit.Must(kit.Must(setting.Scenario(0.2, 5)).Draw(1))
		kit.Near(t, string(setting), floats.Sum(d.Y), want, 1e-12)
	}
}

// The expected values are from R, by integrating pweibull for each kind of patient.
func TestTruthOfEachSummary(t *testing.T) {
	for _, c := range []struct {
		summary     ecx.TimeSummary
		scale       ecx.Scale
		shape, want float64
	}{
		{ecx.Risk, "", 2, -0.25},
		{ecx.RestrictedMean, "", 0, 0.90710},
		{ecx.RestrictedMean, ecx.RiskRatio, 2, 1.18185},
		{ecx.AverageHazard, "", 0.5, 0.42570},
		{ecx.AverageHazard, ecx.Difference, 2, -0.086737},
	} {
		s := twoKinds()
		s.FollowUp.Summary, s.FollowUp.Shape = c.summary, c.shape
		kit.Near(t, fmt.Sprint(c), kit.Must(s.Truth(ecx.Options{Scale: c.scale}))/c.want, 1, 5e-4)
	}
}

func TestDrawnTimesAreWeibull(t *testing.T) {
	s := followed(ecx.RestrictedMean, 0)
	s.Sizes = ecx.Sizes{Treated: 30_000, Control: 30_000, External: 30_000}
	s.B, s.FollowUp.Shape, s.FollowUp.Competing = sim.Constant(0.3), 2, sim.Constant(0.4)
	d := kit.Must(s.Draw(1))

	kit.Near(t, "the treated's risk by half time", shareOf(d, 1, 1, 1, 1), 1-math.Pow(0.65, 0.25), 0.006)
	kit.Near(t, "the controls' risk", shareOf(d, 1, 0, 1, 2), 0.5, 0.008)
	kit.Near(t, "the external risk", shareOf(d, 0, 0, 1, 2), 0.2, 0.008)
	kit.Near(t, "the external competing risk", shareOf(d, 0, 0, 2, 2), 0.8*0.4, 0.008)

	// The integral of exp(−Λ (t/2)²) from 0 to 2 is √(π/Λ) erf(√Λ).
	kit.Near(t, "the controls' restricted mean", stat.Mean(d.Y10, nil),
		math.Sqrt(math.Pi/math.Ln2)*math.Erf(math.Sqrt(math.Ln2)), 0.005)
	kit.Near(t, "the last time", floats.Max(d.Time), 2, 0)
	kit.Near(t, "the frame's times", floats.Sum(kit.Must(kit.Must(kit.Must(d.Frame()).Column("time")).Floats())),
		floats.Sum(d.Time), 0)
}

// With cumulative hazards λ for the event and μ for censoring, μ/(λ + μ) (1 − exp(−λ − μ)) are seen to be censored.
func TestSharesCensored(t *testing.T) {
	s := followed(ecx.Risk, 0.6)
	s.Sizes.Control = 50_000
	event, censoring := -math.Log(0.5), -math.Log(0.4)
	want := censoring / (event + censoring) * (1 - 0.5*0.4)
	kit.Near(t, "the share drawn", shareOf(kit.Must(s.Draw(1)), 1, 0, 0, 2), want, 0.006)

	endpoint := kit.Must(sim.Run(t.Context(), followed(ecx.Risk, 0.6), sim.Config{Replicates: 2})).Endpoint
	kit.Near(t, "the share reported", endpoint.Censored, want, 1e-6)
	kit.Near(t, "the external share", endpoint.ExternalCensored, 0, 0)

	s = kit.Must(sim.CensoredOutcome.Scenario(0, 1))
	s.N = 120_000
	d := kit.Must(s.Draw(1))
	kit.Near(t, "the setting's trial share", shareOf(d, 1, 0, 0, 3), 1.0/3, 0.015)
	kit.Near(t, "its external share", shareOf(d, 0, 0, 0, 3), 1.0/3, 0.015)

	s = kit.Must(sim.CensoredOutcome.Scenario(1, 1))
	s.N, s.FollowUp.Shape, s.FollowUp.Competing = 120_000, 2, sim.Constant(0.3)
	d = kit.Must(kit.Must(s.WithCensoredShares(0.1, 0.5)).Draw(1))
	kit.Near(t, "the trial share asked for", shareOf(d, 1, 0, 0, 3), 0.1, 0.006)
	kit.Near(t, "the external share asked for", shareOf(d, 0, 0, 0, 3), 0.5, 0.006)
}

// The expected powers are from R and the normal formula. An arm's variance is the integral of g(t)² λ / (S(t) G(t))
// over n, where g is S(horizon) for Kaplan-Meier's risk, the area under S after t for the restricted
// mean, and the first over the risk plus the second over the restricted mean for the log average hazard.
func TestLongPowerMatchesTheKaplanMeierFormulas(t *testing.T) {
	kit.Long(t)
	for _, c := range []struct {
		summary              ecx.TimeSummary
		censoring, se, power float64
	}{
		{ecx.Risk, 0, 0.04886, 0.866},
		{ecx.Risk, 0.6, 0.06384, 0.652},
		{ecx.RestrictedMean, 0.6, 0.07367, 0.696},
		{ecx.AverageHazard, 0.6, 0.19536, 0.682},
	} {
		plan := sim.Plan{
			Scenario: followed(c.summary, c.censoring), Analyses: []ecx.Options{{Comparator: ecx.MD}},
			Treated: 200, Controls: []int{200}, External: []int{30},
		}
		p := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 1000, Seed: 2})).Points[0]
		kit.Near(t, fmt.Sprint("the power of ", c), p.Power.Value, c.power, 0.045)
		kit.Near(t, "its type I error", p.TypeI.Value, 0.05, 0.02)
		kit.Near(t, "its length over the formula's", p.Length.Value/(2*1.96*c.se), 1, 0.025)
	}
}

func TestAMarginIsNullOnTheAnalysissOwnScale(t *testing.T) {
	for _, c := range []struct {
		summary ecx.TimeSummary
		options ecx.Options
	}{
		{ecx.RestrictedMean, ecx.Options{Null: -0.3}},
		{ecx.RestrictedMean, ecx.Options{Null: 0.8, Scale: ecx.RiskRatio}},
		{ecx.AverageHazard, ecx.Options{Null: 1.6}},
		{ecx.AverageHazard, ecx.Options{Null: 0.25, Scale: ecx.Difference}},
	} {
		plan := sim.Plan{
			Scenario: followed(c.summary, 0.3), Analyses: []ecx.Options{c.options.With(ecx.MD)},
			Treated: 200, Controls: []int{200}, External: []int{30},
		}
		p := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 400, Seed: 2})).Points[0]
		kit.Between(t, fmt.Sprint("the type I error of ", c.summary, " at ", p.Null), p.TypeI.Value, 0.02, 0.085)
	}
}

// With as many external controls as trial controls, aug-me is off by b/2. An analysis that knows b is not.
func TestBIsATimeForTheRestrictedMean(t *testing.T) {
	plan := sim.Plan{
		Scenario: followed(ecx.RestrictedMean, 0), Treated: 200, Controls: []int{100}, External: []int{100},
		B: []float64{0.3}, Analyses: []ecx.Options{{Bias: ecx.KnownBias(0.3)}, {Bias: ecx.ZeroBias()}},
	}
	points := kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 400, Seed: 1})).Points
	kit.Near(t, "b", points[0].B, 0.3, 0)
	kit.Between(t, "aug-known's type I error", points[0].TypeI.Value, 0.02, 0.085)

	// The SD of min(T, 2) is near 0.69, so the bias is 0.15 / 0.069 standard errors, and Φ(2.17 − 1.96) is 0.58.
	kit.Near(t, "aug-me's upper tail", points[1].TypeIAbove.Value, 0.58, 0.08)

	// The controls' restricted mean is 1/log 2, and the external one must lie between 0 and 2.
	plan.B, plan.Analyses = nil, []ecx.Options{{Bias: ecx.BoundedBias(1)}}
	points = kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 20, Seed: 1})).Points
	kit.Near(t, "the least b", points[1].B, 1/math.Ln2-2, 0.003)
	kit.Near(t, "the greatest b", points[2].B, 1, 0)

	plan.B = []float64{-0.6}
	_, err := plan.Evaluate(t.Context(), sim.Config{Replicates: 2})
	kit.Fails(t, err, "with b = -0.6", "restricted mean of 1.44", "in units of time")
}

// By the formula above, 200 treated patients need 106 controls for 55% power on the average hazard ratio.
func TestFewestControlsWithCensoring(t *testing.T) {
	plan := sim.Plan{
		Scenario: followed(ecx.AverageHazard, 0.6), Analyses: []ecx.Options{{Comparator: ecx.MD}},
		Treated: 200, Controls: []int{60, 187}, External: []int{30},
	}
	sizing := kit.Must(plan.FewestControls(t.Context(), 0.55, sim.Config{Replicates: 400, Seed: 1}))
	kit.Between(t, "the controls", float64(sizing.Needs[0].N.Control), 82, 135)
	kit.Contains(t, sizing.Endpoint.String(), "average hazard to time 2")
}

func TestCensoredSettingBiasesKMAndNotCox(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	s := kit.Must(sim.CensoredOutcome.Scenario(0, 5))
	run := func(model ecx.CensoringModel, replicates int) sim.Performance {
		s.FollowUp.CensoringModel = model
		config := sim.Config{Replicates: replicates, Seed: 1}
		return kit.Must(sim.Run(t.Context(), s, config, ecx.Options{Bias: ecx.ZeroBias()})).Analyses[0]
	}

	cox, km := run(ecx.CoxCensoring, 200), run(ecx.KMCensoring, 200)
	kit.Near(t, "cox's bias, in Monte Carlo errors", cox.Bias.Value/cox.Bias.MCSE, 0, 3)
	kit.Between(t, "km's", math.Abs(km.Bias.Value/km.Bias.MCSE), 3, 100)

	runtime.GOMAXPROCS(1)
	one := run(ecx.CoxCensoring, 10)
	runtime.GOMAXPROCS(5)
	if diff := cmp.Diff(one, run(ecx.CoxCensoring, 10)); diff != "" {
		t.Error(diff)
	}
}

func TestFollowUpRefusals(t *testing.T) {
	for want, edit := range map[string]func(*sim.Scenario){
		"set Binary":               func(s *sim.Scenario) { s.Binary, s.NoiseSD = false, 1 },
		"give a positive time":     func(s *sim.Scenario) { s.FollowUp.Horizon = 0 },
		"use 0.1 to 10":            func(s *sim.Scenario) { s.FollowUp.Shape = math.NaN() },
		"average-hazard":           func(s *sim.Scenario) { s.FollowUp.Summary = "median" },
		"cox":                      func(s *sim.Scenario) { s.FollowUp.CensoringModel = "weibull" },
		"FollowUp.Competing is 2 ": func(s *sim.Scenario) { s.FollowUp.Competing = sim.Constant(2) },
	} {
		s := followed(ecx.Risk, 0.3)
		edit(&s)
		_, err := s.Draw(1)
		kit.Fails(t, err, want)
	}

	_, err := followed(ecx.RestrictedMean, 0).Truth(ecx.Options{Scale: ecx.OddsRatio})
	kit.Fails(t, err, "rmst has no odds ratio")
	_, err = followed(ecx.Risk, 0).WithCensoredShares(30, 30)
	kit.Fails(t, err, "such as 0.3")
	_, err = followed(ecx.Risk, 0).WithCensoredShares(0.999, 0)
	kit.Fails(t, err, "ask for less than 0.98")
	_, err = uniform().WithCensoredShares(0.3, 0.3)
	kit.Fails(t, err, "give it a FollowUp")
}
