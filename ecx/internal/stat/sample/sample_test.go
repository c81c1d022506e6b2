package sample

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
)

// numbered is a synthetic sample of 10 treated, 15 trial controls and 25
// external controls, whose covariate is the row's number and whose outcome falls with it.
func numbered() *Sample {
	x := floats.Span(make([]float64, 50), 0, 49)
	s := New(Sizes{Treated: 10, Control: 15, External: 25}, []Term{{Name: "row"}}, [][]float64{x}, &family.Continuous)
	s.Y = Heap.Scaled(-1, x)
	return s
}

func TestRowsOfEachGroup(t *testing.T) {
	s := numbered()
	for g, want := range map[Group]Rows{
		Treated: {0, 10}, TrialControls: {10, 25}, ExternalControls: {25, 50},
		AllControls: {10, 50}, Trial: {0, 25}, Everyone: {0, 50},
	} {
		if got := s.Rows(g); got != want {
			t.Errorf("the %s are rows %v, want %v", g, got, want)
		}
	}
	kit.Near(t, "the sum of Z", floats.Sum(s.Z), 25, 0)
	kit.Near(t, "the sum of A", floats.Sum(s.A), 10, 0)
}

func TestResampleStaysWithinGroups(t *testing.T) {
	study := numbered()
	for name, draw := range map[string]WeightDraw{"multinomial": Multinomial, "Dirichlet": Dirichlet} {
		s := study.Resample(rand.New(rand.NewPCG(1, 2)), draw, Heap)
		if !s.IsResample() || !s.HasWeights() || (s.N == study.N) != (name == "Dirichlet") {
			t.Errorf("%s: a resample of %d rows", name, s.N)
		}

		for _, g := range Groups {
			rows, original := s.Rows(g), study.Rows(g)
			kit.Near(t, name+" weights of the "+g.String(), floats.Sum(rows.Of(s.Weights())),
				float64(original.Len()), 1e-9)
			for _, row := range rows.Of(s.X[0]) {
				if !original.Has(int(row)) {
					t.Errorf("%s: row %g is among the %s", name, row, g)
				}
			}
		}
		if got := s.FromStudy(study.X[0], Heap); !slices.Equal(got, s.X[0]) {
			t.Errorf("%s: FromStudy gives rows %v, want %v", name, got, s.X[0])
		}
	}
}

// A resampled row keeps its fold. A permutation is no resample, and has no weights.
func TestFoldsOfDrawnSamples(t *testing.T) {
	study := numbered()
	folds := study.Folds(5, 7)
	for _, g := range Groups {
		counts, rows := make([]int, 5), study.Rows(g)
		for _, fold := range folds[rows.Start:rows.End] {
			counts[fold]++
		}
		if slices.Min(counts) != slices.Max(counts) {
			t.Errorf("the folds of the %s have the sizes %v", g, counts)
		}
	}

	resample := study.Resample(rand.New(rand.NewPCG(1, 2)), Multinomial, Heap)
	for i, fold := range resample.Folds(5, 7) {
		if row := int(resample.X[0][i]); fold != folds[row] {
			t.Errorf("row %d moved from fold %d to %d", row, folds[row], fold)
		}
	}

	permuted := study.Rearranged(vec.Sequence(50), study.Sizes, Heap)
	if permuted.IsResample() || permuted.HasWeights() {
		t.Error("a permutation passes for a resample")
	}
}

func TestWorkspacesAreIndependent(t *testing.T) {
	WithWorkspace(func(outer *Workspace) {
		// A vector from the outer workspace outlives the inner one, though it was taken last.
		var kept []float64
		WithWorkspace(func(inner *Workspace) {
			inner.Filled(8, 1)
			kept = outer.Filled(8, 2)
		})

		for range 4 {
			WithWorkspace(func(inner *Workspace) {
				kit.Near(t, "a reused vector of zeros", floats.Norm(inner.Zeros(8), 1), 0, 0)
				inner.Filled(8, 3)
				inner.Filled(8, 4)
			})
		}
		kit.Near(t, "the outer vector's sum", floats.Sum(kept), 16, 0)
	})
}
