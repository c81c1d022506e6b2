// Package sample holds a study's patients as columns of numbers, draws new
// samples from them, and lends out work space.
//
// The rows are in three runs: treated, trial controls, external controls. So
// the rows of any model are one slice of each column, and nothing is copied to fit it.
package sample

import (
	"cmp"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A Sample is a study's rows, or rows drawn from them. Once it has its
// outcomes it never changes, and may be used from several goroutines.
type Sample struct {
	// Sizes counts the rows of each group, and N all of them.
	Sizes Sizes
	N     int

	// Y is the outcome as it is analysed, which the study's response supplies.
	Y []float64
	// Binary says that the outcome is an event, so that its means are risks.
	Binary bool
	// Z is 1 in the trial, A is 1 if treated, and Ones is the intercept's column.
	Z, A, Ones []float64
	// X holds the standardized covariates by column, and Terms describes each column.
	X     [][]float64
	Terms []Term

	// weights is nil if every row counts once.
	weights []float64
	// origin gives each row's place in the study's sample. It is nil in that sample itself.
	origin []int
	// resampleOf is the study's sample if this is a bootstrap resample, and otherwise nil.
	resampleOf *Sample

	canonical     []int
	canonicalOnce sync.Once
}

// A Term is one encoded column: a numeric covariate, a level's indicator, or a missing value's indicator.
type Term struct {
	// Name is the column's, such as "sex=F", and Covariate that of its source in the data.
	Name, Covariate string
	// Level and Reference are set for a category's indicator.
	Level, Reference string
	Indicator        bool
	Scaling          glm.Scaling
}

// Restore takes a standardized value back to the covariate's own units.
func (t Term) Restore(v float64) float64 {
	if t.Indicator {
		return vec.Indicator(v > 0)
	}
	return t.Scaling.Restore(v)
}

// New makes a study's sample from its covariates, whose rows are already in the three runs.
func New(sizes Sizes, terms []Term, x [][]float64, binary bool) *Sample {
	s := &Sample{Binary: binary, X: x, Terms: terms}
	s.setGroups(sizes, Heap)
	return s
}

func (s *Sample) setGroups(sizes Sizes, work *Workspace) {
	s.Sizes, s.N = sizes, sizes.Of(Everyone)
	s.Ones, s.Z, s.A = work.Filled(s.N, 1), work.Zeros(s.N), work.Zeros(s.N)
	vec.Fill(s.Rows(Trial).Of(s.Z), 1)
	vec.Fill(s.Rows(Treated).Of(s.A), 1)
}

// Rows are those of a group, or of a union of neighbouring groups.
func (s *Sample) Rows(g Group) Rows { return s.Sizes.Rows(g) }

// IsTreated reports whether row i has A = 1.
func (s *Sample) IsTreated(i int) bool { return i < s.Sizes.Treated }

// InTrial reports whether row i has Z = 1.
func (s *Sample) InTrial(i int) bool { return i < s.Sizes.Treated+s.Sizes.Control }

// SingleArm reports whether the trial has no controls of its own.
func (s *Sample) SingleArm() bool { return s.Sizes.Control == 0 }

// HasWeights reports whether some rows count for more than others.
func (s *Sample) HasWeights() bool { return s.weights != nil }

// Weights says how much each row counts. Without weights, that is once.
func (s *Sample) Weights() []float64 {
	if s.weights == nil {
		return s.Ones
	}
	return s.weights
}

// Columns returns the covariates' columns with the given indices.
func (s *Sample) Columns(terms []int) [][]float64 { return vec.Gather(s.X, terms) }

// InOwnUnits copies the given rows of column j, as the user's data had them.
func (s *Sample) InOwnUnits(j int, rows []int) []float64 {
	values := make([]float64, len(rows))
	for k, i := range rows {
		values[k] = s.Terms[j].Restore(s.X[j][i])
	}
	return values
}

// Events counts a binary outcome's events in each group. It is zero for any other outcome.
func (s *Sample) Events() Sizes {
	var events Sizes
	if s.Binary {
		for _, g := range Groups {
			events.Add(g, int(floats.Sum(s.Rows(g).Of(s.Y))))
		}
	}
	return events
}

// CanonicalOrder lists the rows with each group sorted by its values. Folds,
// resamples and permutations are drawn in this order, so that they do not
// depend on the order of the file's rows. The caller must not change it.
func (s *Sample) CanonicalOrder() []int {
	s.canonicalOnce.Do(func() {
		s.canonical = vec.Sequence(s.N)
		if s.IsResample() {
			return // it was drawn in that order
		}
		for _, g := range Groups {
			rows := s.Rows(g)
			slices.SortFunc(s.canonical[rows.Start:rows.End], s.compareRows)
		}
	})
	return s.canonical
}

// compareRows goes by the outcome, and then by each covariate in turn.
func (s *Sample) compareRows(i, j int) int {
	order := cmp.Compare(s.Y[i], s.Y[j])
	for k := 0; order == 0 && k < len(s.X); k++ {
		order = cmp.Compare(s.X[k][i], s.X[k][j])
	}
	return order
}
