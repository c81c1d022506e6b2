package ecx

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// weightByPropensity is ps: the treated mean against the controls' weighted mean.
func (e *engine) weightByPropensity(p *plan) (*estimate, error) {
	if p.source.kind == adaptiveKind {
		return nil, badOptions("there is no valid interval with a cross-fitted source model; use a logistic or spline one, or an augmented estimator")
	}
	source, err := e.sourceModel(p.source, everyone)
	if err != nil {
		return nil, err
	}
	treated, err := e.outcomeModel(meanOnly, theTreated)
	if err != nil {
		return nil, err
	}
	weight := func(i int) float64 {
		if i < e.trial {
			return 1
		}
		return source.mean[i] / (1 - source.mean[i])
	}
	est := &estimate{psi1: treated.mean[0], helpers: []*model{source}, fitted: fittedValues{eZ: source.mean}}
	total := 0.0
	for i := e.treated; i < e.n; i++ {
		total += e.w[i] * weight(i)
		est.psi0 += e.w[i] * weight(i) * e.y[i]
	}
	if est.psi0 /= total; !finite(est.psi0) {
		return nil, fmt.Errorf("an external control has infinite weight. %s. Use fewer covariates", overlapAdvice)
	}
	// A weighted mean is a regression on a constant, whose leverages are the weights' shares.
	controls := &model{task: task{rows: allControls, y: e.y}, span: e.rows(allControls)}
	controls.fitted, controls.leverage = fill(e.kept.get(controls.span.size()), est.psi0), e.kept.get(controls.span.size())
	for k := range controls.leverage {
		controls.leverage[k] = weight(e.treated+k) / total
	}
	est.models = []*model{treated, controls}
	est.influence = func(c1, c0 float64, _ bool) *influence {
		inf, byZ := e.newInfluence(), e.temp()
		treated.throughCoefficients([]float64{c1}, treated.span.of(e.temp()), inf)
		for i := e.treated; i < e.n; i++ {
			inf.slope[i] = c0 * weight(i) / total
			if inf.outcome[i] = inf.slope[i] * (e.y[i] - est.psi0); i >= e.trial {
				rest := 1 - source.mean[i]
				byZ[i] = c0 * (e.y[i] - est.psi0) / (total * rest * rest)
			}
		}
		e.throughMean(source, byZ, inf)
		return inf
	}
	return est, nil
}

// ancova is the arm's coefficient in a linear regression on all rows.
func (e *engine) ancova(p *plan) (*estimate, error) {
	spec := modelSpec{kind: linearKind, terms: p.outcome.terms, key: fmt.Sprint(p.outcome.terms)}
	t := task{role: outcomeRole, name: string(p.Comparator), spec: spec, rows: everyone, y: e.y, extra: [][]float64{e.a}, extraNames: []string{"the arm"}}
	if p.Comparator == ANCOVAConst {
		t.extra, t.extraNames = append(t.extra, e.z), append(t.extraNames, "the source")
	}
	m, err := e.shared(t)
	if err != nil {
		return nil, err
	}
	armAt := len(m.x)
	if slices.ContainsFunc(m.glm.Aliased, func(j int) bool { return j >= armAt }) {
		return nil, errors.New("the covariates determine the arm or the source, so ANCOVA cannot separate its effect; use fewer covariates")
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
