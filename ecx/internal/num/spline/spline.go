// Package spline builds natural cubic spline bases.
package spline

import (
	"math"
	"slices"
)

// DefaultDF is the number of columns for each covariate unless another is asked for.
const DefaultDF = 3

// Knots places df+1 knots at evenly spaced quantiles of x, as R's ns does. Ties
// give fewer, and a covariate with few distinct values gives none and stays linear.
func Knots(x []float64, df int) []float64 {
	sorted := slices.Sorted(slices.Values(x))
	knots := make([]float64, df+1)
	for k := range knots {
		whole, part := math.Modf(float64(k*(len(x)-1)) / float64(df))
		i := int(whole)
		knots[k] = sorted[i] + part*(sorted[min(i+1, len(x)-1)]-sorted[i])
	}
	if len(slices.Compact(sorted)) <= df {
		return nil
	}
	return slices.Compact(knots)
}

// Curves returns the columns that, with 1 and x, span the natural splines on knots.
func Curves(x, knots []float64) [][]float64 {
	if len(knots) < 3 {
		return nil
	}
	last, beforeLast := knots[len(knots)-1], knots[len(knots)-2]
	cube := func(v float64) float64 { v = max(v, 0); return v * v * v }
	piece := func(v, knot float64) float64 { return (cube(v-knot) - cube(v-last)) / (last - knot) }
	width := last - knots[0]
	curves := make([][]float64, len(knots)-2)
	for k := range curves {
		curves[k] = make([]float64, len(x))
		for i, v := range x {
			curves[k][i] = (piece(v, knots[k]) - piece(v, beforeLast)) / width
		}
	}
	return curves
}
