package ecx

import (
	"gonum.org/v1/gonum/floats"
)

// The stacked sandwich is computed backwards. An estimate knows its derivative
// in each model's predictions; the model turns that into each row's pull through
// its estimating equations, and passes on what depends on earlier models. The
// stacked system is triangular, so this equals inverting its whole bread.

// An influence is each row's share of an estimate's error. The sum of the
// squares of base + outcome is the sandwich variance.
type influence struct {
	// base comes from the covariates, the source and the arm.
	base []float64
	// outcome comes from the outcome's residuals, which small samples shrink.
	outcome []float64
	// slope is the derivative of the estimate in the row's outcome.
	slope []float64
	// byB is the derivative of the estimate in a known constant b.
	byB float64
}

func (e *engine) newInfluence() *influence {
	return &influence{base: e.temp(), outcome: e.temp(), slope: e.temp()}
}

// addGradient adds to gradient the derivative in the coefficients of the columns
// x, given the derivative in mean, the predictions made from x. It overwrites byMean.
func (m *model) addGradient(gradient []float64, x [][]float64, mean, byMean []float64) {
	if m.spec.probability {
		for i, mu := range mean {
			byMean[i] *= mu * (1 - mu)
		}
	}
	for j, column := range x {
		gradient[j] += floats.Dot(column, byMean)
	}
}

// throughMean adds the model's part of the influence, given the estimate's
// derivative in m.mean, which it overwrites. It returns the derivative in each
// response of m.span, or nil for a cross-fitted model, whose error the
// estimator's orthogonality cancels to first order.
func (e *engine) throughMean(m *model, byMean []float64, inf *influence) []float64 {
	if m == nil || m.glm == nil {
		return nil
	}
	gradient := make([]float64, len(m.glm.Coef))
	m.addGradient(gradient, m.x, m.mean, byMean)
	return m.throughCoefficients(gradient, m.span.of(byMean), inf)
}

// throughCoefficients is throughMean given the derivative in the coefficients. It returns pull, filled in.
func (m *model) throughCoefficients(gradient, pull []float64, inf *influence) []float64 {
	m.glm.Pull(pull, gradient)
	y, part := m.span.of(m.y), m.span.of(inf.base)
	if m.role <= pseudoRole {
		part = m.span.of(inf.outcome)
		floats.Add(m.span.of(inf.slope), pull)
	}
	for i, c := range pull {
		part[i] += c * (y[i] - m.fitted[i])
	}
	return pull
}

// hat is the leverage of each row of m.span, or nil for a cross-fitted model.
func (m *model) hat() []float64 {
	if m.leverage == nil && m.glm != nil {
		m.leverage = make([]float64, m.span.size())
		m.glm.Leverage(m.leverage)
	}
	return m.leverage
}
