package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// ElasticNet is penalized regression on standardized main effects, logistic for
// a probability and otherwise linear. It minimises the mean loss (half the
// squared error, or minus the log likelihood) plus
//
//	Lambda * (Alpha*|b|₁ + (1-Alpha)/2*|b|₂²)
//
// As in glmnet, the ridge term of a linear model is divided by the response's
// standard deviation, so that the response's units do not matter.
type ElasticNet struct {
	// Alpha is the lasso's share of the penalty, up to 1. Zero means 0.5.
	Alpha float64
	// Lambda is the penalty. Zero chooses it by cross-validated squared error.
	Lambda float64
	// Folds is the number of folds that choose Lambda. Zero means 5.
	Folds int
}

// Lasso is [ElasticNet] with Alpha 1.
type Lasso struct {
	// Lambda is the penalty. Zero chooses it by cross-validated squared error.
	Lambda float64
	// Folds is the number of folds that choose Lambda. Zero means 5.
	Folds int
}

// Fit implements [Learner].
func (l Lasso) Fit(ctx context.Context, data Data) (Model, error) {
	return ElasticNet{Alpha: 1, Lambda: l.Lambda, Folds: l.Folds}.Fit(ctx, data)
}

// Fit implements [Learner].
func (e ElasticNet) Fit(ctx context.Context, data Data) (Model, error) {
	alpha, folds := cmp.Or(e.Alpha, 0.5), cmp.Or(e.Folds, 5)
	if !(alpha > 0 && alpha <= 1) || !(e.Lambda >= 0) || folds < 2 {
		return nil, fmt.Errorf("the elastic net has Alpha %g, Lambda %g and %d folds; "+
			"use Alpha from 0 to 1, Lambda of 0 or more, and 2 folds or more", alpha, e.Lambda, folds)
	}
	if err := data.check(); err != nil {
		return nil, err
	}
	d := newDescent(data, alpha)
	path := d.path()
	if e.Lambda > 0 {
		return d.fitAt(ctx, path, e.Lambda)
	}

	errors, err := crossValidate(ctx, data, alpha, path, min(folds, len(data.Y)))
	if err != nil {
		return nil, err
	}
	return d.fitTowards(path[:floats.MinIdx(errors)+1]), ctx.Err()
}

// fitAt solves at a penalty that the user set, by way of the larger ones on the path.
func (d *descent) fitAt(ctx context.Context, path []float64, chosen float64) (Model, error) {
	for _, lambda := range path {
		if lambda > chosen {
			d.solve(lambda, pathTolerance)
		}
	}
	if !d.solve(chosen, finalTolerance) {
		return nil, fmt.Errorf("the elastic net has no solution at Lambda %g; use a larger one, or learn.Linear",
			chosen)
	}
	return d.model(), ctx.Err()
}

// fitTowards solves at the path's last penalty. Cross-validation may choose one
// that every fold can solve and the whole data cannot, and the model is then
// that of the smallest penalty with a solution.
func (d *descent) fitTowards(path []float64) Model {
	solved := d.model()
	for k, lambda := range path {
		tolerance := pathTolerance
		if k == len(path)-1 {
			tolerance = finalTolerance
		}
		if !d.solve(lambda, tolerance) {
			break
		}
		solved = d.model()
	}
	return solved
}

// crossValidate returns the held-out squared error at each penalty.
func crossValidate(ctx context.Context, data Data, alpha float64, path []float64, folds int) ([]float64, error) {
	errors := make([]float64, len(path))
	if folds < 2 {
		return errors, nil
	}

	order := rand.New(rand.NewPCG(data.Seed, 1)).Perm(len(data.Y))
	for fold := range folds {
		var trainRows, testRows []int
		for row, position := range order {
			if position%folds == fold {
				testRows = append(testRows, row)
			} else {
				trainRows = append(trainRows, row)
			}
		}

		d, test := newDescent(data.subset(trainRows), alpha), data.subset(testRows)
		solved := true
		for k, lambda := range path {
			if err := ctx.Err(); err != nil {
				return nil, err
			}

			// Pseudo-outcomes can leave small penalties without a solution.
			solved = solved && d.solve(lambda, pathTolerance)
			if !solved {
				errors[k] = math.Inf(1)
				continue
			}
			miss := floats.Distance(d.model().Predict(test.X, len(test.Y)), test.Y, 2)
			errors[k] += miss * miss
		}
	}
	return errors, nil
}
