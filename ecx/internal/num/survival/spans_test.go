package survival

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The reference is the same completion taken one time after another. The patients are synthetic, with
// no ties, a competing event, and hazards that differ twentyfold between them.
func TestSpansAgreeWithEveryStep(t *testing.T) {
	const n, horizon = 6000, 1.0
	rng := rand.New(rand.NewPCG(1, 2))
	p := Patients{X: make([][]float64, 1)}
	for range n {
		x := rng.NormFloat64()
		times := []float64{
			Censored: rng.ExpFloat64() / math.Exp(0.5*x), Event: rng.ExpFloat64() / math.Exp(0.75*x),
			Competing: 3 * rng.ExpFloat64() * math.Exp(0.5*x),
		}
		p.Time, p.Status = append(p.Time, floats.Min(times)), append(p.Status, Status(floats.MinIdx(times)))
		p.X[0], p.Weight = append(p.X[0], x), append(p.Weight, 1)
	}

	complete := func(gathers bool) Outcomes {
		c := NewCohort(p)
		fit := func(status Status) Hazard { return FitCox([]*Cohort{c}, status, horizon).Hazards[0] }
		m := NewByCox(c, fit(Event), fit(Competing), fit(Censored), horizon)
		if spans := len(m.spans(0, c.stepsBy(horizon))); !m.gathers || spans > 1000 {
			t.Fatalf("%d steps make %d spans", c.stepsBy(horizon), spans)
		}

		outcomes := Outcomes{Risk: make([]float64, n), TimeLost: make([]float64, n)}
		m.gathers = gathers
		m.Complete(outcomes, horizon)
		return outcomes
	}

	got, want := complete(true), complete(false)
	pairs := map[string][2][]float64{"risk": {got.Risk, want.Risk}, "time": {got.TimeLost, want.TimeLost}}
	for name, pair := range pairs {
		kit.Between(t, "the largest error in a "+name, floats.Distance(pair[0], pair[1], math.Inf(1)), 1e-12, 1e-4)
		kit.Near(t, "the mean "+name, stat.Mean(pair[0], nil), stat.Mean(pair[1], nil), 1e-5)
	}
}
