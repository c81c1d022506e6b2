package ecx

import (
	"cmp"
	"slices"
)

// A span is the rows from lo up to hi.
type span struct{ lo, hi int }

func (s span) size() int { return s.hi - s.lo }

func (s span) of(values []float64) []float64 { return values[s.lo:s.hi] }

// A population is a set of rows that a model can be fitted to.
type population uint8

const (
	theTreated population = iota
	trialControls
	externalControls
	allControls
	theTrial
	everyone
)

func (p population) String() string {
	return [...]string{"treated", "trial controls", "external controls", "controls", "trial's patients", "patients"}[p]
}

var threeGroups = []population{theTreated, trialControls, externalControls}

// A sample is a study's rows, or a resample of them, in three runs: treated,
// trial controls and external controls.
type sample struct {
	// The treated end at treated, the trial at trial, and all rows at n.
	treated, trial, n int
	y, z, a, ones     []float64
	// x holds the standardized covariates.
	x [][]float64
	// w holds the row weights, which are ones unless weighted.
	w        []float64
	weighted bool
	// origin gives a resample's rows in the study's sample.
	origin []int
}

func newSample(sizes Sizes) *sample {
	s := &sample{treated: sizes.Treated, trial: sizes.Treated + sizes.Control, n: sizes.Total()}
	s.ones, s.z, s.a = make([]float64, s.n), make([]float64, s.n), make([]float64, s.n)
	s.markGroups()
	s.w = s.ones
	return s
}

func (s *sample) markGroups() {
	fill(s.ones, 1)
	fill(s.z[:s.trial], 1)
	fill(s.a[:s.treated], 1)
}

func (s *sample) rows(p population) span {
	return [...]span{{0, s.treated}, {s.treated, s.trial}, {s.trial, s.n}, {s.treated, s.n}, {0, s.trial}, {0, s.n}}[p]
}

func (s *sample) singleArm() bool { return s.treated == s.trial }

func (s *sample) columns(terms []int) [][]float64 {
	columns := make([][]float64, len(terms))
	for j, t := range terms {
		columns[j] = s.x[t]
	}
	return columns
}

// canonicalOrder sorts each group by its values, so that folds and resamples do
// not depend on the order of the file's rows.
func (s *sample) canonicalOrder() []int {
	order := sequence(s.n)
	for _, g := range threeGroups {
		rows := s.rows(g)
		slices.SortFunc(order[rows.lo:rows.hi], func(i, j int) int {
			c := cmp.Compare(s.y[i], s.y[j])
			for k := 0; c == 0 && k < len(s.x); k++ {
				c = cmp.Compare(s.x[k][i], s.x[k][j])
			}
			return c
		})
	}
	return order
}
