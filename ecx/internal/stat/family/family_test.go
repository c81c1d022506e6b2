package family

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// Under a constant hazard λ, the risk by τ is 1 − exp(−λτ), the mean time
// without the event is that over λ, and so the average hazard is λ.
func TestAverageHazardOfAConstantHazard(t *testing.T) {
	const hazard, horizon = 0.3, 4.0
	risk := 1 - math.Exp(-hazard*horizon)
	means, f := []float64{risk, 1 - risk/hazard/horizon}, OfTime("average-hazard", horizon)

	value, gradient, _ := f.Summarize(means)
	kit.Near(t, "the average hazard", value, hazard, 1e-12)

	summary := func(at []float64) float64 { value, _, _ := f.Summarize(at); return value }
	for k, want := range fd.Gradient(nil, summary, means, &fd.Settings{Formula: fd.Central}) {
		kit.Near(t, "a derivative", gradient[k], want, 1e-7)
	}

	_, _, err := f.Summarize([]float64{1, 1})
	kit.Fails(t, err, "no average hazard")
}

// The derivatives are checked against finite differences.
func TestEachRiskLinkHasItsInverseAndDerivatives(t *testing.T) {
	for _, f := range []Family{Binary, OfTime("risk", 3), OfTime("rmst", 3), OfTime("average-hazard", 3)} {
		for _, scale := range f.Scales {
			const p = 0.3
			link, name := f.RiskLink(scale, 0.2), fmt.Sprint(f.Words.Mean, ", ", scale)
			g := func(p float64) float64 { return scale.Link(link.Mean(p)) }
			slope := fd.Derivative(g, p, &fd.Settings{Formula: fd.Central})
			second := fd.Derivative(g, p, &fd.Settings{Formula: fd.Central2nd})

			kit.Near(t, name+": the inverse", link.Risk(g(p)), p, 1e-12)
			kit.Near(t, name+": the slope", link.Slope(p), slope, 1e-6)
			kit.Near(t, name+": the curvature", link.Curvature(p), second/(slope*slope), 1e-5)
		}
	}
}
