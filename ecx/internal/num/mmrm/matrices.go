package mmrm

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func product(a, b mat.Matrix) *mat.Dense {
	var ab mat.Dense
	ab.Mul(a, b)
	return &ab
}

// between is F' A F.
func between(f, a mat.Matrix) *mat.Dense { return product(f.T(), product(a, f)) }

// traceOfProduct is tr(A'B).
func traceOfProduct(a, b *mat.Dense) float64 {
	return floats.Dot(a.RawMatrix().Data, b.RawMatrix().Data)
}

// factorize is nil unless the matrix is positive definite.
func factorize(a *mat.SymDense) *mat.Cholesky {
	var factor mat.Cholesky
	if !factor.Factorize(a) {
		return nil
	}
	return &factor
}

// solve and inverse ignore gonum's only complaint, of a large condition number. That
// depends on the units of the data, and the accuracy of a Cholesky factor does not.
func solve(a *mat.Cholesky, b *mat.VecDense) *mat.VecDense {
	var x mat.VecDense
	_ = a.SolveVecTo(&x, b)
	return &x
}

func inverse(a *mat.Cholesky) *mat.SymDense {
	var inverted mat.SymDense
	_ = a.InverseTo(&inverted)
	return &inverted
}
