package infer

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A bootstrapDistribution is one quantity's replicates, with its estimate from the study itself.
type bootstrapDistribution struct {
	// draws are in increasing order.
	draws    []float64
	original float64
	// bca asks for Efron's (1987) bias-corrected and accelerated interval, and not the percentile one.
	bca          bool
	acceleration float64
	// df is that of the t distribution whose tails the limits are to have, or 0.
	df float64
}

func (d bootstrapDistribution) standardError() float64 { return stat.StdDev(d.draws, nil) }

// normalScore is Φ⁻¹ of the share of the draws below x, counting ties as half.
func (d bootstrapDistribution) normalScore(x float64) float64 {
	n := len(d.draws)
	tie := 1e-12 * (d.draws[n-1] - d.draws[0])
	countBelow := float64(sort.SearchFloat64s(d.draws, x-tie)+sort.SearchFloat64s(d.draws, x+tie)) / 2
	return distuv.UnitNormal.Quantile((countBelow + 0.5) / (float64(n) + 1))
}

// quantile is the p (n + 1)-th draw, by linear interpolation.
func (d bootstrapDistribution) quantile(p float64) float64 {
	n := float64(len(d.draws))
	whole, part := math.Modf(min(max(p*(n+1)-1, 0), n-1))
	i := int(whole)
	next := min(i+1, len(d.draws)-1)
	return d.draws[i] + part*(d.draws[next]-d.draws[i])
}

// shareUpTo inverts quantile: it is the greatest p whose quantile is not above x. Below every draw there is none.
func (d bootstrapDistribution) shareUpTo(x float64) (p float64, found bool) {
	n := len(d.draws)
	count := sort.Search(n, func(i int) bool { return d.draws[i] > x })
	switch count {
	case 0:
		return 0, false
	case n:
		return float64(n) / float64(n+1), true
	}

	last, next := d.draws[count-1], d.draws[count]
	return (float64(count) + (x-last)/(next-last)) / float64(n+1), true
}

// mirrored is the distribution of minus the quantity, whose lower limit is minus this one's upper.
func (d bootstrapDistribution) mirrored() bootstrapDistribution {
	d.draws, d.original, d.acceleration = sample.Heap.Scaled(-1, d.draws), -d.original, -d.acceleration
	slices.Reverse(d.draws)
	return d
}

// lowerLimit is the quantile of the draws at
//
//	Φ( z0 + (z0 + z) / (1 − a (z0 + z)) )
//
// z is the normal quantile of the tail, z0 the normal score of the estimate and a the acceleration; the last two
// are 0 for the percentile interval. It also gives the one-sided p-value: the tail at which that limit is the null
// value. R draws show no tail under 1 / (R + 1), and beyond says that the limit would need one.
func (d bootstrapDistribution) lowerLimit(tail, null float64) (limit, p float64, beyond bool) {
	normal, a, z0, least := distuv.UnitNormal, d.acceleration, 0.0, 1/float64(len(d.draws)+1)
	if d.bca {
		z0 = d.normalScore(d.original)
	}

	z := normal.Quantile(tail)
	share := normal.CDF(z0 + (z0+z)/max(1-a*(z0+z), 1e-9))

	p = least
	if atNull, found := d.shareUpTo(null); found {
		shifted := normal.Quantile(atNull) - z0
		p = max(normal.CDF(shifted/max(1+a*shifted, 1e-9)-z0), least)
	}
	return d.quantile(share), p, share < least
}

// interval has both limits, and the p-value that goes with them. beyond says that a limit is just the furthest draw.
func (d bootstrapDistribution) interval(level float64, scale family.Scale, h Hypothesis) (_ Interval, beyond bool) {
	// With few events many draws equal the null value, and rounding must not put them on either side of it.
	tie, se := 1e-6*d.standardError(), d.standardError()
	d = d.withTailsOfT()
	d.draws = slices.Clone(d.draws)
	for i, draw := range d.draws {
		if math.Abs(draw-h.Null) < tie {
			d.draws[i] = h.Null
		}
	}

	lower, pGreater, lowerBeyond := d.lowerLimit((1-level)/2, h.Null)
	minusUpper, pLess, upperBeyond := d.mirrored().lowerLimit((1-level)/2, -h.Null)
	return Interval{
		Estimate: scale.Report(d.original), SE: se, DF: d.df,
		Lower: scale.Report(lower), Upper: scale.Report(0 - minusUpper), P: h.Alternative.pValue(pLess, pGreater),
	}, lowerBeyond || upperBeyond
}

// LeastReplicates is the fewest whose furthest draw lies beyond a limit at the level: R + 1 > 2 / (1 − level).
func LeastReplicates(level float64) int { return int(2/(1-level) + 1e-6) }

// acceleration is BCa's, from the influence values φ centred within each group, as the resampling is:
//
//	a = Σ φ³ / (6 (Σ φ²)^(3/2))
func acceleration(s *sample.Sample, quantity nuisance.InfluenceFunc) float64 {
	var squares, cubes float64
	sample.WithWorkspace(func(work *sample.Workspace) {
		influence := quantity.Evaluate(s.N, work)
		total := work.Sum(influence.FromDesign, influence.FromResidual)

		for _, g := range sample.Groups {
			values := s.Rows(g).Of(total)
			mean := stat.Mean(values, nil)
			for _, v := range values {
				phi := v - mean
				squares += phi * phi
				cubes += phi * phi * phi
			}
		}
	})

	if a := cubes / (6 * math.Pow(squares, 1.5)); vec.Finite(a) {
		return a
	}
	return 0 // nothing varies, so nothing is skewed
}
