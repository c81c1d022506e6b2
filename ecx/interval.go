package ecx

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A spread is a standard error with its degrees of freedom, which are 0 for a normal quantile.
type spread struct {
	se, df float64
	// skew moves the limits, and is zero for a symmetric interval.
	skew skew
}

type distribution interface {
	Quantile(p float64) float64
	Survival(x float64) float64
}

func (s spread) distribution() distribution {
	if s.df == 0 {
		return distuv.UnitNormal
	}
	return distuv.StudentsT{Sigma: 1, Nu: s.df}
}

// on drops the t quantile for a ratio. The logarithm already widens the interval
// when events are few, and both together cover too often.
func (s spread) on(scale Scale) spread {
	if scale != Difference {
		s.df = 0
	}
	return s
}

// A direction is the side of the truth on which an estimate falls.
type direction float64

const (
	below direction = -1
	above direction = 1
)

// margin is the distance by which the estimate errs in one direction with the given probability.
func (s spread) margin(d direction, probability float64) float64 {
	return s.se * s.skew.toward(d).apply(s.distribution().Quantile(1-probability))
}

// tail is the probability that the estimate errs in one direction by the distance or more. It inverts margin.
func (s spread) tail(d direction, distance float64) float64 {
	return s.distribution().Survival(s.skew.toward(d).undo(distance / s.se))
}

// interval is the Wald interval around a difference, with the two-sided test that it is 0.
func (s spread) interval(difference, level float64) Interval {
	return s.test(difference, level, Difference, hypothesis{})
}

// test is the interval around a contrast, reported on scale, with the p-value of any hypothesis.
func (s spread) test(contrast, level float64, scale Scale, h hypothesis) Interval {
	s = s.on(scale)
	eachTail := (1 - level) / 2
	return Interval{
		Estimate: scale.report(contrast), SE: s.se, DF: s.df,
		Lower: scale.report(contrast - s.margin(above, eachTail)),
		Upper: scale.report(contrast + s.margin(below, eachTail)),
		P:     h.alternative.pValue(s.tail(below, h.null-contrast), s.tail(above, contrast-h.null)),
	}
}

var errNoVariance = errors.New("the outcome is fitted exactly, so there is no variance to estimate; remove any covariate that was computed from the outcome")

// checkInterval refuses an interval that rounding or overflow has made meaningless.
func (e *engine) checkInterval(i Interval, scale Scale) error {
	size := 1.0
	if scale == Difference {
		size = floats.Max(e.y) - floats.Min(e.y)
	}
	if !(i.SE > 1e-13*size) {
		return errNoVariance
	}
	if !finite(i.Lower) || !finite(i.Upper) {
		return errors.New("the interval has no finite limit, as there are too few events; use the difference")
	}
	return nil
}

// addIntervals gives the effect, the mean of b and θ their errors by formula.
func (e *engine) addIntervals(r *Result, p *plan, est *estimate) error {
	c := e.newCorrection(est, p.SE == Corrected)
	measure := func(build func() *influence) spread {
		defer e.scratch.releaseTo(e.scratch.used)
		return c.spread(c.apply(build()))
	}
	// Only the augmented estimators have an influence function that stands alone.
	modelsKnown := p.SE == Plugin && p.Comparator == ""
	mark := e.scratch.used
	errors := c.apply(est.influence(est.c1, est.c0, modelsKnown))
	effect := c.spread(errors)
	skewed := c.allowForSkew(effect, errors, theTreated, trialControls, e.linkedMeans(est, errors, p.Scale, 1))
	if p.allowsForSkew() {
		effect = skewed
	}
	r.Warnings = append(r.Warnings, e.skewWarnings(p, skewed.skew)...)
	e.scratch.releaseTo(mark)

	r.Interval = effect.test(est.contrast, p.Level, p.Scale, p.hypothesis())
	if p.SE == Plugin && !modelsKnown {
		r.SEMethod = Sandwich
	}
	var b spread
	if est.bInfluence != nil {
		b = measure(est.bInfluence)
		r.BMeanSE = b.se
	}
	if t := est.theta; t != nil {
		_, weights := t.contrasts(e.study.terms)
		for j := range r.Theta {
			s := b
			if thetaIsB := len(t.coef) == 1 && !r.ThetaLogOdds; !thetaIsB {
				s = measure(func() *influence { return e.thetaInfluence(t, weights[j]) })
			}
			r.Theta[j].Interval = s.interval(r.Theta[j].Estimate, p.Level)
		}
	}
	return e.checkInterval(r.Interval, p.Scale)
}

func (e *engine) thetaInfluence(t *thetaFit, weights []float64) *influence {
	inf := e.newInfluence()
	t.back(weights, inf)
	return inf
}
