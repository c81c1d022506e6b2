package ecx

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A skew is what a skewed outcome does to a Wald interval when the arms differ in
// size. A small arm that lacks its few large values, or its few events, has both
// a low mean and a low variance, so one tail of the interval is too heavy and the
// other too light. By the Cornish-Fisher expansion of a studentized estimate,
// both limits at the quantile q belong higher by
//
//	(constant + quadratic q²) standard errors
//
// For a difference, constant = γ/6 and quadratic = γ/3, where γ is the estimate's skewness.
type skew struct {
	constant, quadratic float64
	// lengthenOnly leaves the light tail's limit where it is.
	lengthenOnly bool
}

// z95 is the normal quantile of a 95% interval.
var z95 = distuv.UnitNormal.Quantile(0.975)

// toward gives the two terms as additions to the margin for an error in one direction.
func (s skew) toward(d direction) (constant, quadratic float64) {
	constant, quadratic = -float64(d)*s.constant, -float64(d)*s.quadratic
	if s.lengthenOnly && quadratic < 0 {
		return 0, 0
	}
	return constant, quadratic
}

// apply turns a quantile q into a margin, in standard errors. A parabola that
// shortens would at last turn back, so from where its slope is a half it goes on as a straight line.
func (s skew) apply(d direction, q float64) float64 {
	constant, c := s.toward(d)
	if c*q < -0.25 {
		return constant + q/2 - 1/(16*c)
	}
	return constant + q + c*q*q
}

// undo is the inverse of apply.
func (s skew) undo(d direction, margin float64) float64 {
	constant, c := s.toward(d)
	margin -= constant
	if c*margin < -3.0/16 {
		return 2*margin + 1/(8*c)
	}
	return 2 * margin / (1 + math.Sqrt(1+4*c*margin))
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

// allowForSkew moves the limits of s, the spread of r, for an estimate that is at heart
// the mean of the first group against that of the second. With V its variance and
// K its third cumulant, the limits belong higher by
//
//	K (2q² + 1) / 6V  −  Σ w c Var(m) / 2  +  (q² + 1) Σ w c Cov(m, estimate)² / 2V
//
// The sums are over the linked means m, with weights w and curvatures c. The
// first of them is the bias of a logarithm.
func (c *correction) allowForSkew(s spread, r rowErrors, first, second population, means []linkedMean) spread {
	if !c.on || !(s.se > 0) {
		return s
	}
	k, binary := c.cumulants(r, first, second), c.study.summary.Binary
	if !(k.variance > 0) {
		return s
	}

	// The t quantile makes up for a binary outcome's skew by widening both sides, and is no longer needed.
	if binary {
		s.df = 0
	}
	if binary && len(means) == 0 {
		s.se = math.Sqrt(k.scoreVariance())
	}

	var bias, curved float64
	for _, m := range means {
		own := m.rows.of(m.errors)
		covariance := floats.Dot(own, m.rows.of(r.outcome))
		bias += m.weight * m.curvature * floats.Dot(own, own) / 2
		curved += m.weight * m.curvature * covariance * covariance
	}
	s.skew = skew{
		constant:     (k.third/(6*k.variance) + curved/(2*k.variance) - bias) / s.se,
		quadratic:    (k.third/(3*k.variance) + curved/(2*k.variance)) / s.se,
		lengthenOnly: !binary, // since the groups may not share a shape after all
	}
	return s
}

// allowsForSkew reports whether the plan's limits are moved. The comparators and
// the paper's estimators keep the symmetric intervals that other software gives.
func (p *plan) allowsForSkew() bool {
	return p.formula() == RandomizationFormula || p.Bias.kind == boundedBias
}

// skewWarnings say if the expansion puts 3.5% or more in a tail of a symmetric 95% interval.
func (e *engine) skewWarnings(p *plan, s skew) []string {
	const nominal, tolerated = 0.025, 0.035
	shift := s.constant + s.quadratic*z95*z95
	if !(nominal+math.Abs(shift)*distuv.UnitNormal.Prob(z95) >= tolerated) {
		return nil
	}

	cause, fault := "The outcome is skewed", "lower limit is too high"
	if e.study.summary.Binary {
		cause = "A small group has few events, or few without"
	}
	if shift > 0 {
		fault = "upper limit is too low"
	}
	remedy := "the default aug-const and a randomization test allow for that"
	if e.singleArm() || p.Estimand != ATT {
		remedy = "compare a BCa bootstrap interval"
	}
	return []string{fmt.Sprintf("%s, so %s's %s more often than its level says; %s.",
		cause, p.Estimator().Name(), fault, remedy)}
}
