package survival

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTieTimes(t *testing.T) {
	const twoPointFour = 2.4000000953674316
	for name, c := range map[string]struct{ times, settled, want []float64 }{
		"to the shortest":   {[]float64{1.4999999999999996, 1.5, 3}, nil, []float64{1.5, 1.5, 3}},
		"to the horizon":    {[]float64{1, 365.00000000001, 364.99999999999}, nil, []float64{1, 365, 365}},
		"to zero":           {[]float64{-1e-14, 1e-14, 2, 3}, nil, []float64{0, 0, 2, 3}},
		"to a settled time": {[]float64{0.3, 2}, []float64{0.30000000000000004}, []float64{0.30000000000000004, 2}},
		"four bytes":        {[]float64{twoPointFour, 2.40000009536743}, nil, []float64{2.4, 2.4}},
		"Stata's export":    {[]float64{2.4000001, 4.1999998, 2.400000095}, nil, []float64{2.4, 4.2, 2.4}},
		"SAS's four bytes":  {[]float64{math.Float64frombits(math.Float64bits(2.4) >> 32 << 32)}, nil, []float64{2.4}},

		// R's aeqSurv keeps the first two sets apart too.
		"distinct":         {[]float64{2.4, 2.400001, 2.5, 2.5000001}, nil, nil},
		"near the horizon": {[]float64{100, 365.00001}, nil, nil},
		"whole seconds":    {[]float64{0.5, 300_000_000, 300_000_001, 400_000_000}, nil, nil},
	} {
		got := slices.Clone(c.times)
		TieTimes(got, 365, c.settled)
		if c.want == nil {
			c.want = c.times
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// About twenty pairs of so many times are within R's tolerance by chance.
func TestContinuousTimesDoNotMove(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{30, 1000, 50_000} {
		times := make([]float64, n)
		for i := range times {
			times[i] = random.ExpFloat64()
		}

		tied := slices.Clone(times)
		if TieTimes(tied, 1, nil); !slices.Equal(tied, times) {
			t.Errorf("some of %d times moved", n)
		}
	}
}
