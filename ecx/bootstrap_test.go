package ecx

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// The draws are the whole numbers from -99 to 899. By Davison and Hinkley's rule
// (Bootstrap Methods, section 5.3) the 95% percentile limits are the 25th and 975th.
func TestBootstrapLimitsAreOrderStatistics(t *testing.T) {
	draws := floats.Span(make([]float64, 999), -99, 899)
	p := &plan{Options: Options{Level: 0.95}}

	percentile := bootstrapInterval(draws, 400, 0, p, Difference, hypothesis{})
	kit.Near(t, "the lower limit", percentile.Lower, -75, 1e-9)
	kit.Near(t, "the upper limit", percentile.Upper, 875, 1e-9)
	kit.Near(t, "p, as 0 is the 100th draw", percentile.P, 0.2, 1e-9)

	// Efron's formula, with an estimate that is the 400th draw and an acceleration of 0.1.
	p.BCa = true
	normal := distuv.UnitNormal
	bias := normal.Quantile(0.4)
	shifted := bias + normal.Quantile(0.975)
	bca := bootstrapInterval(draws, 300, 0.1, p, Difference, hypothesis{})
	kit.Near(t, "BCa's upper limit", bca.Upper, 1000*normal.CDF(bias+shifted/(1-0.1*shifted))-100, 1e-9)

	p.Level = 1 - bca.P
	kit.Near(t, "BCa's lower limit at level 1 - p",
		bootstrapInterval(draws, 300, 0.1, p, Difference, hypothesis{}).Lower, 0, 1e-6)
}
