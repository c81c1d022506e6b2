package infer

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// The draws are the whole numbers from -99 to 899. By Davison and Hinkley's rule
// (Bootstrap Methods, section 5.3) the 95% percentile limits are the 25th and 975th.
func TestBootstrapLimitsAreOrderStatistics(t *testing.T) {
	draws := floats.Span(make([]float64, 999), -99, 899)

	percentile := bootstrapDistribution{draws: draws, original: 400}.interval(0.95, estimator.Difference, Hypothesis{})
	kit.Near(t, "the lower limit", percentile.Lower, -75, 1e-9)
	kit.Near(t, "the upper limit", percentile.Upper, 875, 1e-9)
	kit.Near(t, "p, as 0 is the 100th draw", percentile.P, 0.2, 1e-9)

	// Efron's formula, with an estimate that is the 400th draw and an acceleration of 0.1.
	accelerated := bootstrapDistribution{draws: draws, original: 300, bca: true, acceleration: 0.1}
	normal := distuv.UnitNormal
	bias := normal.Quantile(0.4)
	shifted := bias + normal.Quantile(0.975)
	bca := accelerated.interval(0.95, estimator.Difference, Hypothesis{})
	kit.Near(t, "BCa's upper limit", bca.Upper, 1000*normal.CDF(bias+shifted/(1-0.1*shifted))-100, 1e-9)

	kit.Near(t, "BCa's lower limit at level 1 - p",
		accelerated.interval(1-bca.P, estimator.Difference, Hypothesis{}).Lower, 0, 1e-6)
}
