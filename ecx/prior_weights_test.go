package ecx_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// With no covariates and a prior of no width, aug-prior weights two control means by their estimated
// variances. The expected values here are the delta method's for that mean, worked out for one group.

// scores are n evenly spaced quantiles, scaled so that their mean has the standard error se.
func scores(d distuv.Quantiler, n int, se float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = d.Quantile((float64(i) + 0.5) / float64(n))
	}

	mean, sd := stat.MeanStdDev(values, nil)
	for i := range values {
		values[i] = (values[i] - mean) / sd * se * math.Sqrt(float64(n))
	}
	return values
}

// pooledByVariance has a treated mean that is next to exact.
func pooledByVariance(controls, external []float64) *ecx.Result {
	var z, a, y []float64
	for group, values := range [][]float64{scores(distuv.UnitNormal, 100, 1e-3), controls, external} {
		for _, value := range values {
			z, a, y = append(z, []float64{1, 1, 0}[group]), append(a, []float64{1, 0, 0}[group]), append(y, value)
		}
	}

	c := twoMeans()
	c.data = kit.Must(frame.New(frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("y", y)))
	return c.estimate(withPrior(ecx.Prior{Scale: 1e-6}))
}

// For normal outcomes the variance gains the share 4 w (1 − w) / n, which here is 1 / 100.
func TestEstimatedWeightsAddToTheVariance(t *testing.T) {
	r := pooledByVariance(scores(distuv.UnitNormal, 100, 1), scores(distuv.UnitNormal, 20_000, 1))
	kit.Near(t, "the share added to 1/2", r.SE*r.SE/0.5-1, 0.01, 0.0015)
}

// A group with a long right tail has a high variance when it has a high mean, and then gets less weight.
// So the pooled mean is too low by w (1 − w) μ3 / (σ² n), and the effect too high by as much.
func TestEstimatedWeightsOfASkewedSourceMoveTheLimits(t *testing.T) {
	external := scores(distuv.Exponential{Rate: 1}, 200, 1)
	r := pooledByVariance(scores(distuv.UnitNormal, 5000, 1), external)

	bias := 0.25 * stat.Moment(3, external, nil) / (stat.Variance(external, nil) * 200)
	unmoved := r.Estimate + distuv.StudentsT{Sigma: 1, Nu: r.DF}.Quantile(0.975)*r.SE
	kit.Near(t, "the move of the upper limit", r.Upper-unmoved, -bias, 0.1*bias)
}
