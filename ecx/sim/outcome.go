package sim

import (
	"cmp"
	"math/rand/v2"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
)

// An outcome is one kind of thing that a simulated trial records. A scenario gives each patient three means,
// and its outcome turns them into data. A new kind is a type with these methods, and a row in pilotKinds.
type outcome interface {
	family() family.Family
	// moved is a mean with a constant added on the scale of the outcome's model, such as log odds.
	moved(mean Func, change float64) Func
	// target gives a patient's parts in the two summaries that an analysis compares.
	target(s *Scenario, o ecx.Options) targetFunc

	// begin makes room in a draw for what is recorded, and draw fills that and the potential outcomes of patient i.
	begin(d *Draw, n int)
	draw(rng *rand.Rand, s *Scenario, d *Draw, i int, x []float64, p patient)
	// recorded gives a draw's columns besides y, and name says how a study reads the outcome.
	recorded(d *Draw) []*frame.Column
	name(d *Draw, c *ecx.Columns)

	// notes say what a table's reader must know of the simulated data.
	notes(s *Scenario) []string
}

type targetFunc func(x []float64, p patient) (treated, control quotient)

func (s Scenario) outcome() outcome {
	switch {
	case s.timed():
		return s.FollowUp
	case s.kind != nil:
		return s.kind
	}
	return single{s.Binary}
}

// notes are those of the scenario's outcome and of its strata.
func (s Scenario) notes() []string { return append(s.outcome().notes(&s), s.strata.notes()...) }

// single is an outcome that is measured once, and is never missing. The other kinds embed it for what they share.
type single struct{ binary bool }

func (o single) family() family.Family {
	if o.binary {
		return family.Binary
	}
	return family.Continuous
}

func (o single) moved(mean Func, change float64) Func {
	if o.binary {
		return func(x []float64) float64 { return glm.Expit(glm.Logit(mean(x)) + change) }
	}
	return func(x []float64) float64 { return mean(x) + change }
}

func (single) target(*Scenario, ecx.Options) targetFunc {
	return func(_ []float64, p patient) (treated, control quotient) {
		return quotient{p.treated, 1}, quotient{p.control, 1}
	}
}

func (o single) draw(rng *rand.Rand, s *Scenario, d *Draw, i int, _ []float64, p patient) {
	around := func(mean, noiseSD float64, errors []float64) float64 {
		if o.binary {
			return vec.Indicator(rng.Float64() < mean)
		}
		return mean + noiseSD*drawError(rng, errors)
	}
	d.Y11[i] = around(p.treated, s.NoiseSD, s.trialErrors)
	d.Y10[i] = around(p.control, s.NoiseSD, s.trialErrors)
	d.Y00[i] = around(p.external, cmp.Or(s.ExternalNoiseSD, s.NoiseSD), s.externalErrors)
}

// drawError draws one of some errors with variance 1, or a normal one if there are none.
func drawError(rng *rand.Rand, errors []float64) float64 {
	if errors == nil {
		return rng.NormFloat64()
	}
	return errors[rng.IntN(len(errors))]
}

func (single) begin(*Draw, int)               {}
func (single) recorded(*Draw) []*frame.Column { return nil }
func (single) name(_ *Draw, c *ecx.Columns)   { c.Outcome = "y" }
func (single) notes(*Scenario) []string       { return nil }

// bySource holds something of the trial, and the same of the external controls.
type bySource[T any] struct{ trial, external T }

func (b *bySource[T]) of(inTrial bool) *T {
	if inTrial {
		return &b.trial
	}
	return &b.external
}
