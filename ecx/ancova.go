package ecx

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// trialANCOVA is ancova: one regression of Y on X and A in the trial, whose
// predictions under each arm are averaged over the trial's patients:
//
//	ψa = Σ Z μ(a, X) / Σ Z
//
// With a linear model ψ1 − ψ0 is the arm's coefficient. With a logistic one this
// is standardization, which gives the marginal effect on any scale.
func (e *engine) trialANCOVA(p *plan) (*estimate, error) {
	m, err := e.shared(task{
		role: outcomeRole, name: string(ANCOVA), spec: p.outcome.parametric(), rows: theTrial, y: e.y,
		extra: [][]float64{e.a}, extraNames: []string{"the arm"},
	})
	if err != nil {
		return nil, err
	}
	if slices.Contains(m.glm.Aliased, len(m.x)) {
		return nil, errors.New("the covariates determine the arm, so ANCOVA cannot separate its effect; " +
			"use fewer covariates")
	}

	asTreated := slices.Concat(m.x, [][]float64{e.ones})
	mu1, mu0 := e.keep(), m.mean
	m.glm.Predict(mu1, asTreated)

	trial := e.rows(theTrial)
	est := &estimate{
		psi1:   stat.Mean(trial.of(mu1), trial.of(e.w)),
		psi0:   stat.Mean(trial.of(mu0), trial.of(e.w)),
		models: []*model{m},
		fitted: fittedValues{mu11: mu1, mu10: mu0},
	}

	est.influence = func(c1, c0 float64, _ bool) *influence {
		inf, byMu1, byMu0 := e.newInfluence(), e.temp(), e.temp()
		each := 1 / float64(trial.size())
		for i := range trial.size() {
			inf.base[i] = each * (c1*(mu1[i]-est.psi1) + c0*(mu0[i]-est.psi0))
			byMu1[i], byMu0[i] = each*c1, each*c0
		}

		gradient := make([]float64, len(asTreated))
		m.addGradient(gradient, asTreated, mu1, byMu1)
		m.addGradient(gradient, m.x, mu0, byMu0)
		m.throughCoefficients(gradient, trial.of(byMu1), inf)
		return inf
	}
	return est, nil
}

// parametric replaces an adaptive learner by linear or logistic main effects of the same covariates.
func (s modelSpec) parametric() modelSpec {
	if s.kind != adaptiveKind {
		return s
	}
	kind := linearKind
	if s.probability {
		kind = logisticKind
	}
	return modelSpec{kind: kind, probability: s.probability, terms: s.terms, key: fmt.Sprint(kind, s.terms)}
}

// pooledANCOVA is ancova-me or ancova-const: the arm's coefficient in a linear regression on all rows.
func (e *engine) pooledANCOVA(p *plan) (*estimate, error) {
	spec := modelSpec{kind: linearKind, terms: p.outcome.terms, key: fmt.Sprint(p.outcome.terms)}
	t := task{
		role: outcomeRole, name: string(p.Comparator), spec: spec, rows: everyone, y: e.y,
		extra: [][]float64{e.a}, extraNames: []string{"the arm"},
	}
	if p.Comparator == ANCOVAConst {
		t.extra, t.extraNames = append(t.extra, e.z), append(t.extraNames, "the source")
	}
	m, err := e.shared(t)
	if err != nil {
		return nil, err
	}
	armAt := len(m.x)
	if slices.ContainsFunc(m.glm.Aliased, func(j int) bool { return j >= armAt }) {
		return nil, errors.New("the covariates determine the arm or the source, so ANCOVA cannot separate its " +
			"effect; use fewer covariates")
	}
	coefficient := func(j int) *influence {
		inf, gradient := e.newInfluence(), make([]float64, len(m.glm.Coef))
		gradient[j] = 1
		m.throughCoefficients(gradient, e.temp(), inf)
		return inf
	}
	est := &estimate{psi1: stat.Mean(e.y[:e.treated], e.w[:e.treated]), models: []*model{m}}
	est.psi0 = est.psi1 - m.glm.Coef[armAt]
	est.influence = func(_, _ float64, _ bool) *influence { return coefficient(armAt) }
	if p.Comparator == ANCOVAConst {
		est.bMean, est.bInfluence = m.glm.Coef[armAt+1], func() *influence { return coefficient(armAt + 1) }
	}
	return est, nil
}
