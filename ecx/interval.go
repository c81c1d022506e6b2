package ecx

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A spread is a standard error with its degrees of freedom, which are 0 for a normal quantile.
type spread struct{ se, df float64 }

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

// interval is the Wald interval around a contrast, reported on scale.
func (s spread) interval(contrast, level float64, scale Scale) Interval {
	s = s.on(scale)
	d := s.distribution()
	half := s.se * d.Quantile((1+level)/2)
	return Interval{
		Estimate: scale.report(contrast), SE: s.se, DF: s.df, P: 2 * d.Survival(math.Abs(contrast)/s.se),
		Lower: scale.report(contrast - half), Upper: scale.report(contrast + half),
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
	r.Interval = measure(func() *influence { return est.influence(est.c1, est.c0, modelsKnown) }).interval(est.contrast, p.Level, p.Scale)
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
			r.Theta[j].Interval = s.interval(r.Theta[j].Estimate, p.Level, Difference)
		}
	}
	return e.checkInterval(r.Interval, p.Scale)
}

func (e *engine) thetaInfluence(t *thetaFit, weights []float64) *influence {
	inf := e.newInfluence()
	t.back(weights, inf)
	return inf
}
