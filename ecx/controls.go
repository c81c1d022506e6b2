package ecx

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A controlFit is the mean outcome of the two control groups under one assumption about b(X).
type controlFit struct {
	// mu10 and mu00 have every row.
	mu10, mu00 []float64
	// models gave the controls' residuals, and helpers are the other fits behind them.
	models, helpers []*model
	theta           *thetaFit
	// back adds the fit's part of an influence, given the derivatives in mu10 and
	// mu00, which it overwrites. It returns the derivative in a constant added to b.
	back func(by10, by00 []float64, inf *influence) (byB float64)
}

func (e *engine) fitControls(p *plan) (*controlFit, error) {
	switch b := p.Bias; {
	case b.kind == zeroBias || (b.kind == knownBias && b.value == 0):
		return e.pooledControls(p.outcome, allControls)
	case b.kind == knownBias:
		return e.shiftedControls(p, fmt.Sprint("known ", b.value), fill(e.keep(), b.value), nil)
	case b.kind == knownFuncBias:
		known := p.known
		if e.origin != nil {
			known = gather(e.keep(), known, e.origin)
		}
		return e.shiftedControls(p, fmt.Sprint("function of plan ", p.number), known, nil)
	case b.kind == freeBias:
		return e.separateControls(p)
	case p.Fit == Joint:
		return e.jointControls(p)
	}
	theta, err := e.fitFWL(p)
	if err != nil {
		return nil, err
	}
	return e.shiftedControls(p, theta.model.name, theta.b, theta)
}

// pooledControls fits one model to rows and uses it for both control groups.
func (e *engine) pooledControls(spec modelSpec, rows population) (*controlFit, error) {
	m, err := e.outcomeModel(spec, rows)
	if err != nil {
		return nil, err
	}
	return &controlFit{mu10: m.mean, mu00: m.mean, models: []*model{m}, back: e.backThroughShift(m, nil)}, nil
}

// shiftedControls fits one model to the pseudo-outcomes Y + (1-Z) b(X).
func (e *engine) shiftedControls(p *plan, name string, b []float64, theta *thetaFit) (*controlFit, error) {
	pseudo := e.keep()
	copy(pseudo, e.y)
	floats.Add(pseudo[e.trial:], b[e.trial:])
	m, err := e.shared(task{role: pseudoRole, name: name, spec: p.outcome, rows: allControls, y: pseudo})
	if err != nil {
		return nil, err
	}
	c := &controlFit{mu10: m.mean, mu00: floats.SubTo(e.keep(), m.mean, b), models: []*model{m}, theta: theta, back: e.backThroughShift(m, theta)}
	if theta != nil {
		c.helpers = []*model{theta.u, theta.v, theta.model}
	}
	return c, nil
}

// backThroughShift is controlFit.back for mu10 = m.mean and mu00 = m.mean - b.
func (e *engine) backThroughShift(m *model, theta *thetaFit) func(by10, by00 []float64, inf *influence) float64 {
	return func(by10, by00 []float64, inf *influence) float64 {
		floats.Add(by10, by00)
		byB := by00
		floats.Scale(-1, byB)
		if pull := e.throughMean(m, by10, inf); pull != nil && m.rows == allControls {
			floats.Add(byB[e.trial:], pull[e.trial-m.span.lo:])
		}
		if theta != nil {
			gradient := make([]float64, len(theta.basis))
			for j, column := range theta.basis {
				gradient[j] = floats.Dot(column, byB)
			}
			theta.back(gradient, inf)
		}
		return floats.Sum(byB)
	}
}

func (e *engine) separateControls(p *plan) (*controlFit, error) {
	trial, err := e.outcomeModel(p.outcome, trialControls)
	if err != nil {
		return nil, err
	}
	external, err := e.outcomeModel(p.outcome, externalControls)
	if err != nil {
		return nil, err
	}
	back := func(by10, by00 []float64, inf *influence) float64 {
		e.throughMean(trial, by10, inf)
		e.throughMean(external, by00, inf)
		return 0
	}
	return &controlFit{mu10: trial.mean, mu00: external.mean, models: []*model{trial, external}, back: back}, nil
}

// jointControls regresses the controls' outcomes on X and Z times the basis of b(X).
func (e *engine) jointControls(p *plan) (*controlFit, error) {
	theta, err := e.newTheta(p)
	if err != nil {
		return nil, err
	}
	t := task{role: outcomeRole, name: fmt.Sprint("joint", p.biasTerms), spec: p.outcome, rows: allControls, y: e.y, extra: [][]float64{e.z}, extraNames: []string{"the source"}}
	for _, j := range p.biasTerms {
		t.extra = append(t.extra, floats.MulTo(e.keep(), e.z, e.x[j]))
		t.extraNames = append(t.extraNames, "the source by "+e.study.terms[j].name)
	}
	m, err := e.shared(t)
	if err != nil {
		return nil, err
	}
	first, reported := len(m.x), m.forCoefficients()
	if err := theta.adopt(reported, first); err != nil {
		return nil, err
	}
	theta.back = func(gradient []float64, inf *influence) {
		reported.throughCoefficients(append(make([]float64, first), gradient...), m.span.of(e.temp()), inf)
	}
	inTrial := slices.Concat(m.x, theta.basis)
	c := &controlFit{mu10: e.keep(), mu00: m.mean, models: []*model{m}, theta: theta}
	m.glm.Predict(c.mu10, inTrial)
	c.back = func(by10, by00 []float64, inf *influence) float64 {
		gradient := make([]float64, len(inTrial))
		m.addGradient(gradient, inTrial, c.mu10, by10)
		m.addGradient(gradient, m.x, c.mu00, by00)
		m.throughCoefficients(gradient, m.span.of(by10), inf)
		return 0
	}
	return c, nil
}
