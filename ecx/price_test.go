package ecx_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
)

// intervalOnly saves the time of a price.
func (c referenceCase) intervalOnly(t *testing.T, options ecx.Options) ecx.Interval {
	return kit.Must(c.study().EstimateContext(infer.ForIntervalsOnly(t.Context()), options)).Interval
}

// withTrialEvents gives one of smallCase's trials the given numbers of events.
func (c referenceCase) withTrialEvents(treated, controls int) referenceCase {
	left := map[bool]int{true: treated, false: controls}
	return c.derive("resp", func(r frame.Row) float64 {
		if !r.Is("src", "trial") {
			return r.Float("resp")
		}
		left[r.Is("arm", "1")]--
		return is(left[r.Is("arm", "1")] >= 0)
	})
}

// The expected errors come from analysing each of the trial's 126 possible outcomes in full. The sources have
// 19 events in 137 patients. Release 288bfa8 gave 81% for the worst error of the first prior.
func TestThePriceWithFiveControlsIsThatOfEveryOutcome(t *testing.T) {
	for _, bySource := range []bool{true, false} {
		c := smallCase("five_controls")
		c.columns.BySource = bySource
		options := withPrior(ecx.Prior{Scale: 0.1, Exchangeable: bySource, VagueWeight: 0.2, VagueSD: 0.342})

		intervals := make([][]ecx.Interval, 21)
		for x1 := range intervals {
			for x0 := range 6 {
				intervals[x1] = append(intervals[x1], c.withTrialEvents(x1, x0).intervalOnly(t, options))
			}
		}

		price := c.estimate(options).Posterior.Price
		if !price.MovesTrial || price.SimulatedTrials == 0 {
			t.Fatalf("the price was not simulated with the sources held: %+v", price)
		}
		for _, point := range price.Points {
			below, above := exactTails(intervals, min(max(19.0/137+point.B, 1e-12), 1-1e-12))

			name := fmt.Sprintf("by source %t, at b = %.3f, the error ", bySource, point.B)
			t.Logf("%s%.1f / %.1f, enumerated %.1f / %.1f",
				name, 100*point.TypeIBelow, 100*point.TypeIAbove, 100*below, 100*above)
			kit.Near(t, name+"below", point.TypeIBelow, below, 0.02)
			kit.Near(t, name+"above", point.TypeIAbove, above, 0.02)
		}
	}
}

// Ten controls with two events give the trial the risk 0.2, and the source 0.2 − b. So far from a half, the sign of b
// matters. The expected errors come from analysing every outcome of the three groups in full.
func TestThePriceWithFewEventsIsThatOfEveryOutcome(t *testing.T) {
	sizes, options := [3]int{12, 10, 15}, withPrior(ecx.Prior{Scale: 0.1})
	withEvents := func(events [3]int) referenceCase {
		return table([2]int{events[0], sizes[0]}, [2]int{events[1], sizes[1]}, [2]int{events[2], sizes[2]})
	}

	intervals := map[[3]int]ecx.Interval{}
	for k := range 13 * 11 * 16 {
		// A study whose outcome never varies is refused, and finds nothing.
		if events := [3]int{k % 13, k / 13 % 11, k / (13 * 11)}; events != [3]int{} && events != sizes {
			intervals[events] = withEvents(events).intervalOnly(t, options)
		}
	}

	price := withEvents([3]int{3, 2, 4}).estimate(options).Posterior.Price
	kit.Between(t, "the least b", price.Points[0].B, -0.8, -0.3)
	for _, point := range price.Points {
		if point.B >= 0.2 {
			continue // the source can have no risk below 0
		}

		var below, above float64
		for events, i := range intervals {
			chance := 1.0
			for g, risk := range []float64{0.2, 0.2, 0.2 - point.B} {
				chance *= distuv.Binomial{N: float64(sizes[g]), P: risk}.Prob(float64(events[g]))
			}
			below, above = below+chance*is(i.Upper < 0), above+chance*is(i.Lower > 0)
		}
		kit.Near(t, fmt.Sprintf("at b = %.3f, the error below", point.B), point.TypeIBelow, below, 0.02)
		kit.Near(t, fmt.Sprintf("at b = %.3f, the error above", point.B), point.TypeIAbove, above, 0.02)
	}
}

// unequalSources is synthetic: a trial of 100 and 25, and sources of 300, 50 and 50 with the given b's.
func unequalSources(seed uint64, bs []float64) referenceCase {
	rng, means := rand.New(rand.NewPCG(seed, 0)), []float64{0, -bs[0], -bs[1], -bs[2]}
	var source, arm, y []float64
	for k, n := range []int{125, 300, 50, 50} {
		for i := range n {
			source, arm = append(source, float64(k)), append(arm, is(k == 0 && i < 100))
			y = append(y, means[k]+rng.NormFloat64())
		}
	}

	data := kit.Must(frame.New(frame.Numbers("s", source), frame.Numbers("a", arm), frame.Numbers("y", y)))
	return referenceCase{data, ecx.Columns{
		Source: ecx.Level("s", "0"), Arm: ecx.Level("a", "1"), Outcome: "y", BySource: true,
	}}
}

// The expected errors are those of 1,000 whole trials with the same b's, and so are good to 3 points.
// The price takes its variances from one trial, which adds as much.
func TestThePriceLetsTheSourcesDiffer(t *testing.T) {
	options := withPrior(ecx.Prior{Scale: 0.1, VagueWeight: 0.2, VagueSD: 1})
	options.Alternative = ecx.Greater
	price := unequalSources(0, []float64{0, 0.3, -0.3}).estimate(options).Posterior.Price

	for name, unequal := range map[string]*ecx.UnequalPrice{
		"the largest alone": price.LargestAlone, "as estimated": price.AsEstimated,
	} {
		const trials = 1000
		above := 0.0
		for seed := range uint64(trials) {
			above += is(unequalSources(1+seed, unequal.WorstBs).intervalOnly(t, options).Lower > 0) / trials
		}
		t.Logf("%s: %+v, and in whole trials %.3f", name, *unequal, above)
		kit.Near(t, name, unequal.WorstTypeI, above, 0.04)
	}

	bs := price.LargestAlone.WorstBs
	if !(bs[0] > 0) || bs[1] != 0 || bs[2] != 0 {
		t.Errorf("the largest source's b should be the only one, and above 0: %v", bs)
	}
}

func TestTheBOfAPriorIsThePosteriors(t *testing.T) {
	options := withPrior(ecx.Prior{Scale: 0.2})
	options.SE = ecx.Sandwich
	r := twoMeans().estimate(options)
	kit.Near(t, "b", r.BMean, r.Posterior.Sources[0].Mean, 1e-12)
	kit.Near(t, "its SD", r.BMeanSE, r.Posterior.Sources[0].SD, 1e-12)

	// The data say 0.5, with the variance 1/20 + 1/200, and the prior's is 0.04.
	kit.Near(t, "b", r.BMean, 0.5*0.04/(0.04+1.0/20+1.0/200), 1e-9)
}
