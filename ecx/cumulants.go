package ecx

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// cumulants describe the sampling distribution of an estimate that is, to first
// order, a sum of slope × outcome over the rows, for a binary outcome with variance v.
type cumulants struct {
	variance, third float64
	// fourth is Σ slope⁴ v (1 − 6v), and bend is Σ slope⁴ v (1 − 5v): how the
	// variance curves as the risks move toward a limit.
	fourth, bend float64
}

// variances are a group's part of an estimate's variance, and the part of that which comes from its outcomes.
func (r rowErrors) variances(rows span) (whole, fromOutcomes float64) {
	outcome, total := rows.of(r.outcome), rows.of(r.total)
	whole = floats.Dot(total, total)
	return whole, min(floats.Dot(outcome, outcome), whole)
}

// binaryCumulants adds up the three groups' parts. The fitted risks give the
// ratios between a group's parts, and its residuals give their size.
func (c *correction) binaryCumulants(r rowErrors) cumulants {
	var k cumulants
	for _, g := range threeGroups {
		rows := c.rows(g)
		whole, fromOutcomes := r.variances(rows)

		// A group without events, or a row that is fitted exactly, has no residual and takes its unseen variance.
		unseen, noEvents := 0.0, !varies(rows.of(c.y))
		for i := rows.lo; i < rows.hi; i++ {
			if noEvents || c.room[i] <= leastRoom {
				unseen += r.slope[i] * r.slope[i] * c.unseen[i]
			}
		}
		k.variance += whole + unseen

		if model := c.bernoulliCumulants(r.slope, rows); model.variance > 0 {
			size := (fromOutcomes + unseen) / model.variance
			k.third, k.fourth, k.bend = k.third+size*model.third, k.fourth+size*model.fourth, k.bend+size*model.bend
		}
	}
	return k
}

// bernoulliCumulants are those of some rows' outcomes at their fitted risks.
func (c *correction) bernoulliCumulants(slope []float64, rows span) cumulants {
	var k cumulants
	for i := rows.lo; i < rows.hi; i++ {
		s, v := slope[i], c.variance[i]
		k.variance += s * s * v
		k.third += s * s * s * v * (1 - 2*c.risk[i])
		k.fourth += s * s * s * s * v * (1 - 6*v)
		k.bend += s * s * s * s * v * (1 - 5*v)
	}
	return k
}

// scoreVariance is the variance with which the moved limits of a difference in
// risks agree, to third order and at 95%, with those of the score interval
// corrected for skewness. That interval takes the variance and the third cumulant
// at each limit's own risks; expanding both around the fitted risks gives
//
//	V + (z² bend − (z² − 1) fourth / 3) / V − (7z² + 2) third² / 12V²
//
// This takes the place of the half event of describeRisks. It adds that much for one
// small group with few events, and about three events for two such groups of like
// size. With risks near a half it would take a little away, which is not allowed.
func (k cumulants) scoreVariance() float64 {
	z2, v := z95*z95, k.variance
	return v + max((z2*k.bend-(z2-1)*k.fourth/3)/v-(7*z2+2)*k.third*k.third/(12*v*v), 0)
}

// A groupErrors describes one group's continuous outcomes as they enter an estimate.
type groupErrors struct {
	// squares and cubes are the sums of those powers of the slopes.
	size, squares, cubes float64
	// variance and shape are the variance and the skewness of an outcome's error.
	variance, shape float64
}

// skewnessRange gives two estimates of γ, the skewness of an estimate from a continuous outcome, in order:
//
//	γ = Σ shape σ³ slope³ / V^(3/2)
//
// A small group that happens to lack its large values shows neither its skewness
// nor its spread, and that is just when they matter. So the two groups compared
// share one shape, as they do if nothing tells them apart. One estimate gives them
// one σ too, and the other leaves each its own, in case those truly differ.
func (c *correction) skewnessRange(r rowErrors, first, second population) (least, most float64) {
	var groups [3]groupErrors
	fromCovariates := 0.0
	for _, g := range threeGroups {
		rows := c.rows(g)
		whole, fromOutcomes := r.variances(rows)
		fromCovariates += whole - fromOutcomes

		group := groupErrors{size: float64(rows.size()), shape: c.shapes[g]}
		for _, s := range rows.of(r.slope) {
			group.squares, group.cubes = group.squares+s*s, group.cubes+s*s*s
		}
		if group.squares > 0 {
			group.variance = fromOutcomes / group.squares
		}
		groups[g] = group
	}

	gamma := func() float64 {
		variance, third := fromCovariates, 0.0
		for _, g := range groups {
			variance += g.variance * g.squares
			third += g.shape * g.variance * math.Sqrt(g.variance) * g.cubes
		}
		if variance == 0 {
			return 0
		}
		return third / (variance * math.Sqrt(variance))
	}

	a, b := &groups[first], &groups[second]
	share := a.size / (a.size + b.size)
	a.shape = share*a.shape + (1-share)*b.shape
	b.shape = a.shape
	ownSpreads := gamma()

	a.variance = share*a.variance + (1-share)*b.variance
	b.variance = a.variance
	oneSpread := gamma()
	return min(ownSpreads, oneSpread), max(ownSpreads, oneSpread)
}

// describeShapes records the skewness of each group's residuals in a model of a continuous outcome.
func (c *correction) describeShapes(m *model) {
	for _, g := range c.groupsIn(m) {
		rows := c.rows(g)
		y, fitted := rows.of(m.y), m.fitted[rows.lo-m.span.lo:rows.hi-m.span.lo]
		n := float64(len(y))
		mean := (floats.Sum(y) - floats.Sum(fitted)) / n

		var second, third float64
		for i := range y {
			residual := y[i] - fitted[i] - mean
			second, third = second+residual*residual, third+residual*residual*residual
		}
		if second > 0 {
			c.shapes[g] = third / n / math.Pow(second/n, 1.5)
		}
	}
}
