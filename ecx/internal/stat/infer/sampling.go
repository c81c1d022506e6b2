package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// This file has what strata and clusters change in an interval, besides its variance.

// byRow is the quantity whose rows show how its variance is shared among the groups, and how its error is skewed.
// It comes with the variance of those rows. With strata they lose what the blocks balance.
func (c *Correction) byRow(r design.Quantity, variance float64) (design.Quantity, float64) {
	if design.IsIndependent(c.sample) {
		return r, variance
	}

	if d := design.Of(c.sample); c.sample.Cluster == nil {
		r.Total, r.FromResidual = d.Apart(r.Total), d.Apart(r.FromResidual)
	}
	return r, c.plusAdded(floats.Dot(r.Total, r.Total)+design.OutsideCov(r, r), r, r)
}

// withinClusters holds some degrees of freedom, of which 0 is infinity, to those that the clusters have.
func (c *Correction) withinClusters(df float64, r design.Quantity) float64 {
	if c.sample.Cluster == nil {
		return df
	}

	most := design.Of(c.sample).DF(r)
	if df == 0 {
		return most
	}
	return min(df, most)
}

// withFittedWeight is for a mixture whose weight was chosen to make its own variance least. That regresses the
// clusters' errors in one estimate on their differences from the other's, and costs what any slope does: of
// d degrees of freedom d − 1 are left, and the variance is too small by that ratio. Among patients it is negligible.
func (c *Correction) withFittedWeight(u Uncertainty, r design.Quantity) Uncertainty {
	if !c.on || c.sample.Cluster == nil {
		return u
	}

	d := design.Of(c.sample).DF(r)
	left := max(d-1, 1)
	u.SE, u.DF = u.SE*math.Sqrt(d/left), min(u.DF, left)
	return u
}

// A stretch adapts a bootstrap's replicates to the design; see [design.Design].
type stretch struct{ factor, df float64 }

func stretchOf(s *sample.Sample, quantity nuisance.InfluenceFunc) stretch {
	if quantity == nil || design.IsIndependent(s) {
		return stretch{factor: 1}
	}
	factor, df := design.Of(s).Stretch(quantity.Evaluate(s.N, sample.Heap).Quantity(0))
	return stretch{factor, df}
}

// stretched moves the draws from the estimate by the factor.
func (d bootstrapDistribution) stretched(by stretch) bootstrapDistribution {
	if d.df = by.df; by.factor != 1 {
		for i, draw := range d.draws {
			d.draws[i] = d.original + by.factor*(draw-d.original)
		}
	}
	return d
}

// withTailsOfT moves each draw from the median by t / z at its own rank. Normal draws then give the t interval.
func (d bootstrapDistribution) withTailsOfT() bootstrapDistribution {
	if d.df == 0 {
		return d
	}

	median, draws := d.quantile(0.5), make([]float64, len(d.draws))
	for i, draw := range d.draws {
		share := float64(i+1) / float64(len(draws)+1)
		if draws[i] = draw; share != 0.5 {
			draws[i] = median + (draw-median)*Quantile(share, d.df)/distuv.UnitNormal.Quantile(share)
		}
	}
	d.draws = draws
	return d
}
