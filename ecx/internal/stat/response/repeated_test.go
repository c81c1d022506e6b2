package response

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// losing is a trial of two arms of the given size at three visits. The first few of each arm have high
// outcomes at the first visit, and leave after it or after the second.
func losing(arm, few int) (*sample.Sample, *Repeated) {
	rng, n := rand.New(rand.NewPCG(1, 2)), 2*arm
	x, r := make([]float64, n), &Repeated{Names: []string{"1", "2", "3"}, Y: make([][]float64, 3), At: 2, Crossover: -1}

	for i := range n {
		x[i] = rng.NormFloat64()
		y := x[i] + 1.5*vec.Indicator(i%arm < few)
		for j := range r.Y {
			y = 0.8*y + rng.NormFloat64()
			if r.Y[j] = append(r.Y[j], y); i%arm < few && j > i%2 {
				r.Y[j][i] = math.NaN()
			}
		}
	}
	sizes := sample.Sizes{Treated: arm, Control: arm}
	return sample.New(sizes, make([]sample.Term, 1), [][]float64{x}, &family.Continuous), r
}

// Too few leave for the chances to have slopes. A row's influence on the difference in means is then the derivative in
// its weight of the whole computation, which is found here by refitting.
func TestThroughModelCompletesTheInfluence(t *testing.T) {
	const arm, step = 30, 1e-6
	s, r := losing(arm, 6)
	kit.Must(0, r.Supply(s, sample.Heap))

	difference := func(place int, weight float64) float64 {
		start := 0
		drawn := s.Resample(nil, func(_ *rand.Rand, weights []float64) {
			if vec.Fill(weights, 1); place/arm == start/arm {
				weights[place%arm] = weight
			}
			start += arm
		}, sample.Heap)
		kit.Must(0, r.Supply(drawn, sample.Heap))
		return stat.Mean(drawn.Y[:arm], drawn.Weights()[:arm]) - stat.Mean(drawn.Y[arm:], drawn.Weights()[arm:])
	}

	for place, i := range s.CanonicalOrder() {
		own, c := s.Y[:arm], 1.0/arm
		if i >= arm {
			own, c = s.Y[arm:], -c
		}
		want := (difference(place, 1+step) - difference(place, 1-step)) / (2 * step)
		kit.Near(t, "influence", c*(s.Y[i]-stat.Mean(own, nil)+s.Completion.ThroughModel[i]), want, 1e-7)
	}
}

// With 6 seen there are too few for two slopes. Among them the second outcome is twice the first, plus 1 if treated.
func TestASmallTrialKeepsTheLatestOutcome(t *testing.T) {
	nan := math.NaN()
	completed := func(first float64) float64 {
		r := &Repeated{Names: []string{"1", "2"}, At: 1, Crossover: -1, Y: [][]float64{
			{first, 1, 2, 3, 1, 2, 3}, {nan, 3, 5, 7, 2, 4, 6},
		}}
		x := [][]float64{{0, 1, -1, 0, 1, 0, -1}}
		s := sample.New(sample.Sizes{Treated: 4, Control: 3}, make([]sample.Term, 1), x, &family.Continuous)
		kit.Must(0, r.Supply(s, sample.Heap))
		return s.Y[0]
	}

	kit.Near(t, "a prediction", completed(4), 9, 1e-10)
	// The outcomes run from 1 to 7, so a prediction stops at 10.
	kit.Near(t, "one beyond the outcomes", completed(7), 10, 1e-10)
}
