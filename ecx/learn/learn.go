// Package learn holds the regression methods that package ecx can use for its
// outcome, propensity and residual models.
//
// [Linear], [Logistic] and [Spline] have a fixed set of coefficients: ecx fits
// them once and carries their uncertainty into its standard errors. Every other
// [Learner], a user's own included, is treated as adaptive and is cross-fitted.
package learn

import "context"

// A Learner estimates the mean of a response given covariates.
//
// Fit may be called from several goroutines at once. It must not change data,
// and must draw any random numbers from data.Seed.
type Learner interface {
	Fit(ctx context.Context, data Data) (Model, error)
}

// A Model is a fitted [Learner].
type Model interface {
	// Predict returns the estimated mean for each of n rows. x holds the same
	// columns as the Data that was fitted, and may hold none.
	Predict(x [][]float64, n int) []float64
}

// Data is what a [Learner] is fitted to.
type Data struct {
	// X holds the covariates by column: X[j][i] is covariate j of row i. There
	// is no intercept column, and categories arrive as two-valued indicators.
	X [][]float64
	// Y is the response.
	Y []float64
	// Probability says that the mean of Y lies between 0 and 1. Y itself may
	// leave that range, as the pseudo-outcomes of a binary outcome do.
	Probability bool
	// Seed fixes the learner's random choices.
	Seed uint64
}
