package sample

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// SplitTrialTerms parts some columns into those that the sources share, and those that only the trial has.
func (s *Sample) SplitTrialTerms(terms []int) (shared, own []int) {
	for _, j := range terms {
		if s.Terms[j].TrialOnly {
			own = append(own, j)
		} else {
			shared = append(shared, j)
		}
	}
	return shared, own
}

// Described gives the rows of a table of the sources' balance: each shared term's name and its values
// in their own units, and those of the reference level after a category of more than two.
func (s *Sample) Described() iter.Seq2[string, []float64] {
	return func(yield func(string, []float64) bool) {
		everyRow, notReference := vec.Sequence(s.N), make([]float64, s.N)
		for j, t := range s.Terms {
			if t.TrialOnly {
				continue
			}

			values := s.InOwnUnits(j, everyRow)
			if !yield(t.Name, values) {
				return
			}
			if t.Level == "" {
				continue
			}

			floats.Add(notReference, values)
			if j+1 < len(s.Terms) && s.Terms[j+1].Covariate == t.Covariate {
				continue
			}

			// That was the category's last level.
			if !floats.Equal(notReference, values) &&
				!yield(t.Covariate+"="+t.Reference, Heap.Difference(s.Ones, notReference)) {
				return
			}
			clear(notReference)
		}
	}
}

// IsShare reports whether every one of a term's values is 0 or 1, so that its mean is a proportion.
func IsShare(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) > 1e-12 && math.Abs(v-1) > 1e-12 })
}
