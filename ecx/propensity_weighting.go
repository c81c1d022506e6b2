package ecx

import "errors"

var errInfiniteWeight = errors.New("an external control has infinite weight. " + overlapAdvice +
	". Use fewer covariates")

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
		return nil, errInfiniteWeight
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
