package glm

import (
	"math"
	"slices"
)

// Ridge is [Linear] with the penalty Σ penalties[j] × coefficient[j]² added to the sum of squares. That is least
// squares with one more row for each penalized column, whose response is 0. The fit's leverages
// and derivatives in Y are those of the penalized regression, for the problem's own rows.
func Ridge(p Problem, penalties, mean []float64) *Fit {
	n, columns := len(p.Y), len(p.X)
	extend := func(values []float64, fill float64) []float64 {
		return slices.Concat(values, slices.Repeat([]float64{fill}, columns))
	}

	extended := Problem{Y: extend(p.Y, 0)}
	if p.W != nil {
		extended.W = extend(p.W, 1)
	}
	for j, column := range p.X {
		column = extend(column, 0)
		column[n+j] = math.Sqrt(penalties[j])
		extended.X = append(extended.X, column)
	}

	fitted := make([]float64, n+columns)
	fit := Linear(extended, fitted)
	copy(mean, fitted)
	return fit
}
