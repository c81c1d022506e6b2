package infer

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/bayes"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// The price of a prior is the type I error of the test that goes with its credible interval. It is
// by normal theory, for a trial with this one's variances, in which every source has one true b.

// A span is the values of b from low to high.
type span struct{ low, high float64 }

// possibleB keeps the external controls' mean within what the outcome allows, given that of the trial's controls.
func possibleB(s *sample.Sample, plan *Plan) span {
	if plan.GreatestMean == 0 {
		return span{math.Inf(-1), math.Inf(1)}
	}
	mean := min(max(stat.Mean(s.Rows(sample.TrialControls).Of(s.Y), nil), 0), plan.GreatestMean)
	return span{mean - plan.GreatestMean, mean}
}

// A Price is a prior's test, with the true values of b over which it is judged.
type Price struct {
	Test *bayes.Test
	// Values are in increasing order.
	Values []float64

	alternative Alternative
}

// Price judges the prior's test over b's up to one SD of the outcome, or four of the prior if that is more.
func (p *Posterior) Price() Price { return p.priceOf(p.Prior) }

func (p *Posterior) priceOf(prior bayes.Prior) Price {
	// A prior that is wider still borrows nothing, and its test needs no wider search.
	reach := min(max(p.outcomeSD, 4*prior.MarginalSD()), 100*p.outcomeSD)

	test := bayes.NewTest(p.Data, p.effect, prior, (1-p.plan.Level)/2)
	return Price{
		Test: test, Values: test.Values(max(-reach, p.possibleB.low), min(reach, p.possibleB.high)),
		alternative: p.plan.Hypothesis.Alternative,
	}
}

// OneSidedError is the type I error at a true b: that of a one-sided test, or the heavier tail of a two-sided one.
func (p Price) OneSidedError(b float64) float64 {
	switch p.alternative {
	case Less:
		return p.Test.Below(b, 0)
	case Greater:
		return p.Test.Above(b, 0)
	}
	return max(p.Test.Below(b, 0), p.Test.Above(b, 0))
}

// Worst is the greatest one-sided type I error, and the b at which it comes.
func (p Price) Worst() (b, typeI float64) { return bayes.Worst(p.OneSidedError, p.Values) }

// Power is the chance of rejecting on the side of the true effect, which is delta from the null value.
func (p Price) Power(b, delta float64) float64 {
	if delta < 0 {
		return p.Test.Below(b, delta)
	}
	return p.Test.Above(b, delta)
}

// PowerWithoutPrior is aug-const's, which does not depend on b.
func (p *Posterior) PowerWithoutPrior(delta float64) float64 {
	return distuv.UnitNormal.CDF(math.Abs(delta)/math.Sqrt(p.effect.Variance) - Quantile((1+p.plan.Level)/2, 0))
}

// Detectable is how far from the null value the effect must be for aug-const to have the given power.
func (p *Posterior) Detectable(power float64) float64 {
	return (Quantile((1+p.plan.Level)/2, 0) + Quantile(power, 0)) * math.Sqrt(p.effect.Variance)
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
