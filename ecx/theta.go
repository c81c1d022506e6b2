package ecx

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A thetaFit is b(X) = θ'B(X), where B is 1 and some standardized covariates.
type thetaFit struct {
	terms []int
	basis [][]float64
	coef  []float64
	// aliased lists the entries of coef that the data cannot determine.
	aliased []int
	// model is the regression whose coefficients include θ.
	model *model
	// back adds to an influence, given the derivative in coef.
	back func(gradient []float64, inf *influence)

	// The rest is set by FWL: its two models, and b for every row.
	u, v *model
	b    []float64
}

func (e *engine) newTheta(p *plan) (*thetaFit, error) {
	t := &thetaFit{terms: p.biasTerms, basis: append([][]float64{e.ones}, e.columns(p.biasTerms)...)}
	for _, g := range []population{trialControls, externalControls} {
		if n := e.rows(g).size(); n <= len(t.basis) {
			return nil, fmt.Errorf("b(X) has %s and the %s have only %s; use a simpler b(X), or assume its value", words.Count(len(t.basis), "parameter"), g, words.Count(n, "patient"))
		}
	}
	return t, nil
}

var errSourceDetermined = errors.New("among the controls the covariates determine the source, so b(X) cannot be told from their effect. " + overlapAdvice + ". Use fewer covariates")

// adopt takes θ from m's coefficients, starting at first.
func (t *thetaFit) adopt(m *model, first int) error {
	t.model, t.coef = m, m.glm.Coef[first:]
	for _, j := range m.glm.Aliased {
		if j >= first {
			t.aliased = append(t.aliased, j-first)
		}
	}
	if slices.Contains(t.aliased, 0) {
		return errSourceDetermined
	}
	return nil
}

// fitFWL regresses U = Y - E[Y|X] on V = Z - E[Z|X] times the basis, among the controls.
func (e *engine) fitFWL(p *plan) (*thetaFit, error) {
	t, err := e.newTheta(p)
	if err != nil {
		return nil, err
	}
	if t.u, err = e.outcomeModel(p.u, allControls); err != nil {
		return nil, err
	}
	if t.v, err = e.sourceModel(p.v, allControls); err != nil {
		return nil, err
	}
	controls := e.rows(allControls)
	u, v := floats.SubTo(e.keep(), e.y, t.u.mean), floats.SubTo(e.keep(), e.z, t.v.mean)
	if floats.Norm(controls.of(v), 2) < 1e-6 || (t.v.glm != nil && t.v.glm.Separation != nil && t.v.glm.Separation.Complete) {
		return nil, errSourceDetermined
	}
	x, names := [][]float64{v}, []string{"the source"}
	for _, j := range t.terms {
		// A covariate that is constant within a source has no slope there to compare.
		column := e.keep()
		if varies(e.rows(trialControls).of(e.x[j])) && varies(e.rows(externalControls).of(e.x[j])) {
			floats.MulTo(column, v, e.x[j])
		}
		x, names = append(x, column), append(names, "the source by "+e.study.terms[j].name)
	}
	m := &model{task: task{role: outcomeRole, name: fmt.Sprintf("fwl %q %q %v", p.u.key, p.v.key, t.terms), spec: meanOnly, rows: allControls, y: u}, span: controls}
	m.fitted = e.kept.get(controls.size())
	if err := e.solve(m, x); err != nil {
		return nil, err
	}
	if err := errors.Join(t.adopt(m, 0), e.reviewFit(m, names)); err != nil {
		return nil, err
	}
	t.b = e.keep()
	glm.Combine(t.b, t.basis, t.coef)
	t.back = func(gradient []float64, inf *influence) { e.backThroughFWL(t, v, gradient, inf) }
	return t, nil
}

func varies(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

// backThroughFWL differentiates θ's equations, the sum of B V (U - V b), in θ and in both residuals.
func (e *engine) backThroughFWL(t *thetaFit, v, gradient []float64, inf *influence) {
	defer e.scratch.releaseTo(e.scratch.used)
	m, byU, byV := t.model, e.temp(), e.temp()
	pull := m.throughCoefficients(gradient, m.span.of(byU), inf)
	weight := m.span.of(byV)
	glm.Combine(weight, glm.Slice(t.basis, m.span.lo, m.span.hi), m.glm.Solve(gradient))
	for k := range pull {
		i := m.span.lo + k
		pull[k] = -pull[k]
		weight[k] *= 2*v[i]*t.b[i] - m.y[i]
	}
	e.throughMean(t.u, byU, inf)
	e.throughMean(t.v, byV, inf)
}

// contrasts names the entries of θ in the covariates' own units, with the weights that give each from coef.
func (t *thetaFit) contrasts(terms []term) (names []string, weights [][]float64) {
	intercept := make([]float64, len(t.coef))
	intercept[0] = 1
	names, weights = []string{"intercept"}, [][]float64{intercept}
	for k, j := range t.terms {
		if slices.Contains(t.aliased, k+1) {
			continue
		}
		slope := make([]float64, len(t.coef))
		slope[k+1], intercept[k+1] = 1/terms[j].Spread, terms[j].Apply(0)
		names, weights = append(names, terms[j].name), append(weights, slope)
	}
	return names, weights
}
