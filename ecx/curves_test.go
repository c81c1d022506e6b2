package ecx_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func intervalOf(p ecx.CurvePoint) ecx.Interval {
	return ecx.Interval{Estimate: p.Estimate, SE: p.SE, Lower: p.Lower, Upper: p.Upper}
}

func TestCurvesEndAtTheEstimate(t *testing.T) {
	study := pbcDeath().study()
	for _, o := range []ecx.Options{{}, {Comparator: ecx.MD}, {Bias: ecx.KnownBias(0.04), Estimand: ecx.ATE}} {
		curves, want := kit.Must(study.Curves(t.Context(), o)), kit.Must(study.Estimate(o))
		last := len(curves.Difference) - 1
		checkSameInterval(t, want.Estimator, intervalOf(curves.Difference[last]), want.Interval, 1e-10)
		kit.Near(t, "the treated's risk", curves.Treated[last].Estimate, want.TreatedMean, 1e-10)
	}

	b := kit.Must(study.Curves(t.Context(), ecx.Options{}, 500)).B[1]
	checkSameInterval(t, "b", intervalOf(b), *kit.Must(study.Diagnose(t.Context(), ecx.Options{})).WeightedB, 1e-10)
}

func TestMDCurvesAreKaplanMeier(t *testing.T) {
	study := pbcDeath().summarised(ecx.RestrictedMean, "").study()
	steps := kit.Must(study.KaplanMeier(0)).Control

	for _, p := range kit.Must(study.Curves(t.Context(), ecx.Options{Comparator: ecx.MD})).Control {
		want := 0.0
		if after := slices.IndexFunc(steps, func(s ecx.KaplanMeierStep) bool { return s.Time > p.Time }); after > 0 {
			want = steps[after-1].Risk
		}
		kit.Near(t, fmt.Sprint("the risk by ", p.Time), p.Estimate, want, 1e-10)
	}
}

// A b of the restricted mean and the b of the risk that stands for the same events give the same curves.
func TestCurvesUnderAKnownB(t *testing.T) {
	ofRisk, ofMean := pbcDeath(), pbcDeath().summarised(ecx.RestrictedMean, "")
	inDays := -0.05 * daysLostPerEvent()

	want := kit.Must(ofRisk.study().Curves(t.Context(), ecx.Options{Bias: ecx.KnownBias(0.05)}, 900))
	got := kit.Must(ofMean.study().Curves(t.Context(), ecx.Options{Bias: ecx.KnownBias(inDays)}, 900))
	checkSameInterval(t, "day 900", intervalOf(got.Control[0]), intervalOf(want.Control[0]), 1e-10)
}

// Small null trials have estimates that fall, and that leave 0 to 1.
func TestCurvesAreMonotoneAndNested(t *testing.T) {
	source := pbcDeath().study()
	for seed := range uint64(10) {
		trial := kit.Must(source.NullTrial(ecx.Sizes{Treated: 30, Control: 20, External: 60}, seed))
		c := kit.Must(trial.Curves(t.Context(), ecx.Options{Bias: ecx.FreeBias()}))

		for _, curve := range [][]ecx.CurvePoint{c.Treated, c.Control} {
			before := make([]float64, 7)
			for _, p := range curve {
				values := []float64{0, p.BandLower, p.Lower, p.Estimate, p.Upper, p.BandUpper, 1}
				for k, v := range values {
					least := max(before[k], values[max(k-1, 0)])
					kit.Between(t, fmt.Sprint("seed ", seed, ", time ", p.Time), v, least, 1)
				}
				before = values
			}
		}
		for k, p := range c.Difference {
			kit.Near(t, "the difference", p.Estimate, c.Treated[k].Estimate-c.Control[k].Estimate, 0)
			kit.Between(t, "the difference", p.Estimate, p.BandLower, p.BandUpper)
		}
	}
}

func TestCurvesWithoutAGroup(t *testing.T) {
	single := pbcDeath().withoutTrialControls().study()
	curves := kit.Must(single.Curves(t.Context(), ecx.Options{Bias: ecx.ZeroBias()}))
	if km := kit.Must(single.KaplanMeier(0)); len(curves.B) > 0 || km.Whole != nil || len(km.Control) > 0 {
		t.Errorf("a single arm has b %v, and the comparison %v", curves.B, km.Whole)
	}

	noDeaths := pbcDeath().filter(func(r frame.Row) bool { return !r.Is("arm", "1") || r.Float("death") == 0 })
	km := kit.Must(noDeaths.study().KaplanMeier(0))
	kit.Contains(t, joined(km.Warnings), "hazard ratio has no finite estimate")
	kit.Between(t, "the log-rank p", km.Whole.LogRankP, 0, 1e-6)
}

func TestCurveRefusals(t *testing.T) {
	refusal := func(c referenceCase, o ecx.Options, times ...float64) error {
		_, err := c.study().Curves(t.Context(), o, times...)
		return err
	}
	kit.Fails(t, refusal(pbc(), ecx.Options{}), "need a time to an event", "--time")
	kit.Fails(t, refusal(pbcDeath(), ecx.Options{}, 2000), "from 0 to the horizon, 1826")
	kit.Fails(t, refusal(pbcDeath(), ecx.Options{Bias: ecx.BoundedBias(0.1)}), "has no curves", "aug-const")
}
