package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// countObservedRowsOnly is for an outcome that is missing for some patients, whose completed values show
// nothing of the variance. In a group of n with k observed, each of those has n / k times the leverage,
// and they alone count toward the degrees of freedom. For a plain mean that gives the leverage 1 / k
// and k − 1 degrees of freedom, as the complete cases would have.
//
// A row's own 1 / p would not do for n / k. The error of a row with a large weight
// is in the estimate and its variance alike, and the interval would cover far too often.
func (c *Correction) countObservedRowsOnly(work *sample.Workspace) {
	// A group has at least two observed outcomes, so this takes no leverage past a half.
	const mostLeverage = 0.5

	s := c.sample
	if s.Completion == nil || !s.Completion.OfMissing {
		return
	}

	c.varianceWeight = work.Zeros(s.N)
	for _, run := range s.Runs() {
		rows := run.Rows
		standsFor := float64(rows.Len()) / float64(rows.Len()-floats.Count(math.IsNaN, rows.Of(s.Completion.Recorded)))

		for i := rows.Start; i < rows.End; i++ {
			if leverage := 1 - c.oneMinusLeverage[i]; !math.IsNaN(s.Completion.Recorded[i]) {
				c.oneMinusLeverage[i] = 1 - max(leverage, min(leverage*standsFor, mostLeverage))
				c.varianceWeight[i] = standsFor * standsFor
			}
		}
	}
}

// expectedVariance is that of row i's outcome under the model, up to a common factor.
func (c *Correction) expectedVariance(i int) float64 {
	if c.varianceWeight != nil {
		return c.variance[i] * c.varianceWeight[i]
	}
	return c.variance[i]
}
