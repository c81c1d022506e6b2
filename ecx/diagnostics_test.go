package ecx_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// The expected values are from R: lm with sandwich::vcovHC, glm and weighted.mean.
func TestDiagnosticsMatchR(t *testing.T) {
	d := kit.Must(albumin().study().Diagnose(t.Context(), ecx.Options{SE: ecx.Sandwich}))
	kit.Near(t, "Wald's statistic for the slopes", 2*d.Tests[1].F, 1.37097005173, 1e-8)
	kit.Near(t, "age's SMD before", d.Balance[0].Before, -0.2796096461364, 1e-8)
	kit.Near(t, "age's SMD after", d.Balance[0].After, -0.0316359808297, 1e-7)
	kit.Near(t, "the external controls' effective size", d.Weights[2].Effective, 105.76875158, 1e-7)
	kit.Contains(t, d.Tests[0].Reading, "does not show that it holds")
}

func TestTestsFindRealDifferences(t *testing.T) {
	d := kit.Must(drawn(sim.Sim2, 0.4, 1, 1).study().Diagnose(t.Context(), ecx.Options{}))
	kit.Contains(t, d.Tests[1].Reading, "Rejected")

	d = kit.Must(sharedCase(t, "ctn51-weeks").study().Diagnose(t.Context(), ecx.Options{}))
	kit.Between(t, "b", d.B.Estimate, 3.085, 3.095)
	kit.Between(t, "its SE", d.B.SE, 0.265, 0.275)
	kit.Contains(t, d.Tests[0].Reading, "Rejected")
}

// Without covariates, pooling is worth exactly the external controls, and aug-const nothing.
func TestGainCountsControls(t *testing.T) {
	scenario := sim.Scenario{
		Source: sim.Constant(0.5), Treated: sim.Constant(1), Control: sim.Constant(0), NoiseSD: 1,
		Sizes: ecx.Sizes{Treated: 8000, Control: 4000, External: 6000},
	}
	d := kit.Must(kit.Must(kit.Must(scenario.Draw(1)).Study()).Diagnose(t.Context(), ecx.Options{}))
	kit.Between(t, "aug-me's extra controls", d.Gains[0].ExtraControls, 5600, 6400)
	kit.Between(t, "aug-const's", d.Gains[1].ExtraControls, -1, 1)
}

func TestGainIsMeasuredAgainstANCOVA(t *testing.T) {
	gains := kit.Must(albumin().study().Diagnose(t.Context(), ecx.Options{Bias: ecx.BoundedBias(0.02)})).Gains
	wantPinned(t, "ancova", map[string]float64{"se": gains[0].TrialOnlySE})

	// An interval is worth what its length says, so the allowance for bias must count against it.
	loose := kit.Must(albumin().study().Diagnose(t.Context(), ecx.Options{Bias: ecx.BoundedBias(0.01)})).Gains
	bounded, me := loose[3], loose[0]
	kit.Between(t, "aug-bounded's SE over aug-me's", bounded.SE/me.SE, 0.99, 1.03)
	kit.Between(t, "its extra controls over aug-me's", bounded.ExtraControls/me.ExtraControls, 0.2, 0.7)
}

// b is 0.5 + x2 by construction, and 1 higher in one level of a category.
func TestBiasCurveFindsTheTruth(t *testing.T) {
	base := drawn(sim.Sim1, 0, 1, 2).deriveText("side", func(r frame.Row) string {
		return map[float64]string{-1: "left", 1: "right"}[r.Float("x1")]
	})
	base.columns.Covariates = []string{"side", "x2", "x3", "x4"}
	for covariate, b := range map[string]func(x2 float64, side string) float64{
		"x2":   func(x2 float64, _ string) float64 { return 0.5 + x2 },
		"side": func(_ float64, side string) float64 { return map[string]float64{"right": 1}[side] },
	} {
		c := base.derive("y", func(r frame.Row) float64 {
			return r.Float("y") - (1-r.Float("z"))*b(r.Float("x2"), r.Text("side"))
		})
		for _, p := range kit.Must(c.study().BiasCurve(t.Context(), ecx.Options{}, covariate)).Points {
			kit.Between(t, covariate+": the error in SEs", (p.Estimate-b(p.X, p.Category))/p.SE, -2.5, 2.5)
			kit.Between(t, covariate+": the SE", p.SE, 0.07, 0.4)
		}
	}
}

func TestSensitivity(t *testing.T) {
	for _, c := range []referenceCase{pbc(), albumin(), pbc().withoutTrialControls()} {
		s := kit.Must(c.study().Sensitivity(t.Context(), ecx.Options{}))
		if len(s.Tipping) == 0 || (s.EstimatedB == nil) != (c.study().Summary().N.Control == 0) {
			t.Fatalf("tipping points %v, estimated b %v", s.Tipping, s.EstimatedB)
		}
		for _, tip := range s.Tipping {
			kit.Near(t, "p at a tipping point", c.estimate(ecx.Options{Bias: ecx.KnownBias(tip.B)}).P, 0.05, 1e-4)
		}
	}
	// The expected values are the reference's.
	s := kit.Must(pbc().study().Sensitivity(t.Context(), ecx.Options{}, 0.02, -0.7, 0))
	kit.Near(t, "the estimate at b = 0.02", s.Points[1].Estimate, -0.05690915224, 1e-6)
	kit.Near(t, "the estimated b", s.EstimatedB.Estimate, -0.01712914167, 1e-6)
	kit.Contains(t, joined(s.Warnings), "no estimate at 1 value of b, [-0.7]")
}
