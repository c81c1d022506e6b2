package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/search"
)

// A Skew is what a skewed outcome does to a Wald interval when the arms differ in
// size. A small arm that lacks its few large values, or its few events, has both
// a low mean and a low variance, so one tail of the interval is too heavy and the
// other too light. The Cornish-Fisher expansion of a studentized estimate says how
// far to move each quantile (Hall, The Bootstrap and Edgeworth Expansion, 1992).
type Skew struct{ above, below expansion }

// An expansion turns a quantile q into a margin of q + constant + quadratic q² + cubic q³ standard errors.
type expansion struct{ constant, quadratic, cubic float64 }

// z95 is the normal quantile of a 95% interval.
var z95 = distuv.UnitNormal.Quantile(0.975)

// toward is the expansion for an error in one direction.
func (s Skew) toward(d direction) expansion {
	if d == above {
		return s.above
	}
	return s.below
}

// HeavierTail is how often a symmetric 95% interval would miss on its worse side, and whether
// that is the upper limit's. A limit that is short by δ adds δ times the normal density to its 2.5%.
func (s Skew) HeavierTail() (probability float64, upper bool) {
	lowerShortfall, upperShortfall := s.above.apply(z95)-z95, s.below.apply(z95)-z95
	return 0.025 + max(lowerShortfall, upperShortfall)*distuv.UnitNormal.Prob(z95), upperShortfall > lowerShortfall
}

// apply gives the margin. A parabola that shortens would at last turn back, so
// from where its slope is a half it goes on as a straight line.
func (x expansion) apply(q float64) float64 {
	if x.cubic == 0 && x.quadratic*q < -0.25 {
		return x.constant + q/2 - 1/(16*x.quadratic)
	}
	return x.constant + q + x.quadratic*q*q + x.cubic*q*q*q
}

// undo is the inverse of apply, whose slope is never under a half.
func (x expansion) undo(margin float64) float64 {
	if x == (expansion{}) {
		return margin
	}
	gap := func(q float64) float64 { return x.apply(q) - margin }
	return search.Root(gap, 0, 2*(margin-x.constant), 1e-13)
}

// heavyTail is the expansion of a studentized mean's heavy tail, to second order in its skewness γ:
//
//	q + |γ| (2q² + 1) / 6 + 5 γ² q³ / 18
func heavyTail(gamma float64) expansion {
	gamma = max(gamma, 0)
	return expansion{constant: gamma / 6, quadratic: gamma / 3, cubic: 5 * gamma * gamma / 18}
}

// A linkedMean is one of the means in a contrast of links, such as log ψ0 in a log risk ratio.
type linkedMean struct {
	// weight is its coefficient in the contrast, and curvature is the link's g″ / g′² at it.
	weight, curvature float64
	// errors holds, in rows, each outcome's part of the error of its link.
	errors []float64
	rows   sample.Rows
	// fromPrior is the variance that a prior for b adds to its link.
	fromPrior float64
}

// linkedMeans are an estimate's two, given its row errors and its weight in a mixture. A difference has none.
func linkedMeans(
	s *sample.Sample, est *estimator.Estimate, r RowErrors, scale estimator.Scale, weight float64,
) []linkedMean {
	if scale == estimator.Difference {
		return nil
	}
	return []linkedMean{
		{weight, est.Curvature1, r.FromResidual, s.Rows(sample.Treated), 0},
		{-weight, est.Curvature0, r.FromResidual, s.Rows(sample.AllControls), r.FromPrior},
	}
}

// allowForSkew moves the limits of u, the uncertainty of r, for an estimate that is at
// heart the mean of the first group against that of the second.
func (c *Correction) allowForSkew(
	u Uncertainty, r RowErrors, first, second sample.Group, means []linkedMean,
) Uncertainty {
	if !c.on || !(u.SE > 0) {
		return u
	}
	if c.sample.Binary {
		return c.allowForRisks(u, r, means)
	}

	// The groups may not be alike after all, so a limit is only ever moved outward.
	least, most := c.skewnessRange(r, first, second)
	u.skew = Skew{above: heavyTail(-least), below: heavyTail(most)}
	return u
}

// allowForRisks is allowForSkew for a binary outcome. With V the estimate's
// variance and K its third cumulant, both limits at the quantile q belong higher by
//
//	K (2q² + 1) / 6V  −  Σ w c Var(m) / 2  +  (q² + 1) Σ w c Cov(m, estimate)² / 2V
//
// The sums are over the linked means m, with weights w and curvatures c. The
// first of them is the bias of a logarithm.
func (c *Correction) allowForRisks(u Uncertainty, r RowErrors, means []linkedMean) Uncertainty {
	k := c.binaryCumulants(r)
	if !(k.variance > 0) {
		return u
	}

	// The t quantile makes up for the skew by widening both sides, and is no longer needed.
	u.DF = 0
	if len(means) == 0 {
		u.SE = math.Sqrt(k.scoreVariance())
	}

	var bias, curved float64
	for _, m := range means {
		own := m.rows.Of(m.errors)
		covariance := floats.Dot(own, m.rows.Of(r.FromResidual)) + m.fromPrior
		bias += m.weight * m.curvature * (floats.Dot(own, own) + m.fromPrior) / 2
		curved += m.weight * m.curvature * covariance * covariance
	}
	constant := (k.third/(6*k.variance) + curved/(2*k.variance) - bias) / u.SE
	quadratic := (k.third/(3*k.variance) + curved/(2*k.variance)) / u.SE

	u.skew.above = expansion{constant: -constant, quadratic: -quadratic}
	u.skew.below = expansion{constant: constant, quadratic: quadratic}
	return u
}
