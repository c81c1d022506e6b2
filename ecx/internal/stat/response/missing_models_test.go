package response

import (
	"fmt"
	"math"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// In these synthetic data the treated have the slope 2, and the two observed controls the slope 0, around
// means of x that are both 0. Least squares with an intercept for each group has the slope
// Σ xy / Σ x² = 2 × 10 / (10 + 2), and predicts 7 + 3 × 5 / 3 for the missing control at x = 3.
func TestASmallGroupSharesSlopes(t *testing.T) {
	x := []float64{-2, -1, 0, 1, 2, -1, 1, 3}
	y := []float64{-4, -2, 0, 2, 4, 7, 7, math.NaN()}
	s := sample.New(sample.Sizes{Treated: 5, Control: 3},
		[]sample.Term{{Name: "x"}}, [][]float64{x}, &family.Continuous)
	kit.Must(0, (&Incomplete{Y: y}).Supply(s, sample.Heap))

	// The others have p = 2 / 3, and m = 7 ∓ 5 / 3.
	for k, want := range []float64{7 + 5.0/6, 7 - 5.0/6, 12} {
		kit.Near(t, fmt.Sprint("control ", k), s.Y[5+k], want, 1e-12)
	}
}
