package glm_test

import (
	"math"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// With a coefficient for each level, the fitted means are the levels' weighted means, however far apart.
func TestPoissonFitsEachLevelsMean(t *testing.T) {
	second, third := []float64{0, 0, 1, 1, 0, 0}, []float64{0, 0, 0, 0, 1, 1}
	problem := glm.Problem{
		X: [][]float64{{1, 1, 1, 1, 1, 1}, second, third, second},
		Y: []float64{1, 4, 1e5, 3e5, 0, 0}, W: []float64{200, 100, 0.01, 0.01, 1, 1},
	}
	mean := make([]float64, 6)
	fit := kit.Must(glm.Poisson(problem, mean, make([]float64, 6)))

	for i, want := range []float64{2, 2, 2e5, 2e5, 0, 0} {
		kit.Near(t, "a mean", mean[i], want, 1e-8)
	}
	kit.Near(t, "the log rate ratio", fit.Coef[1], math.Log(1e5), 1e-9)
	if fit.Rank() != 3 {
		t.Errorf("the rank is %d, though one of the four columns is a copy", fit.Rank())
	}
}
