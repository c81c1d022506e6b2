package ecx_test

import (
	"math"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// z is the normal quantile of a 95% interval.
const z = 1.959963984540054

func TestBorrowingRunsFromPoolingToNone(t *testing.T) {
	for seed := range uint64(10) {
		c := drawn([]sim.Setting{sim.Sim1, sim.BinaryOutcome}[seed%2], 0, 10, seed)
		b := kit.Must(c.study().Borrowing(t.Context(), ecx.Options{}, 0, 0.02, 0.1, 0.3, 1e6))
		wantSame(t, b.Results[4], c.estimate(ecx.Options{}))
		wantSame(t, b.Results[2], c.estimate(ecx.Options{Bias: ecx.BoundedBias(0.1)}))
		kit.Between(t, "the weight at delta = 0", b.Results[0].Bound.Weight, 0.7, 1)

		// A binary outcome's weight minimises the expected length, and so not always the observed one.
		if seed%2 == 1 {
			continue
		}
		previous := 0.0
		for _, r := range b.Results {
			kit.Between(t, "the length as delta grows", r.Upper-r.Lower, previous-1e-9, math.Inf(1))
			previous = r.Upper - r.Lower
		}

		// With the sandwich both intervals are symmetric, and so comparable.
		pooled := c.estimate(ecx.Options{Bias: ecx.BoundedBias(0), SE: ecx.Sandwich})
		me := c.estimate(ecx.Options{Bias: ecx.ZeroBias(), SE: ecx.Sandwich})
		kit.Between(t, "the length at delta = 0", pooled.Upper-pooled.Lower, 0, me.Upper-me.Lower+1e-12)
	}
}

// The interval is checked against its definition, from separate runs of the estimators that it mixes.
func TestEachLimitAllowsForItsOwnWorstBias(t *testing.T) {
	c := drawn(sim.Sim1, 0, 10, 1)
	r := c.estimate(ecx.Options{Bias: ecx.BoundedBias(0.1), SE: ecx.Sandwich})
	me, constant := c.estimate(ecx.Options{Bias: ecx.ZeroBias()}).Estimate, c.estimate(ecx.Options{}).Estimate
	w, k := r.Bound.Weight, me-c.estimate(ecx.Options{Bias: ecx.KnownBias(1)}).Estimate

	kit.Between(t, "the weight", w, 0.3, 0.9)
	kit.Near(t, "the estimate", r.Estimate, (1-w)*constant+w*me, 1e-12)
	kit.Near(t, "the lower limit", r.Lower, r.Estimate-w*k*0.1-z*r.SE, 1e-9)
	kit.Near(t, "the upper limit", r.Upper, r.Estimate+w*k*0.1+z*r.SE, 1e-9)
}

// Without covariates aug-known's control risk is the pooled one, with b added to the external patients.
func TestARatiosTwoSidesDiffer(t *testing.T) {
	const delta = 0.03
	r := table([2]int{54, 600}, [2]int{6, 60}, [2]int{90, 1000}).
		estimate(ecx.Options{Bias: ecx.BoundedBias(delta), Scale: ecx.RiskRatio, SE: ecx.Sandwich})
	w := r.Bound.Weight
	pooled := func(b float64) float64 { return (6 + 90 + 1000*b) / 1060 }

	kit.Between(t, "the weight", w, 0.1, 0.9)
	kit.Near(t, "the bias above", r.Bound.BiasAbove, w*math.Log(pooled(delta)/pooled(0)), 1e-7)
	kit.Near(t, "the bias below", r.Bound.BiasBelow, w*math.Log(pooled(0)/pooled(-delta)), 1e-7)

	// The variance of the mixed log ratio at one edge, by the delta method over the three groups.
	se := func(b float64) float64 {
		onExternal := w / 1060 / pooled(b)
		onControls := (1-w)/6 + onExternal
		return math.Sqrt(0.91/54 + 60*0.1*0.9*onControls*onControls + 1000*0.09*0.91*onExternal*onExternal)
	}
	kit.Near(t, "the lower limit's SE", (math.Log(r.Estimate/r.Lower)-r.Bound.BiasAbove)/z, se(delta), 1e-3)
	kit.Near(t, "the upper limit's SE", (math.Log(r.Upper/r.Estimate)-r.Bound.BiasBelow)/z, se(-delta), 1e-3)
}

// If it did, the trial's own estimate would gain weight just when it is furthest off.
func TestWeightDoesNotFollowTheControlsEvents(t *testing.T) {
	for _, scale := range []ecx.Scale{ecx.Difference, ecx.RiskRatio} {
		weight := func(events int) float64 {
			c := table([2]int{54, 600}, [2]int{events, 60}, [2]int{92 - events, 1000})
			return c.estimate(ecx.Options{Bias: ecx.BoundedBias(0.02), Scale: scale}).Bound.Weight
		}
		kit.Near(t, string(scale)+": the weight with 2 events", weight(2), weight(10), 1e-3)
	}
}
