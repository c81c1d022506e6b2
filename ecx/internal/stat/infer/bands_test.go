package infer

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// Two independent times are both within their limits with chance (1 − tail)², and there the bound is exact.
func TestStrictTailOfIndependentTimes(t *testing.T) {
	kit.Near(t, "the tail", strictTail([]float64{math.Pi / 2}, 0.025), 1-math.Sqrt(0.975), 1e-8)
	kit.Near(t, "the tail of identical times", strictTail([]float64{0, 0}, 0.025), 0.025, 0)
}

// A standardized random walk is how a risk's error behaves over time.
// Steps k and k + 1 have correlation √(k / (k + 1)).
func TestStrictTailBoundsARandomWalk(t *testing.T) {
	const steps, walks = 40, 20_000
	var angles []float64
	for k := 1.0; k < steps; k++ {
		angles = append(angles, math.Acos(math.Sqrt(k/(k+1))))
	}
	z := distuv.UnitNormal.Quantile(1 - strictTail(angles, 0.025))

	rng, crossed := rand.New(rand.NewPCG(1, 1)), 0.0
	for range walks {
		for k, sum := 1.0, 0.0; k <= steps; k++ {
			if sum += rng.NormFloat64(); sum > z*math.Sqrt(k) {
				crossed++
				break
			}
		}
	}
	kit.Between(t, "the share of walks that cross", crossed/walks, 0.012, 0.025)
}
