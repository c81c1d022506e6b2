package infer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
)

// The draws are the whole numbers from -99 to 899. By Davison and Hinkley's rule
// (Bootstrap Methods, section 5.3) the 95% percentile limits are the 25th and 975th.
func TestBootstrapLimitsAreOrderStatistics(t *testing.T) {
	draws := floats.Span(make([]float64, 999), -99, 899)

	plain := bootstrapDistribution{draws: draws, original: 400}
	percentile, _ := plain.interval(0.95, family.Difference, Hypothesis{})
	kit.Near(t, "the lower limit", percentile.Lower, -75, 1e-9)
	kit.Near(t, "the upper limit", percentile.Upper, 875, 1e-9)
	kit.Near(t, "p, as 0 is the 100th draw", percentile.P, 0.2, 1e-9)

	// Efron's formula, with an estimate that is the 400th draw and an acceleration of 0.1.
	accelerated := bootstrapDistribution{draws: draws, original: 300, bca: true, acceleration: 0.1}
	normal := distuv.UnitNormal
	bias := normal.Quantile(0.4)
	shifted := bias + normal.Quantile(0.975)
	bca, _ := accelerated.interval(0.95, family.Difference, Hypothesis{})
	kit.Near(t, "BCa's upper limit", bca.Upper, 1000*normal.CDF(bias+shifted/(1-0.1*shifted))-100, 1e-9)

	atP, _ := accelerated.interval(1-bca.P, family.Difference, Hypothesis{})
	kit.Near(t, "BCa's lower limit at level 1 - p", atP.Lower, 0, 1e-6)
}

// The draws are rounded, as those of a small binary trial are, so that many of them equal the null value.
func TestABootstrapsPAgreesWithItsInterval(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		level := []float64{0.8, 0.95, 0.99}[rng.IntN(3)]
		d := bootstrapDistribution{
			draws: make([]float64, LeastReplicates(level)+rng.IntN(300)), original: 6 * rng.NormFloat64(),
		}
		if d.bca = rng.IntN(2) == 0; d.bca {
			d.acceleration = 0.1 * rng.NormFloat64()
		}
		for i := range d.draws {
			d.draws[i] = math.Round(d.original+2*rng.NormFloat64()) + 1e-12*rng.NormFloat64()
		}
		slices.Sort(d.draws)

		i, _ := d.interval(level, family.Difference, Hypothesis{})
		if excludes := i.Lower > 1e-9 || i.Upper < -1e-9; excludes != (i.P < 1-level-1e-9) {
			t.Fatalf("at the level %g, with %d draws and BCa %t: %+v", level, len(d.draws), d.bca, i)
		}
	}
}
