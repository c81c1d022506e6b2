// Package synthetic generates the synthetic TECOS/EXSCEL-style trials, and a trial with visits. No value
// in them comes from a patient.
package synthetic

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Seed made the embedded files.
const Seed = 1

// B is the true systematic difference: at any covariates, the synthetic EXSCEL
// controls' risk exceeds the synthetic TECOS controls' by this much.
const B = 0.02

// An Arm has the size that the paper analysed, and a number of events fixed by design.
type Arm struct {
	trial                    profile
	name                     string
	size, ineligible, Events int
	// ExpectedEvents is the sum of the patients' risks, which the fixed count should be near.
	ExpectedEvents float64
}

// Trials holds the two CSV files.
type Trials struct {
	// Eligible patients meet the common entry criteria, and Ineligible ones do not.
	Eligible, Ineligible []byte
	Arms                 []Arm
}

// Generate draws both trials.
func Generate(seed uint64) (Trials, error) {
	rng := rand.New(rand.NewPCG(seed, 0))
	// Follow-up has a stream of its own, so that the other columns do not depend on how it is drawn.
	followUpRNG := rand.New(rand.NewPCG(seed, 1))

	// The events give one-year risks of 8.6%, 7.8%, 10.9% and 9.7%.
	arms := []Arm{
		{trial: tecos, name: "placebo", size: 4404, ineligible: 100, Events: 379},
		{trial: tecos, name: "active", size: 4381, ineligible: 100, Events: 342},
		{trial: exscel, name: "placebo", size: 1795, ineligible: 900, Events: 196},
		{trial: exscel, name: "active", size: 1748, ineligible: 900, Events: 170},
	}

	// rows[0] is for the eligible.
	names := slices.Concat(header, followUpHeader)
	rows := [2][][]string{{names}, {names}}
	var intercept float64
	for k := range arms {
		a := &arms[k]
		patients := make([]patient, a.size+a.ineligible)
		for i := range patients {
			patients[i] = a.trial.draw(rng, i < a.size)
		}
		if k == 0 {
			intercept = calibrate(patients[:a.size], float64(a.Events))
		}

		// Treatment takes a fixed share off each patient's risk.
		factor := 1.0
		if a.name == "active" {
			factor = float64(a.Events) / float64(a.size) / (float64(arms[k-1].Events) / float64(arms[k-1].size))
		}

		risks := make([]float64, len(patients))
		for i, p := range patients {
			risks[i] = factor * (expit(intercept+p.score()) + B*one(a.trial == exscel))
			a.ExpectedEvents += risks[i] * one(i < a.size)
		}

		events := append(drawExactly(rng, risks[:a.size], a.Events), drawEvents(rng, risks[a.size:])...)
		for i, p := range patients {
			file := &rows[int(one(i >= a.size))]
			id := fmt.Sprintf("%s%d%04d", a.trial.prefix, k%2, i+1)
			*file = append(*file, slices.Concat(
				[]string{id, a.trial.name, a.name, fmt.Sprint(events[i])},
				p.covariates(),
				a.trial.schedule.followUp(followUpRNG, p, risks[i], events[i] == 1)))
		}
	}

	var eligible, ineligible bytes.Buffer
	err := errors.Join(csv.NewWriter(&eligible).WriteAll(rows[0]), csv.NewWriter(&ineligible).WriteAll(rows[1]))
	return Trials{eligible.Bytes(), ineligible.Bytes(), arms}, err
}

func expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// calibrate finds the intercept at which the patients' risks sum to events.
func calibrate(patients []patient, events float64) float64 {
	intercept := -3.0
	for range 30 {
		sum := 0.0
		for _, p := range patients {
			sum += expit(intercept + p.score())
		}
		intercept += math.Log(events / sum)
	}
	return intercept
}

func drawEvents(rng *rand.Rand, risks []float64) []float64 {
	events := make([]float64, len(risks))
	for i, risk := range risks {
		events[i] = one(rng.Float64() < risk)
	}
	return events
}

// drawExactly redraws a whole arm until it has the wanted count, which keeps each patient's odds in proportion.
func drawExactly(rng *rand.Rand, risks []float64, want int) []float64 {
	for {
		events := drawEvents(rng, risks)
		if floats.Sum(events) == float64(want) {
			return events
		}
	}
}
