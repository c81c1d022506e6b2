package survival

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
)

// TwoArms are the treated and the controls at each time with an event. A competing event counts as censoring.
type TwoArms []eventTime

// An eventTime has each arm's number at risk, and its events.
type eventTime struct{ treated, controls, treatedEvents, controlEvents float64 }

func (t eventTime) events() float64 { return t.treatedEvents + t.controlEvents }

// NewTwoArms merges the arms' steps, with follow-up cut at the horizon. They must have no weights.
func NewTwoArms(treated, controls *Cohort, horizon float64) TwoArms {
	next := func(steps []Step) Step {
		if len(steps) == 0 {
			return Step{Time: math.Inf(1)}
		}
		return steps[0]
	}

	var arms TwoArms
	restA, restB := treated.Steps, controls.Steps
	for len(restA)+len(restB) > 0 {
		stepA, stepB := next(restA), next(restB)
		now := min(stepA.Time, stepB.Time)
		if now > horizon {
			break
		}

		t := eventTime{treated: stepA.AtRisk, controls: stepB.AtRisk}
		if stepA.Time == now {
			t.treatedEvents, restA = stepA.Ended[Event], restA[1:]
		}
		if stepB.Time == now {
			t.controlEvents, restB = stepB.Ended[Event], restB[1:]
		}
		if t.events() > 0 {
			arms = append(arms, t)
		}
	}
	return arms
}

// Events counts those of both arms.
func (arms TwoArms) Events() int {
	total := 0.0
	for _, t := range arms {
		total += t.events()
	}
	return int(total)
}

// LogRank is Mantel's chi-squared statistic. With d events among n at risk, of whom a share p are treated,
//
//	(Σ treated events − d p)² / Σ d p (1 − p) (n − d) / (n − 1)
//
// It does not exist if no event happened while both arms were at risk.
func (arms TwoArms) LogRank() (statistic float64, exists bool) {
	var excess, variance float64
	for _, t := range arms {
		n, d := t.treated+t.controls, t.events()
		p := t.treated / n

		excess += t.treatedEvents - d*p
		if n > 1 {
			variance += d * p * (1 - p) * (n - d) / (n - 1)
		}
	}

	if variance == 0 {
		return 0, false
	}
	return excess * excess / variance, true
}

// LogHazardRatio maximises Cox's partial likelihood in the arm alone. It is not finite if one arm has all the events.
func (arms TwoArms) LogHazardRatio() (estimate, se float64, finite bool) {
	const widest = 20
	score := func(beta float64) float64 {
		score, _ := arms.efron(beta)
		return score
	}

	// The score falls as β rises. The bracket is widened in small steps, as the score is flat far from its root.
	const flat = 1e-6
	if !(score(-widest) > flat && score(widest) < -flat) {
		return 0, 0, false
	}
	low, high := -1.0, 1.0
	for score(low) < 0 {
		low, high = low-1, low
	}
	for score(high) > 0 {
		low, high = high, high+1
	}

	estimate = search.Root(score, low, high, 1e-12)
	_, information := arms.efron(estimate)
	return estimate, 1 / math.Sqrt(information), true
}

// efron gives the score and the information by Efron's method for ties. For the
// j-th of d tied events, counting from 0, a share j / d of each has left the risk set.
func (arms TwoArms) efron(beta float64) (score, information float64) {
	ratio := math.Exp(beta)
	for _, t := range arms {
		score += t.treatedEvents

		for j, d := 0.0, t.events(); j < d; j++ {
			treated, controls := ratio*(t.treated-t.treatedEvents*j/d), t.controls-t.controlEvents*j/d
			p := treated / (treated + controls)
			score -= p
			information += p * (1 - p)
		}
	}
	return score, information
}
