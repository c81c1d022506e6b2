package infer

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Fieller's (1954) interval for a ratio of means inverts T, the studentized ψ1 − ratio × ψ0. That is a difference, to
// which the allowance for skewness applies as it stands. With v1 and v0 the variances of log ψ1 and
// log ψ0, and SE that of their difference, the studentized logarithm of the ratio is to second order
//
//	T + κ T² / 2,   where κ = (v1 − v0) / SE
//
// So if the arms differ in size, an interval that is symmetric in the logarithm is too short on one side.

// curvatureOfRatio is κ. What the covariates give both arms' variances cancels.
func curvatureOfRatio(groups sample.PerGroup[groupErrors], se float64) float64 {
	partOf := func(g groupErrors) float64 { return g.variance * g.squares }
	return (partOf(groups.Treated) - partOf(groups.Control) - partOf(groups.External)) / se
}

// bent takes a margin of T to that of the logarithm. The side that it shortens has Fieller's own limit for a ratio
// with one uncertain mean. On the other side that limit may be infinite, so the series stops at its second term.
func bent(t, kappa float64) float64 {
	u := kappa * t
	switch {
	case u > 0:
		return t * (1 + u/2)
	case u < 0:
		return -math.Log1p(-u) / kappa
	}
	return t
}

// unbent is the inverse of bent.
func unbent(margin, kappa float64) float64 {
	u := kappa * margin
	switch {
	case u > 0:
		return 2 * margin / (1 + math.Sqrt(1+2*u))
	case u < 0:
		return -math.Expm1(-u) / kappa
	}
	return margin
}
