package nuisance

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// An estimate and its models solve one stack of estimating equations, and the
// sandwich variance of M-estimation applies to the stack. Its bread is
// triangular, since each model depends only on earlier ones. So no large matrix
// is inverted, and the chain rule is followed backwards instead:
//
//  1. The estimator gives its derivative in each model's predictions.
//  2. That gives its gradient d in the model's coefficients β.
//  3. With I the model's information matrix, row i moves the estimate through β by
//
//	d′ I⁻¹ xᵢ (yᵢ − fittedᵢ)
//
// Throughout, a vector named dSomething is the derivative of the estimate in
// Something, row by row. No function here changes such a vector.

// An Influence is each row's share of an estimate's error: the influence function, divided by n.
// The sandwich variance is Σ (FromDesign + FromResidual)².
type Influence struct {
	// FromDesign comes from the row's covariates, source and arm.
	FromDesign []float64
	// FromResidual comes from its outcome's residual, which small samples shrink.
	FromResidual []float64
	// DerivativeInY is the derivative of the estimate in the row's outcome.
	DerivativeInY []float64
	// DerivativeInB is its derivative in a constant that is added to an assumed b.
	DerivativeInB float64
	// FromCompletion is set for an estimate of several completed outcomes; see [Influence.AddThroughCompletion].
	FromCompletion []float64
	// Changes is set if the estimate was refitted without each cluster.
	Changes Changes

	// OfWholeEvents asks for derivatives that hold for a change of a whole event; see [Model.pad].
	OfWholeEvents bool
}

// An InfluenceFunc fills in the influence of one quantity, which starts at zero.
// It may take vectors from scratch, and they last until it returns.
type InfluenceFunc func(influence *Influence, scratch *sample.Workspace)

// Evaluate computes the influence of n rows afresh, in the workspace. The caller owns it.
func (fill InfluenceFunc) Evaluate(n int, work *sample.Workspace) *Influence {
	influence := &Influence{FromDesign: work.Zeros(n), FromResidual: work.Zeros(n), DerivativeInY: work.Zeros(n)}
	sample.WithWorkspace(func(scratch *sample.Workspace) { fill(influence, scratch) })
	return influence
}

// Quantity is an estimate with this influence, whose vectors it takes over.
func (influence *Influence) Quantity(value float64) design.Quantity {
	floats.Add(influence.FromDesign, influence.FromResidual)
	return design.Quantity{
		Value: value, Total: influence.FromDesign,
		FromResidual: influence.FromResidual, DerivativeInY: influence.DerivativeInY,
	}
}

// AddThroughCompletion adds to dst what each row's residuals do by moving the models that completed the outcomes of s.
func (influence *Influence) AddThroughCompletion(dst []float64, s *sample.Sample) {
	switch {
	case influence.FromCompletion != nil:
		floats.Add(dst, influence.FromCompletion)
	case s.Completion != nil:
		for i, added := range s.Completion.ThroughModel {
			dst[i] += influence.DerivativeInY[i] * added
		}
	}
}

// OfWholeEvents is the same quantity, with [Influence.OfWholeEvents] set.
func (fill InfluenceFunc) OfWholeEvents() InfluenceFunc {
	return func(influence *Influence, scratch *sample.Workspace) {
		influence.OfWholeEvents = true
		fill(influence, scratch)
	}
}

// pad is what a logistic model of the outcome adds to each p (1 − p) in its derivatives, if they are for whole events.
//
// A derivative is for a vanishing change in an outcome. Near separation the fit is sure of nearly every patient,
// so its information is next to nothing, and a derivative can be a thousand times what a changed outcome really
// does. That change would itself bring information. So each row gets that of half an event in the model's
// smallest group. The gradient gets the same, which leaves the weights of a plain mean at 1 / n.
func (m *Model) pad(influence *Influence) float64 {
	if !influence.OfWholeEvents || m.Task.Target != Outcome || m.Task.Spec.Link == glm.Identity {
		return 0
	}

	smallest := m.Rows.Len()
	for _, run := range m.sample.RunsWithin(m.Rows) {
		smallest = min(smallest, run.Rows.Len())
	}
	return 0.5 / float64(smallest)
}

// fitFor is the fit whose information goes with an influence.
func (m *Model) fitFor(influence *Influence) *glm.Fit {
	pad := m.pad(influence)
	if pad == 0 {
		return m.GLM
	}
	if m.padded == nil {
		m.padded = m.GLM.Padded(pad)
	}
	return m.padded
}

// ThroughMean adds the influence that comes of fitting the model, given the derivative in m.Mean.
//
// A nil model stands for a known function, and adds nothing. Nor does a
// cross-fitted one: the estimators are Neyman orthogonal, so its error cancels to first order.
func (m *Model) ThroughMean(influence *Influence, dMean []float64) {
	if m != nil && !m.Task.Spec.CrossFitted() {
		m.ThroughCoefficients(influence, m.Gradient(influence, m.X, m.Mean, dMean))
	}
}

// Gradient is the derivative in the model's coefficients, given the derivative in
// the predictions mean that they make from the columns x. Columns that x lacks at its end count as zero.
//
//	Σ dMeanᵢ xᵢ                      for a linear model
//	Σ dMeanᵢ meanᵢ (1 − meanᵢ) xᵢ    for a logistic one
func (m *Model) Gradient(influence *Influence, x [][]float64, mean, dMean []float64) []float64 {
	gradient, pad := make([]float64, len(m.GLM.Coef)), m.pad(influence)

	sample.WithWorkspace(func(work *sample.Workspace) {
		dLinearPredictor := dMean
		if link := m.Task.Spec.Link; link != glm.Identity {
			dLinearPredictor = work.Copy(dMean)
			for i, mu := range mean {
				dLinearPredictor[i] *= link.Variance(mu) + pad
			}
		}

		for j, column := range x {
			gradient[j] = floats.Dot(column, dLinearPredictor)
		}
	})
	return gradient
}

// ThroughCoefficients is [Model.ThroughMean], given the gradient in the coefficients.
func (m *Model) ThroughCoefficients(influence *Influence, gradient []float64) {
	sample.WithWorkspace(func(work *sample.Workspace) {
		m.ThroughResponses(influence, m.DerivativeInResponses(influence, gradient, work))
	})
}

// DerivativeInResponses is d′ I⁻¹ xᵢ for each of m.Rows, where d is the gradient in the coefficients.
func (m *Model) DerivativeInResponses(influence *Influence, gradient []float64, work *sample.Workspace) []float64 {
	dResponse := work.Zeros(m.Rows.Len())
	m.fitFor(influence).DerivativeInY(dResponse, gradient)
	return dResponse
}

// ThroughResponses is [Model.ThroughMean], given the derivative in the response of each of m.Rows.
func (m *Model) ThroughResponses(influence *Influence, dResponse []float64) {
	part := m.Rows.Of(influence.FromDesign)
	if m.Task.Target == Outcome {
		part = m.Rows.Of(influence.FromResidual)
		floats.Add(m.Rows.Of(influence.DerivativeInY), dResponse)
	}

	y := m.Rows.Of(m.Y)
	for i, derivative := range dResponse {
		part[i] += derivative * (y[i] - m.Fitted[i])
	}
}
