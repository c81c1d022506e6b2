package survival

import (
	"math"
)

// Breslow's increments add up to the number of endings at a time, so the chances 1 − exp(−d) add up
// to less. That is harmless if the endings are few. But if outcomes are seen at a few visits, both c
// and Q come out too small, and a completed risk is biased even when censoring is at random.
// So at a heavy tie the baseline is scaled until the chances add up to the endings that were seen.

// A tie is heavy if it has this many patients, and this share of those at risk.
// Below that share the chances are short by under 2.5% of themselves.
const (
	heavyTiePatients = 3
	heavyTieShare    = 0.05
)

// correctHeavyTies changes the baselines of the cohort's three fitted hazards.
func (c *Cohort) correctHeavyTies(event, competing, censoring Hazard) {
	for k, step := range c.Steps {
		events := step.Ended[Event] + step.Ended[Competing]
		c.matchEndings(k, step.first, events, step.AtRisk, event, competing)
		c.matchEndings(k, step.firstCensored, step.Ended[Censored], step.AtRisk-events, censoring)
	}
}

// matchEndings scales the hazards' baselines at step k, if it is a heavy tie, by the factor f that solves
//
//	Σ w (1 − exp(−f d)) = endings
//
// The sum is over the sorted patients from first on, and d is each one's total increment.
func (c *Cohort) matchEndings(k, first int, endings, atRisk float64, hazards ...Hazard) {
	const mostSteps, tolerance = 50, 1e-12
	if endings < heavyTiePatients || endings < heavyTieShare*atRisk {
		return
	}

	// The sum is concave in f and too small at 1, so Newton's method climbs to the root.
	f := 1.0
	for range mostSteps {
		var expected, slope float64
		for i := first; i < c.Len(); i++ {
			d := 0.0
			for _, h := range hazards {
				d += h.relative[i] * h.baseline[k]
			}
			spared := math.Exp(-f * d)
			expected += c.sorted.Weight[i] * (1 - spared)
			slope += c.sorted.Weight[i] * d * spared
		}

		// There is no slope past the horizon, where the baselines are 0.
		if slope == 0 || endings-expected < tolerance*endings {
			break
		}
		f += (endings - expected) / slope
	}

	for _, h := range hazards {
		h.baseline[k] *= f
	}
}
