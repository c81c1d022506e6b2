// Package vec has the few operations on numbers and vectors that gonum's floats lacks.
package vec

import (
	"math"
	"slices"
	"strconv"
)

// Fill sets every one of the values to v, and returns them.
func Fill(values []float64, v float64) []float64 {
	for i := range values {
		values[i] = v
	}
	return values
}

// Gather returns the values at the given rows, as values[rows] does in R.
func Gather[T any](values []T, rows []int) []T {
	return GatherTo(make([]T, len(rows)), values, rows)
}

// GatherTo is [Gather] into dst, which it returns.
func GatherTo[T any](dst, values []T, rows []int) []T {
	for i, row := range rows {
		dst[i] = values[row]
	}
	return dst
}

// Sequence returns 0, 1, …, n − 1.
func Sequence(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// Indicator is 1 if the condition holds, and otherwise 0.
func Indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// ToDigits rounds to so many significant decimal digits. With 12, it turns 0.30000000000000004 into 0.3.
func ToDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// FirstNotFinite is the index of the first value that is NaN or infinite, or −1 if there is none.
func FirstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(v float64) bool { return !Finite(v) })
}

// Varies reports whether the values are not all equal.
func Varies(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

// Distinct returns the different values in order, or nil if there are more than limit.
func Distinct(values []float64, limit int) []float64 {
	var distinct []float64
	for _, v := range values {
		distinct = Union(distinct, v)
		if len(distinct) > limit {
			return nil
		}
	}

	slices.Sort(distinct)
	return distinct
}

// Median is the middle value, or the mean of the middle two. There must be at least one.
func Median(values []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return sorted[(n-1)/2]/2 + sorted[n/2]/2
}

// Union appends the items that a short list does not yet hold, as R's union does.
func Union[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
