package infer

import (
	"math"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The expected values follow from the formulas in the function's comment. The weights have Σ c² = 0.34 and
// Σ c⁴ = 0.0706, and the residuals have σ² = 3 × 4 / 3 = 4, which makes the modelled variance 1.36.
// With a kurtosis of 3, the logarithm of the ratio has the SE √(2 × 0.0706) / 0.34 = 1.105.
// So a sandwich contradicts it only if it is out by a factor of more than 8.72.
func TestASourceKeepsItsSandwichOnlyIfThatContradictsEqualVariances(t *testing.T) {
	weights := []float64{-0.5, -0.3, 0, 0}
	for sandwich, want := range map[float64]float64{0.15: 0.15, 0.16: 1.36, 1: 1.36, 11.8: 1.36, 11.9: 11.9} {
		kit.Near(t, "the variance", varianceOfSource(sandwich, weights, math.Sqrt(3), 3), want, 1e-12)
	}

	// Residuals that are all alike give no variance to put in its place.
	kit.Near(t, "with no residual spread", varianceOfSource(0.5, weights, 0, 0), 0.5, 0)
}
