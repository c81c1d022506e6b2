package search

import (
	"math"
	"slices"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// Each minimum is known by calculus.
func TestMinimum(t *testing.T) {
	for name, c := range map[string]struct {
		f               func(float64) float64
		want, tolerance float64
	}{
		"smooth":       {func(x float64) float64 { return math.Exp(x) - 2*x }, math.Ln2, 3e-4},
		"kinked":       {func(x float64) float64 { return max(0.1-x, 50*(x-0.1)) }, 0.1, 3e-4},
		"near an end":  {func(x float64) float64 { return math.Hypot(x-0.99, 0.001) }, 0.99, 3e-4},
		"at the start": {math.Exp, 0, 0},
		"at the end":   {func(x float64) float64 { return (x - 2) * (x - 2) }, 1, 0},
		"flat":         {func(float64) float64 { return 1 }, 0, 0},
	} {
		kit.Near(t, name, Minimum(c.f, 0, 1, 1e-4), c.want, c.tolerance)
	}
}

func TestGrid(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      []float64
	}{
		{0.05, 0.35, []float64{0, 0.1, 0.2, 0.3, 0.4}},
		{0.3, math.Nextafter(0.3, 1), []float64{0.3}},
		{-1e20, math.Nextafter(-1e20, 0), []float64{-1e20}},
		{0, 0, []float64{0}},
		{1, 0, nil},
	} {
		if got := Grid(c.low, c.high, 4); !slices.Equal(got, c.want) {
			t.Errorf("from %v to %v: got %v, want %v", c.low, c.high, got, c.want)
		}
	}
}
