package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// countObservedRowsOnly is for an outcome that is missing for some patients, whose completed values show
// nothing of the variance. In a group of n with k observed, each of those has n / k times the leverage,
// and they alone count toward the degrees of freedom. For a plain mean that gives the leverage 1 / k
// and k − 1 degrees of freedom, as the complete cases would have.
// A row's leverage in the model that completed the outcomes is taken instead, if that is more.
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
				raised := max(leverage*standsFor, s.Completion.Leverage[i])
				c.oneMinusLeverage[i] = 1 - max(leverage, min(raised, mostLeverage))
				c.varianceWeight[i] = standsFor * standsFor
			}
		}
	}
}

// expectedVariance is that of row i's outcome under the model, up to a common factor.
func (c *Correction) expectedVariance(i int) float64 { return c.variance[i] * c.weightOfVariance(i) }

// weightOfVariance is 1 unless outcomes are missing.
func (c *Correction) weightOfVariance(i int) float64 {
	if c.varianceWeight == nil {
		return 1
	}
	return c.varianceWeight[i]
}
