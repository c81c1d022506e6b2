package mvn

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func matrix(n int, entry func(j, k int) float64) [][]float64 {
	rho := make([][]float64, n)
	for j := range n {
		for k := range n {
			rho[j] = append(rho[j], entry(j, k))
		}
		rho[j][j] = 1
	}
	return rho
}

func equal(n int, rho float64) [][]float64 { return matrix(n, func(_, _ int) float64 { return rho }) }

var chain = matrix(30, func(j, k int) float64 { return math.Pow(0.9, math.Abs(float64(j-k))) })

// The expected values are 1 − pmvnorm(...) from R's mvtnorm, with GenzBretz(maxpts = 5e5, abseps = 2e-6),
// for p of 0.002, 0.02 and 0.3. Their own errors are up to 3e-4 for the chain, and 1e-5 for the rest.
func TestAgreesWithMvtnorm(t *testing.T) {
	endpoints := [][]float64{{1, 0.7, -0.3}, {0.7, 1, -0.2}, {-0.3, -0.2, 1}}
	twoDoses := matrix(6, func(j, k int) float64 { return endpoints[j%3][k%3] * equal(2, 0.5)[j/3][k/3] })
	allPairs := [][]float64{{1, 0.5, 0.5}, {0.5, 1, -0.5}, {0.5, -0.5, 1}}

	for name, c := range map[string]struct {
		rho                [][]float64
		oneSided, twoSided []float64
	}{
		"two":      {equal(2, 0.5), []float64{0.003859, 0.036613, 0.443233}, []float64{0.003891, 0.037412, 0.478392}},
		"opposed":  {equal(2, -0.8), []float64{0.004, 0.04, 0.594693}, []float64{0.003473, 0.032462, 0.417365}},
		"doses":    {twoDoses, []float64{0.010817, 0.096592, 0.798919}, []float64{0.010937, 0.097513, 0.814402}},
		"chain":    {chain, []float64{0.026560, 0.178968, 0.862185}, []float64{0.028748, 0.205421, 0.968317}},
		"singular": {allPairs, []float64{0.005715, 0.053225, 0.586465}, []float64{0.005674, 0.052236, 0.553824}},
	} {
		for twoSided, wanted := range map[bool][]float64{false: c.oneSided, true: c.twoSided} {
			m := NewMaximum(c.rho, twoSided)
			for i, p := range []float64{0.002, 0.02, 0.3} {
				what := fmt.Sprint(name, ", two-sided ", twoSided, ", p = ", p)
				kit.Near(t, what, m.Adjust(p)/wanted[i], 1, 0.002)
				kit.Near(t, what+": the critical p", m.Critical(m.Adjust(p))/p, 1, 1e-9)
			}
			kit.Near(t, name+", p = 1", m.Adjust(1), 1, 1e-12)
		}
	}
}

// With equal correlations the Z's are independent given a common factor, so one integral gives the answer.
func TestTinyProbabilitiesKeepTheirPrecision(t *testing.T) {
	const n, rho = 5, 0.9
	normal, m := distuv.UnitNormal, NewMaximum(equal(n, rho), false)

	for _, p := range []float64{1e-4, 1e-10, 1e-30} {
		z := -normal.Quantile(p)
		want := quad.Fixed(func(common float64) float64 {
			each := normal.CDF((math.Sqrt(rho)*common - z) / math.Sqrt(1-rho))
			return normal.Prob(common) * -math.Expm1(n*math.Log1p(-each))
		}, -5, 20, 400, quad.Legendre{}, 0)
		kit.Near(t, fmt.Sprint("p = ", p), m.Adjust(p)/want, 1, 0.005)
	}
	kit.Near(t, "p = 0", m.Adjust(0), 0, 0)
}

func TestRepeatedTestsCountOnce(t *testing.T) {
	kit.Near(t, "one test thrice", NewMaximum(equal(3, 1), false).Adjust(0.01), 0.01, 0)
	kit.Near(t, "nearly so", NewMaximum(equal(3, 1-1e-9), false).Adjust(0.01), 0.01, 1e-4)
	kit.Near(t, "mirror images, two-sided", NewMaximum(equal(2, -1), true).Adjust(0.01), 0.01, 0)
	kit.Near(t, "mirror images, one-sided", NewMaximum(equal(2, -1), false).Adjust(0.01), 0.02, 1e-9)

	// Šidák's formula is exact for the two that are independent.
	twice := [][]float64{{1, 0, 1}, {0, 1, 0}, {1, 0, 1}}
	kit.Near(t, "one repeat", NewMaximum(twice, true).Adjust(0.1), 1-0.9*0.9, 1e-4)
}

func BenchmarkThirtyTests(b *testing.B) {
	for b.Loop() {
		m := NewMaximum(chain, true)
		m.Critical(0.05)
		for range chain {
			m.Adjust(0.01)
		}
	}
}
