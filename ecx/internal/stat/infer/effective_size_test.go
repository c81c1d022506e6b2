package infer

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Each synthetic group has half of its outcomes known. The treated's are one event in two, twice
// weighted; so they are worth two patients of four, as are the controls, who have no event.
func TestDesignEffects(t *testing.T) {
	s := sample.New(sample.Sizes{Treated: 4, Control: 4}, nil, nil, &family.Binary)
	s.Y = []float64{1.5, -0.5, 0.5, 0.5, 0, 0, 0, 0}
	s.Completion = &sample.Completion{ChanceKnown: sample.Heap.Filled(8, 0.5)}

	effects := designEffects(s)
	kit.Near(t, "the treated's", effects.Treated, 2, 1e-12)
	kit.Near(t, "the controls'", effects.Control, 2, 1e-12)

	// Completed outcomes may vary less than events would, yet no patient is worth more than one.
	copy(s.Y, []float64{0.6, 0.4, 0.5, 0.5})
	kit.Near(t, "the treated's, with little variance", designEffects(s).Treated, 1, 1e-12)
}
