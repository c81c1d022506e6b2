package ecx

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// cumulants describe the sampling distribution of an estimate that is, to first
// order, a sum of slope × outcome over the rows.
type cumulants struct {
	variance, third float64
	// For a binary outcome with variance v, fourth is Σ slope⁴ v (1 − 6v), and
	// bend is Σ slope⁴ v (1 − 5v): how the variance curves as the risks move toward a limit.
	fourth, bend float64
}

// cumulants adds up the three groups' parts. A model of the outcome's shape gives
// the ratios between a group's parts, and its residuals give their size.
func (c *correction) cumulants(r rowErrors, first, second population) cumulants {
	var k cumulants
	for _, g := range threeGroups {
		rows := c.rows(g)
		outcome, total := rows.of(r.outcome), rows.of(r.total)
		whole := floats.Dot(total, total)
		fromOutcomes := min(floats.Dot(outcome, outcome), whole)

		if c.risk == nil {
			k.variance += whole
			k.third += c.sharedShape(g, first, second) * thirdPerSkewness(rows.of(r.slope), fromOutcomes)
			continue
		}

		// A group without events, or a row that is fitted exactly, has no residual and takes its unseen variance.
		unseen, noEvents := 0.0, !varies(rows.of(c.y))
		for i := rows.lo; i < rows.hi; i++ {
			if noEvents || c.room[i] <= leastRoom {
				unseen += r.slope[i] * r.slope[i] * c.unseen[i]
			}
		}
		k.variance, fromOutcomes = k.variance+whole+unseen, fromOutcomes+unseen
		if model := c.bernoulliCumulants(r.slope, rows); model.variance > 0 {
			size := fromOutcomes / model.variance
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

// thirdPerSkewness is σ³ Σ slope³, where the errors' SD σ is such that the rows give this variance.
func thirdPerSkewness(slopes []float64, variance float64) float64 {
	var squares, cubes float64
	for _, s := range slopes {
		squares, cubes = squares+s*s, cubes+s*s*s
	}
	if squares == 0 {
		return 0
	}
	return math.Pow(variance/squares, 1.5) * cubes
}

// sharedShape is the skewness of group g's errors. A small group cannot show its
// own, and hides it just when it matters. So the two groups compared are taken to
// share one, as they do if nothing tells them apart: the mean of theirs, weighted by size.
func (c *correction) sharedShape(g, first, second population) float64 {
	if g != first && g != second {
		return c.shapes[g]
	}
	n1, n2 := float64(c.rows(first).size()), float64(c.rows(second).size())
	return (n1*c.shapes[first] + n2*c.shapes[second]) / (n1 + n2)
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
