package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// This file says which slopes a regression that completes outcomes may have.

// covariatesIn gives the columns that a study of one source's rows alone would have.
func covariatesIn(s *sample.Sample, source sample.Rows) [][]float64 {
	return s.Columns(s.IndependentIn(source, vec.Sequence(len(s.X))))
}

// canBear reports whether a model has enough cases for its slopes. They need as many as a Cox model's do.
func canBear(cases float64, slopes int) bool {
	return cases >= survival.HitsPerCoefficient*float64(slopes)
}
