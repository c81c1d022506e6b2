package survival

import (
	"math"
)

// An Incidence is the chance of the event by one step's time, with its variance.
type Incidence struct{ Risk, Variance float64 }

// Incidences gives the Aalen-Johansen estimate at each step. Without competing events
// it is 1 minus Kaplan-Meier's. With n at risk, d1 events and d endings of either kind,
//
//	F(t) = Σ S(u−) d1 / n        S(t) = Π (1 − d / n)
//
// The variance is the delta method's, which without competing events is Greenwood's:
//
//	Σ (F(t) − F(u))² d / (n (n − d))  +  S(u−)² d1 (n − d1) / n³  −  2 (F(t) − F(u)) S(u−) d1 / n²
func (c *Cohort) Incidences() []Incidence {
	incidences := make([]Incidence, len(c.Steps))

	// The variance is a quadratic in F(t), whose three coefficients are running sums.
	var risk, quadratic, linear, constant float64
	surviving := 1.0
	for k, step := range c.Steps {
		n, d1, d := step.AtRisk, step.Ended[Event], step.Ended[Event]+step.Ended[Competing]
		risk += surviving * d1 / n

		greenwood, cross := 0.0, surviving*d1/(n*n)
		if d < n {
			greenwood = d / (n * (n - d))
		}
		quadratic += greenwood
		linear -= 2 * (risk*greenwood + cross)
		constant += risk*risk*greenwood + 2*risk*cross + surviving*surviving*d1*(n-d1)/(n*n*n)

		incidences[k] = Incidence{Risk: min(risk, 1), Variance: max((quadratic*risk+linear)*risk+constant, 0)}
		surviving *= 1 - d/n
	}
	return incidences
}

// SinceLastEvent is what censoring since the last event has added to the squared weight 1 / G² of an event
// at the horizon. Greenwood's variance stands still between events, and so shows none of that (Dorey and Korn, 1987).
func (c *Cohort) SinceLastEvent(horizon float64) float64 {
	uncensored, atLastEvent := 1.0, 1.0
	for _, step := range c.Steps {
		if step.counts(Event, horizon) {
			atLastEvent = uncensored
		}
		// If the last patients are censored, they keep their weight.
		if step.counts(Censored, horizon) && step.end < c.Len() {
			uncensored *= 1 - step.chanceOfCensoring()
		}
	}
	return 1/(uncensored*uncensored) - 1/(atLastEvent*atLastEvent)
}

// Limits are those of a Wald interval for log(−log(1 − risk)), with z the normal quantile.
// A risk of 0 or 1 has no variance, and is its own limit.
func (i Incidence) Limits(z float64) (lower, upper float64) {
	free := 1 - i.Risk
	if i.Risk <= 0 || free < 1e-12 {
		return i.Risk, i.Risk
	}

	factor := math.Exp(z * math.Sqrt(i.Variance) / (free * -math.Log(free)))
	return 1 - math.Pow(free, 1/factor), 1 - math.Pow(free, factor)
}

// MedianFollowUp is the median of the reverse Kaplan-Meier curve, in which being censored is the event.
// Where that curve is exactly a half, it is the middle of that stretch, as in R's survfit.
func (c *Cohort) MedianFollowUp() (median float64, reached bool) {
	const tie = 1e-9

	followed := 1.0
	for _, step := range c.Steps {
		if step.Ended[Censored] == 0 {
			continue
		}
		followed *= 1 - step.Ended[Censored]/step.AtRisk

		switch {
		case reached:
			return (median + step.Time) / 2, true
		case followed < 0.5-tie:
			return step.Time, true
		case followed < 0.5+tie:
			median, reached = step.Time, true
		}
	}
	return median, reached
}
