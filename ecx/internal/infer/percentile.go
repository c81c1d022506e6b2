package infer

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A bootstrapDistribution is one quantity's replicates, with its estimate from the study itself.
type bootstrapDistribution struct {
	// draws are in increasing order.
	draws    []float64
	original float64
	// bca asks for Efron's (1987) bias-corrected and accelerated interval, and not the percentile one.
	bca          bool
	acceleration float64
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

// interval has, for each normal quantile z of its level, the quantile of the draws at
//
//	Φ( z0 + (z0 + z) / (1 − a (z0 + z)) )
//
// z0 is the normal score of the estimate and a the acceleration; both are 0 for
// the percentile interval. The p-value is from the z at which a limit meets the null value.
func (d bootstrapDistribution) interval(level float64, scale estimator.Scale, h Hypothesis) Interval {
	normal, a, z0 := distuv.UnitNormal, d.acceleration, 0.0
	if d.bca {
		z0 = d.normalScore(d.original)
	}

	limit := func(z float64) float64 {
		return scale.Report(d.quantile(normal.CDF(z0 + (z0+z)/max(1-a*(z0+z), 1e-9))))
	}
	z := normal.Quantile((1 + level) / 2)

	shifted := d.normalScore(h.Null) - z0
	zAtNull := shifted/max(1+a*shifted, 1e-9) - z0
	p := h.Alternative.pValue(normal.Survival(zAtNull), normal.CDF(zAtNull))
	smallestP := 1 / float64(len(d.draws)+1) // the draws cannot show a smaller one

	return Interval{
		Estimate: scale.Report(d.original), SE: d.standardError(), Lower: limit(-z), Upper: limit(z),
		P: max(p, smallestP),
	}
}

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
