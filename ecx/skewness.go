package ecx

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/search"
)

// A skew is what a skewed outcome does to a Wald interval when the arms differ in
// size. A small arm that lacks its few large values, or its few events, has both
// a low mean and a low variance, so one tail of the interval is too heavy and the
// other too light. The Cornish-Fisher expansion of a studentized estimate says how
// far to move each quantile.
type skew struct{ above, below expansion }

// An expansion turns a quantile q into a margin of q + constant + quadratic q² + cubic q³ standard errors.
type expansion struct{ constant, quadratic, cubic float64 }

// z95 is the normal quantile of a 95% interval.
var z95 = distuv.UnitNormal.Quantile(0.975)

// toward is the expansion for an error in one direction.
func (s skew) toward(d direction) expansion {
	if d == above {
		return s.above
	}
	return s.below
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

// lengthening is the expansion of a studentized mean's heavy tail, to second order in its skewness γ:
//
//	q + |γ| (2q² + 1) / 6 + 5 γ² q³ / 18
func lengthening(gamma float64) expansion {
	gamma = max(gamma, 0)
	return expansion{constant: gamma / 6, quadratic: gamma / 3, cubic: 5 * gamma * gamma / 18}
}

// A linkedMean is one of the means in a contrast of links, such as log ψ0 in a log risk ratio.
type linkedMean struct {
	// weight is its coefficient in the contrast, and curvature is the link's g″ / g′² at it.
	weight, curvature float64
	// errors holds, in rows, each outcome's part of the error of its link.
	errors []float64
	rows   span
}

// linkedMeans are an estimate's two, given its influence and its weight in a mixture. A difference has none.
func (e *engine) linkedMeans(est *estimate, errors rowErrors, scale Scale, weight float64) []linkedMean {
	if scale == Difference {
		return nil
	}
	return []linkedMean{
		{weight, scale.curvature(est.psi1), errors.outcome, e.rows(theTreated)},
		{-weight, scale.curvature(est.psi0), errors.outcome, e.rows(allControls)},
	}
}

// allowForSkew moves the limits of s, the spread of r, for an estimate that is at
// heart the mean of the first group against that of the second.
func (c *correction) allowForSkew(s spread, r rowErrors, first, second population, means []linkedMean) spread {
	if !c.on || !(s.se > 0) {
		return s
	}
	if c.study.summary.Binary {
		return c.allowForRisks(s, r, means)
	}

	// The groups may not be alike after all, so a limit is only ever moved outward.
	least, most := c.skewnessRange(r, first, second)
	s.skew = skew{above: lengthening(-least), below: lengthening(most)}
	return s
}

// allowForRisks is allowForSkew for a binary outcome. With V the estimate's
// variance and K its third cumulant, both limits at the quantile q belong higher by
//
//	K (2q² + 1) / 6V  −  Σ w c Var(m) / 2  +  (q² + 1) Σ w c Cov(m, estimate)² / 2V
//
// The sums are over the linked means m, with weights w and curvatures c. The
// first of them is the bias of a logarithm.
func (c *correction) allowForRisks(s spread, r rowErrors, means []linkedMean) spread {
	k := c.binaryCumulants(r)
	if !(k.variance > 0) {
		return s
	}

	// The t quantile makes up for the skew by widening both sides, and is no longer needed.
	s.df = 0
	if len(means) == 0 {
		s.se = math.Sqrt(k.scoreVariance())
	}

	var bias, curved float64
	for _, m := range means {
		own := m.rows.of(m.errors)
		covariance := floats.Dot(own, m.rows.of(r.outcome))
		bias += m.weight * m.curvature * floats.Dot(own, own) / 2
		curved += m.weight * m.curvature * covariance * covariance
	}
	constant := (k.third/(6*k.variance) + curved/(2*k.variance) - bias) / s.se
	quadratic := (k.third/(3*k.variance) + curved/(2*k.variance)) / s.se

	s.skew.above = expansion{constant: -constant, quadratic: -quadratic}
	s.skew.below = expansion{constant: constant, quadratic: quadratic}
	return s
}

// allowsForSkew reports whether the plan's limits are moved. The comparators and
// the paper's estimators keep the symmetric intervals that other software gives.
func (p *plan) allowsForSkew() bool {
	return p.formula() == RandomizationFormula || p.Bias.kind == boundedBias
}

// skewWarnings go by the heavier tail that the expansion gives a symmetric 95%
// interval. Such an interval warns from 3.5%. One that allows for a continuous
// outcome's skewness warns from 5%, since that skewness is only roughly known.
func (e *engine) skewWarnings(p *plan, s skew) []string {
	const nominal, tolerated, toleratedIfAllowedFor = 0.025, 0.035, 0.05
	lowerShift, upperShift := s.above.apply(z95)-z95, s.below.apply(z95)-z95
	heavierTail := nominal + max(lowerShift, upperShift)*distuv.UnitNormal.Prob(z95)

	name, binary := p.Estimator().Name(), e.study.summary.Binary
	limit, fault := "lower", "high"
	if upperShift > lowerShift {
		limit, fault = "upper", "low"
	}

	switch {
	case p.allowsForSkew() && !binary && heavierTail >= toleratedIfAllowedFor:
		return []string{fmt.Sprintf("The outcome is very skewed for so small a group. The %s limit of %s allows for "+
			"that, but may still be too %s; confirm it with a randomization test.", limit, name, fault)}
	case p.allowsForSkew() || !(heavierTail >= tolerated):
		return nil
	}

	cause, remedy := "The outcome is skewed", "the default aug-const and a randomization test allow for that"
	if binary {
		cause = "A small group has few events, or few without"
	}
	if e.singleArm() || p.Estimand != ATT {
		remedy = "compare a BCa bootstrap interval"
	}
	return []string{fmt.Sprintf("%s, so %s's %s limit is too %s more often than its level says; %s.",
		cause, name, limit, fault, remedy)}
}
