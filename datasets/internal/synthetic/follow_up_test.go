package synthetic

import (
	"math"
	"math/rand/v2"
	"testing"
)

const draws = 100_000

// checkShare compares the share of days that are at most last with its expectation, to four standard errors.
func checkShare(t *testing.T, days []int, last int, want float64) {
	t.Helper()
	got := 0.0
	for _, d := range days {
		got += one(d <= last)
	}
	got /= draws
	if math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/draws) {
		t.Errorf("by day %d: a share of %.4f, want %.4f", last, got, want)
	}
}

// Drawing mace first, and then the day, must give an exponential time.
func TestEventDaysHaveAConstantHazard(t *testing.T) {
	const risk = 0.4
	rng := rand.New(rand.NewPCG(1, 0))
	days := make([]int, draws)
	for i := range days {
		days[i] = eventDay(rng, risk, rng.Float64() < risk)
	}

	for _, last := range []int{0, 1, 180, 365, 366, 730, 1095} {
		checkShare(t, days, last, 1-math.Pow(1-risk, float64(last)/365))
	}
}

// The chance of staying is that of a uniform close times that of an exponential dropout, which starts at one year.
func TestCensoringDaysFollowTheSchedule(t *testing.T) {
	plan, smoker := schedule{shortest: 2, longest: 4, dropout: 0.1}, patient{age: 65, smoker: true}
	rate := 0.1 * math.Exp(0.4)
	rng := rand.New(rand.NewPCG(1, 0))
	days := make([]int, draws)
	for i := range days {
		days[i] = plan.censoringDay(rng, smoker)
	}

	for last, staying := range map[int]float64{365: 1, 730: math.Exp(-rate), 1095: math.Exp(-2*rate) / 2, 1460: 0} {
		checkShare(t, days, last, 1-staying)
	}
}
