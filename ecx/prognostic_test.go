package ecx_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// shapedTrial is synthetic: 80 treated, whose effect is 1, 40 controls and 600 external controls.
// Each source's mean outcome is a function of the covariate x, and the noise has an SD of 1.
func shapedTrial(inTrial, outside func(x float64) float64) referenceCase {
	rng := rand.New(rand.NewPCG(1, 1))
	var z, a, y, x []float64
	for i := range 720 {
		own := rng.NormFloat64()
		mean := map[bool]float64{true: inTrial(own), false: outside(own)}[i < 120]
		z, a, x = append(z, is(i < 120)), append(a, is(i < 80)), append(x, own)
		y = append(y, mean+is(i < 80)+rng.NormFloat64())
	}
	return plainCase(kit.Must(frame.New(
		frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("y", y), frame.Numbers("x", x))))
}

var byScore = ecx.Options{Comparator: ecx.ANCOVAScore}

// With the true mean known, the SE would be √(1/80 + 1/40) = 0.194.
func TestAScoreFindsWhatALinearModelCannot(t *testing.T) {
	vShaped := func(x float64) float64 { return 4 * math.Abs(x) }
	c := shapedTrial(vShaped, vShaped)

	r := c.estimate(byScore)
	kit.Between(t, "the SE", r.SE, 0.16, 0.24)
	kit.Between(t, "the estimate", r.Estimate, 0.5, 1.5)
	kit.Between(t, "ancova's SE", c.estimate(ecx.Options{Comparator: ecx.ANCOVA}).SE, 0.4, 0.6)

	// The score is a covariate, so the size of b does not matter.
	wantSame(t, shapedTrial(vShaped, func(x float64) float64 { return vShaped(x) + 16 }).estimate(byScore), r)
}

func TestUnlikeSlopesCostAugConstAndNotTheScore(t *testing.T) {
	c := shapedTrial(func(x float64) float64 { return x }, func(x float64) float64 { return -2 * x })
	ancova := c.estimate(ecx.Options{Comparator: ecx.ANCOVA})

	kit.Between(t, "the SE over ancova's", c.estimate(byScore).SE/ancova.SE, 0.97, 1.03)
	kit.Contains(t, joined(c.estimate(ecx.Options{}).Warnings),
		"larger than that of the trial-only ancova", "ancova-score")
	kit.Lacks(t, joined(pbc().estimate(ecx.Options{}).Warnings), "ancova-score")
}

func TestExternalControlsWithoutEventsGiveNoScore(t *testing.T) {
	c := death().derive("death_2y", func(r frame.Row) float64 { return r.Float("death_2y") * r.Float("randomized") })
	ancova := c.estimate(ecx.Options{Comparator: ecx.ANCOVA})
	kit.Near(t, "the estimate", c.estimate(byScore).Estimate, ancova.Estimate, 0.01)
}

func TestAScoreNeedsBothKindsOfControl(t *testing.T) {
	trial := pbc().filter(func(r frame.Row) bool { return r.Is("randomized", "1") })
	kit.Fails(t, trial.refusal(byScore), "external controls")
	kit.Fails(t, pbc().withoutTrialControls().refusal(byScore), "control")

	wantSame(t, pbc().shuffled(1).estimate(byScore), pbc().estimate(byScore))
}
