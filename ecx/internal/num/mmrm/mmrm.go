// Package mmrm fits the mixed model for repeated measures. For patient i at visit j,
//
//	y_ij = μ_j + τ_j A_i + β_j' x_i + γ' z_i + ε_ij,    ε_i ~ N(0, Σ)
//
// where A is the arm, the covariates x have a slope at each visit, and the covariates z have one for all. Σ is
// unstructured, is shared by the arms, and is estimated by restricted maximum likelihood (REML).
//
// Patients who were seen at the same visits share every matrix, so the data are read once into sums of
// squares and products for each such pattern. No later step takes longer with more patients.
package mmrm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Data are a trial's patients. Each column has a value for each of them.
type Data struct {
	// Visits names the visits. Outcomes has a column for each, with NaN where it was missed.
	Visits   []string
	Outcomes [][]float64
	// Arm is 1 for the treated and 0 for the controls.
	Arm        []float64
	Covariates []Covariate
}

// A Covariate is one column of the model, known at baseline.
type Covariate struct {
	Name   string
	Values []float64
	// Common gives it one slope for all the visits.
	Common bool
}

// An Alias is a covariate that has no slope at a visit, as the others determine it among the patients seen there.
type Alias struct {
	Covariate string
	// Visit is empty for a common slope.
	Visit string
}

// A Fit is the model at the maximum of its restricted likelihood.
type Fit struct {
	// Deviance is −2 times the restricted log-likelihood, with its constant, as SAS and R give it.
	Deviance   float64
	Iterations int
	Aliased    []Alias

	at *point
	// hessian is the Cholesky factor of the deviance's second derivatives.
	hessian *mat.Cholesky
}

// New fits the model. If that cannot be done it says why, and tries no other covariance.
func New(ctx context.Context, data Data) (*Fit, error) {
	m, err := newModel(data)
	if err != nil {
		return nil, err
	}
	return m.maximize(ctx)
}

// Covariance is Σ, with a row and a column for each visit.
func (f *Fit) Covariance() [][]float64 {
	rows := make([][]float64, f.at.visits)
	for j := range rows {
		rows[j] = mat.Row(nil, j, f.at.sigma)
	}
	return rows
}

// Means are the arms' least-squares means at a visit: their fitted outcomes at the mean covariates of all the patients.
func (f *Fit) Means(visit int) (treated, control float64) {
	m, coefficients := f.at.model, f.at.byVisit(f.at.beta)
	control = m.outcomeMeans[visit] + coefficients.At(interceptColumn, visit)
	return control + coefficients.At(m.armColumn(), visit), control
}

// A Contrast is a weighted sum of the visits' effects, c'β, with its model-based standard error √(c'Cc).
// C = (X'V⁻¹X)⁻¹ is the covariance of the coefficients.
type Contrast struct {
	Estimate, SE float64
	// DF is Satterthwaite's degrees of freedom.
	DF float64

	at *point
	// weights is c, and direction is Cc.
	weights, direction *mat.VecDense
}

// Contrast is Σ weight_j τ_j, with a weight for each visit.
//
// With v = c'Cc, g its gradient in the parameters of Σ, and H the Hessian of the deviance, the variance
// of v is about 2 g'H⁻¹g. Matching a scaled chi-square to that gives
//
//	df = v² / g'H⁻¹g
func (f *Fit) Contrast(weights []float64) Contrast {
	p := f.at
	c := Contrast{at: p, weights: mat.NewVecDense(p.coefficients, nil), direction: &mat.VecDense{}}
	for visit, weight := range weights {
		c.weights.SetVec(p.place[visit][p.armColumn()], weight)
	}
	c.direction.MulVec(p.betaCovariance, c.weights)

	variance := c.Covariance(c)
	relative := p.varianceGradient(c.direction)
	relative.ScaleVec(1/variance, relative)

	c.Estimate, c.SE = mat.Dot(c.weights, p.beta), math.Sqrt(variance)
	c.DF = 1 / mat.Dot(relative, solve(f.hessian, relative))
	return c
}

// Effect is the contrast of the arms at one visit.
func (f *Fit) Effect(visit int) Contrast {
	weights := make([]float64, f.at.visits)
	weights[visit] = 1
	return f.Contrast(weights)
}

// Covariance is that of two contrasts of one fit.
func (c Contrast) Covariance(other Contrast) float64 { return mat.Dot(c.weights, other.direction) }

// Influence is each patient's share of the contrast's error, c'C X_i' V_i⁻¹ r_i for the residuals r, with Σ
// taken as known. It is 0 for a patient who was never seen.
func (c Contrast) Influence() []float64 {
	p := c.at
	influence := make([]float64, len(p.data.Arm))
	slopes, direction := mat.DenseCopyOf(p.byVisit(p.beta).T()), p.byVisit(c.direction)
	x, y := make([]float64, p.columns), make([]float64, p.visits)

	var loadings mat.Dense
	for g, pattern := range p.patterns {
		loadings.Mul(p.precisions[g], direction.T())
		for _, i := range pattern.patients {
			p.row(i, x, y)
			for _, visit := range pattern.seen {
				residual := y[visit] - floats.Dot(slopes.RawRowView(visit), x)
				influence[i] += residual * floats.Dot(loadings.RawRowView(visit), x)
			}
		}
	}
	return influence
}
