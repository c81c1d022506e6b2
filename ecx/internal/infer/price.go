package infer

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/bayes"
)

// A Price is the type I error and the power of the test that goes with a prior's credible interval.
// It is by normal theory, for a [likeTrial].
type Price struct {
	// Values are the true b's over which it is judged, in increasing order.
	Values []float64

	trial *likeTrial
	// tests has one for each of the trial's data.
	tests       []*bayes.Test
	alternative Alternative
}

// Price judges the prior's test over b's up to one SD of the outcome, or four of the prior if that is more.
func (p *Posterior) Price() Price { return p.priceOf(p.Prior) }

func (p *Posterior) priceOf(prior bayes.Prior) Price {
	t := p.trial
	price := Price{trial: t, alternative: p.plan.Hypothesis.Alternative}
	for _, data := range t.data {
		price.tests = append(price.tests, bayes.NewTest(data, t.effect, prior, (1-p.plan.Level)/2))
	}

	// A prior that is wider still borrows nothing, and its test needs no wider search.
	reach := min(max(t.outcomeSD, 4*prior.MarginalSD()), 100*t.outcomeSD)
	price.Values = price.tests[len(price.tests)-1].Values(max(-reach, t.low), min(reach, t.high))
	return price
}

// at is some chance of the test, at the variances that go with a true b.
func (p Price) at(b float64, chance func(*bayes.Test) float64) float64 {
	if len(p.tests) == 1 {
		return chance(p.tests[0])
	}

	place := sdOfRisk(p.trial.risk-b) / riskSDs[1]
	k := min(int(place), len(p.tests)-2)
	beyond := place - float64(k)
	return (1-beyond)*chance(p.tests[k]) + beyond*chance(p.tests[k+1])
}

// Above is the chance of finding the effect above the null value, when it truly is delta above that.
func (p Price) Above(b, delta float64) float64 {
	return p.at(b, func(t *bayes.Test) float64 { return t.Above(b, delta) })
}

// Below is the same for finding it below.
func (p Price) Below(b, delta float64) float64 {
	return p.at(b, func(t *bayes.Test) float64 { return t.Below(b, delta) })
}

// OneSidedError is the type I error at a true b: that of a one-sided test, or the heavier tail of a two-sided one.
func (p Price) OneSidedError(b float64) float64 {
	switch p.alternative {
	case Less:
		return p.Below(b, 0)
	case Greater:
		return p.Above(b, 0)
	}
	return max(p.Below(b, 0), p.Above(b, 0))
}

// Worst is the greatest one-sided type I error, and the b at which it comes.
func (p Price) Worst() (b, typeI float64) { return bayes.Worst(p.OneSidedError, p.Values) }

// Power is the chance of rejecting on the side of the true effect, which is delta from the null value.
func (p Price) Power(b, delta float64) float64 {
	if delta < 0 {
		return p.Below(b, delta)
	}
	return p.Above(b, delta)
}

// PowerWithoutPrior is aug-const's, which does not depend on b.
func (p *Posterior) PowerWithoutPrior(delta float64) float64 {
	return distuv.UnitNormal.CDF(math.Abs(delta)/p.sdWithoutPrior() - Quantile((1+p.plan.Level)/2, 0))
}

// Detectable is how far from the null value the effect must be for aug-const to have the given power.
func (p *Posterior) Detectable(power float64) float64 {
	return (Quantile((1+p.plan.Level)/2, 0) + Quantile(power, 0)) * p.sdWithoutPrior()
}

func (p *Posterior) sdWithoutPrior() float64 {
	effect := p.trial.effect
	return math.Sqrt(effect.Variance + effect.Noise(math.Inf(1)))
}

// LeastVagueWeight finds, in thousandths, the least weight that keeps the worst type I error at or under a limit.
// If not even a weight of 1 does, the error that it returns with that weight is over the limit.
func (p *Posterior) LeastVagueWeight(limit float64) (weight, typeI float64) {
	const steps = 1000
	worstAt := func(step int) float64 {
		prior := p.Prior
		prior.VagueWeight = float64(step) / steps
		_, worst := p.priceOf(prior).Worst()
		return worst
	}

	// Bisection keeps a weight that is enough, so its answer holds even where the error does not fall steadily.
	tooLittle, enough := -1, steps
	for typeI = worstAt(enough); typeI <= limit && enough-tooLittle > 1; {
		middle := (tooLittle + enough + 1) / 2
		if worst := worstAt(middle); worst <= limit {
			enough, typeI = middle, worst
		} else {
			tooLittle = middle
		}
	}
	return float64(enough) / steps, typeI
}
