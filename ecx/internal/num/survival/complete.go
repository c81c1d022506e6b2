package survival

// An outcome Y is completed by augmented inverse-probability-of-censoring weighting. With c(u)
// a patient's chance of being censored at u, G(u) the product of 1 − c up to u, and Q(u) = E[Y | T > u],
//
//	Y* = known × Y / G(T−)  +  Σ Q(u) / G(u) × [censored at u − at risk at u × c(u)]
//
// The sum is over the times before the horizon. Y* has the mean of Y, given the covariates, if either c or Q is right.

// Outcomes have two values for each of a cohort's patients, in the order in which they were given.
type Outcomes struct {
	// Risk completes having the event by the horizon, and TimeLost the share of the horizon that is lost to it.
	Risk, TimeLost []float64
}

// A Completer is a cohort with its models of c and Q. It is for one goroutine.
type Completer interface {
	// Complete writes Y*. The horizon must be no earlier than that of the last call, and no later than the models'.
	Complete(dst Outcomes, horizon float64)
	// Uncensored writes each patient's G just before the horizon.
	Uncensored(dst []float64, horizon float64)
}

// shareLost is the share of the horizon that an event at the given time costs.
func shareLost(time, horizon float64) float64 {
	if time >= horizon {
		return 0
	}
	return (horizon - time) / horizon
}

// ByKaplanMeier takes c and Q from the cohort's own Kaplan-Meier or Aalen-Johansen
// curves. Y* is then the pseudo-value of the infinitesimal jackknife, and its mean is that curve's value.
type ByKaplanMeier struct{ Cohort *Cohort }

// chanceOfCensoring is c at a step that has a censoring.
func (s *Step) chanceOfCensoring() float64 {
	return s.Ended[Censored] / (s.AtRisk - s.Ended[Event] - s.Ended[Competing])
}

// Complete implements [Completer].
func (m ByKaplanMeier) Complete(dst Outcomes, horizon float64) {
	m.complete(dst.Risk, horizon, func(float64) float64 { return 1 })
	m.complete(dst.TimeLost, horizon, func(time float64) float64 { return shareLost(time, horizon) })
}

// complete is for an outcome that is 0, unless the event happens by the horizon.
// As c and Q are everyone's, the sum is one running total.
func (m ByKaplanMeier) complete(dst []float64, horizon float64, ifEventAt func(time float64) float64) {
	c := m.Cohort
	q := make([]float64, len(c.Steps))
	for k := c.stepsBy(horizon) - 1; k > 0; k-- {
		step := &c.Steps[k]
		event, competing := step.Ended[Event]/step.AtRisk, step.Ended[Competing]/step.AtRisk
		q[k-1] = event*ifEventAt(step.Time) + (1-event-competing)*q[k]
	}

	uncensored, compensator := 1.0, 0.0
	for k := range c.Steps {
		step := &c.Steps[k]
		censors := step.counts(Censored, horizon)
		for i := step.first; i < step.end; i++ {
			// For a patient censored here, the bracket is 1 − c, which turns G(u) into G(u−).
			y := 0.0
			if censors && i >= step.firstCensored {
				y = q[k]
			} else if c.sorted.Status[i] == Event && step.Time <= horizon {
				y = ifEventAt(step.Time)
			}
			dst[c.origin[i]] = y/uncensored - compensator
		}

		// Only at the last step can c be 1, and no patient is left to need the totals.
		if censors && k < len(c.Steps)-1 {
			uncensored *= 1 - step.chanceOfCensoring()
			compensator += q[k] * step.chanceOfCensoring() / uncensored
		}
	}
}

// Uncensored implements [Completer].
func (m ByKaplanMeier) Uncensored(dst []float64, horizon float64) {
	uncensored := 1.0
	for _, step := range m.Cohort.Steps {
		if step.counts(Censored, horizon) {
			uncensored *= 1 - step.chanceOfCensoring()
		}
	}
	for i := range dst {
		dst[i] = uncensored
	}
}
