package learn

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/spline"
	"github.com/ecxstats/go-ecx/ecx/internal/text/limit"
)

// Linear is least squares on the covariates' main effects, whatever the response.
type Linear struct{}

// Logistic is logistic regression on main effects. It takes any real response,
// and uses Firth's penalty if the data are separated, with the intercept then
// refitted so that the predictions average to the response.
type Logistic struct{}

// Spline is an additive model of natural cubic splines, with knots at quantiles
// as in R's ns. It is logistic for a probability and otherwise linear. A
// covariate with no more than DF distinct values enters as a straight line.
type Spline struct {
	// DF is the number of coefficients for each covariate. Zero means 3.
	DF int
}

// Fit implements [Learner].
func (Linear) Fit(_ context.Context, data Data) (Model, error) { return fitRegression(data, 1, false) }

// Fit implements [Learner].
func (Logistic) Fit(_ context.Context, data Data) (Model, error) { return fitRegression(data, 1, true) }

// Fit implements [Learner].
func (s Spline) Fit(_ context.Context, data Data) (Model, error) {
	if s.DF < 0 || s.DF > limit.SplineDF {
		return nil, fmt.Errorf("Spline.DF is %d; use a positive number, up to %d", s.DF, limit.SplineDF)
	}
	return fitRegression(data, cmp.Or(s.DF, spline.DefaultDF), data.Probability)
}

type regression struct {
	scalings []glm.Scaling
	knots    [][]float64
	fit      *glm.Fit
}

func fitRegression(data Data, df int, logistic bool) (Model, error) {
	if err := data.check(); err != nil {
		return nil, err
	}

	columns, scalings := standardized(data.X)
	r := &regression{scalings: scalings}
	for _, column := range columns {
		r.knots = append(r.knots, spline.Knots(column, df))
	}

	n := len(data.Y)
	problem := glm.Problem{X: r.design(data.X, n), Y: data.Y}
	if !logistic {
		r.fit = glm.Linear(problem, make([]float64, n))
		return r, nil
	}

	var err error
	r.fit, err = glm.Logistic(problem, nil, make([]float64, n), make([]float64, n))
	if err != nil {
		return nil, fmt.Errorf("%w; use learn.Linear for a response this far outside 0 to 1", err)
	}
	if r.fit.Separation != nil {
		r.fit.Recentre()
	}
	return r, nil
}

func (r *regression) design(x [][]float64, n int) [][]float64 {
	design := [][]float64{slices.Repeat([]float64{1}, n)}
	for j, scaling := range r.scalings {
		column := make([]float64, n)
		for i := range column {
			column[i] = scaling.Apply(x[j][i])
		}
		design = append(append(design, column), spline.Curves(column, r.knots[j])...)
	}
	return design
}

func (r *regression) Predict(x [][]float64, n int) []float64 {
	mean := make([]float64, n)
	r.fit.Predict(mean, r.design(x, n))
	return mean
}
