package ecx

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A mixture holds aug-const and aug-me, ready to be combined in any proportion:
//
//	τ(w) = (1 − w) τ_const + w τ_ME
type mixture struct {
	*engine
	plan         *plan
	constant, me component
}

// A component is one estimator of a mixture, with each row's share of its error.
type component struct {
	*estimate
	correction *correction
	errors     rowErrors
}

// newMixture lives in the scratch arena.
func (e *engine) newMixture(bounded *plan) (*mixture, error) {
	p := *bounded
	p.Options = p.analytic()
	m := &mixture{engine: e, plan: &p}

	var err error
	if m.constant, err = m.component(ConstantBias()); err != nil {
		return nil, fmt.Errorf("aug-bounded: %w", err)
	}
	if m.me, err = m.component(ZeroBias()); err != nil {
		return nil, fmt.Errorf("aug-bounded: %w", err)
	}
	return m, nil
}

func (m *mixture) component(bias Bias) (component, error) {
	est, err := m.evaluate(m.plan.with(bias))
	if err != nil {
		return component{}, err
	}
	return m.withErrors(est), nil
}

func (m *mixture) withErrors(est *estimate) component {
	c := m.newCorrection(est, m.plan.SE == Corrected)
	return component{est, c, c.apply(est.influence(est.c1, est.c0, false))}
}

// spread is that of aug-const mixed with a share w of another component.
func (m *mixture) spread(w float64, other component) spread {
	defer m.scratch.releaseTo(m.scratch.used)
	mix := func(constant, other []float64) []float64 {
		if constant == nil {
			return nil
		}
		mixed := floats.ScaleTo(m.temp(), 1-w, constant)
		floats.AddScaled(mixed, w, other)
		return mixed
	}

	a, b := m.constant.correction, other.correction
	c := correction{
		engine: m.engine, on: a.on,
		room: mix(a.room, b.room), unseen: mix(a.unseen, b.unseen),
		variance: mix(a.variance, b.variance), risk: mix(a.risk, b.risk),
	}
	for g := range c.shapes {
		c.shapes[g] = (1-w)*a.shapes[g] + w*b.shapes[g]
	}
	errors := rowErrors{
		total:   mix(m.constant.errors.total, other.errors.total),
		outcome: mix(m.constant.errors.outcome, other.errors.outcome),
		slope:   mix(m.constant.errors.slope, other.errors.slope),
	}

	scale := m.plan.Scale
	means := slices.Concat(
		m.linkedMeans(m.constant.estimate, m.constant.errors, scale, 1-w),
		m.linkedMeans(other.estimate, other.errors, scale, w))
	return c.allowForSkew(c.spread(errors), errors, theTreated, trialControls, means).on(scale)
}

// contrast is τ(w): a difference, or the logarithm of a ratio.
func (m *mixture) contrast(w float64) float64 { return (1-w)*m.constant.contrast + w*m.me.contrast }
