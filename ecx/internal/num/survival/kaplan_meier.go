package survival

import (
	"math"
)

// noneLeft is a chance of being free of the event that is 0 but for round-off.
const noneLeft = 1e-12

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
	if i.Risk <= 0 || free < noneLeft {
		return i.Risk, i.Risk
	}

	factor := math.Exp(z * math.Sqrt(i.Variance) / (free * -math.Log(free)))
	return 1 - math.Pow(free, 1/factor), 1 - math.Pow(free, factor)
}

// Median is the time at which the risk reaches a half, with the times at which its limits do (Brookmeyer and
// Crowley, 1982). Those are of a Wald interval for log(1 − risk), the default of R's survfit, with z the normal
// quantile. Each is nil if it is not reached. A risk of 1 has no limits.
func (c *Cohort) Median(z float64) (median, lower, upper *float64) {
	incidences := c.Incidences()
	shifted := func(z float64) *float64 {
		return c.halfway(func(k int) float64 {
			free := 1 - incidences[k].Risk
			switch {
			case z == 0:
				return free
			case free < noneLeft:
				return math.NaN()
			}
			return free * math.Exp(z*math.Sqrt(incidences[k].Variance)/free)
		})
	}
	return shifted(0), shifted(-z), shifted(z)
}

// MedianFollowUp is the median of the reverse Kaplan-Meier curve, in which being censored is the event.
// It is nil if it is not reached.
func (c *Cohort) MedianFollowUp() *float64 {
	followed := 1.0
	return c.halfway(func(k int) float64 {
		followed *= 1 - c.Steps[k].Ended[Censored]/c.Steps[k].AtRisk
		return followed
	})
}

// halfway is the first time at which a curve is at most a half, or nil. It asks for each step's height in turn.
// As R's survfit prints it, a curve that stays at exactly a half and then falls gives the middle of that stretch.
func (c *Cohort) halfway(height func(step int) float64) *float64 {
	const tie = 0x1p-26

	var reached *float64
	var level float64
	for k, step := range c.Steps {
		switch y := height(k); {
		case reached != nil && y < level:
			return new((*reached + step.Time) / 2)
		case reached == nil && y <= 0.5-tie:
			return new(step.Time)
		case reached == nil && y < 0.5+tie:
			reached, level = new(step.Time), y
		}
	}
	return reached
}
