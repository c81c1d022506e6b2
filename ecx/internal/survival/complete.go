package survival

// An outcome Y is completed by augmented inverse-probability-of-censoring weighting. With c(u)
// a patient's chance of being censored at u, G(u) the product of 1 − c up to u, and Q(u) = E[Y | T > u],
//
//	Y* = known × Y / G(T−)  +  Σ Q(u) / G(u) × [censored at u − at risk at u × c(u)]
//
// The sum is over the times before the horizon. Y* has the mean of Y, given the covariates, if
// either c or Q is right. The same value comes from working backwards through time. Start from Y
// if that is known, or from Q(T) if the patient was censored at T, and at each earlier u let
//
//	Y* ← Q(u) + (Y* − Q(u)) / (1 − c(u))
//
// That needs only the present Q, so nothing is stored for each patient at each time.

// A Loss is an outcome that is 0 unless the event happens by the horizon.
type Loss struct {
	Horizon float64
	// OfTime makes it the share of the horizon that is lost to the event. Otherwise it is 1.
	OfTime bool
}

// at is the outcome of an event at the given time, which is not past the horizon.
func (l Loss) at(time float64) float64 {
	if l.OfTime {
		return (l.Horizon - time) / l.Horizon
	}
	return 1
}

// observed is each sorted patient's outcome, with 0 where it is not known.
func (c *Cohort) observed(l Loss) []float64 {
	y := make([]float64, c.Len())
	for i, time := range c.sorted.Time {
		if time <= l.Horizon && c.sorted.Status[i] == Event {
			y[i] = l.at(time)
		}
	}
	return y
}

// A Completer is a cohort with its models of c and Q. Its methods write one value for each patient, as they were given.
type Completer interface {
	// Complete gives Y*. The horizon must not be later than that of the models.
	Complete(dst []float64, l Loss)
	// Uncensored gives G just before the horizon.
	Uncensored(dst []float64, horizon float64)
}

func (c *Cohort) unsort(dst, sorted []float64) {
	for i, place := range c.origin {
		dst[place] = sorted[i]
	}
}

// ByKaplanMeier takes c and Q from the cohort's own Kaplan-Meier or Aalen-Johansen
// curves. Y* is then the pseudo-value of the infinitesimal jackknife, and its mean is that curve's value.
type ByKaplanMeier struct{ Cohort *Cohort }

// chanceOfCensoring is c at a step that has a censoring.
func (s *Step) chanceOfCensoring() float64 {
	return s.Ended[Censored] / (s.AtRisk - s.Ended[Event] - s.Ended[Competing])
}

// Complete implements [Completer]. As c and Q are everyone's, the sum is one running total.
func (m ByKaplanMeier) Complete(dst []float64, l Loss) {
	c := m.Cohort
	q := make([]float64, len(c.Steps))
	for k := c.stepsBy(l.Horizon) - 1; k > 0; k-- {
		step := c.Steps[k]
		event, competing := step.Ended[Event]/step.AtRisk, step.Ended[Competing]/step.AtRisk
		q[k-1] = event*l.at(step.Time) + (1-event-competing)*q[k]
	}

	y := c.observed(l)
	uncensored, compensator := 1.0, 0.0
	for k, step := range c.Steps {
		censors := step.counts(Censored, l.Horizon)
		for i := step.first; i < step.end; i++ {
			if censors && i >= step.firstCensored {
				y[i] = q[k]
			}
			y[i] = y[i]/uncensored - compensator
		}

		// Only at the last step can c be 1, and no patient is left to need the totals.
		if censors && k < len(c.Steps)-1 {
			uncensored *= 1 - step.chanceOfCensoring()
			compensator += q[k] * step.chanceOfCensoring() / uncensored
		}
	}
	c.unsort(dst, y)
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
