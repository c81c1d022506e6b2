package infer

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
)

// A riskLink lets a [scoreTest] work on risks, whatever the means are that it contrasts. It is the
// function g of a risk p for which the contrast is g(p1) − g(p0): the scale's link of the mean that p stands for.
//
//	a risk              p
//	a restricted mean   p × horizon
//	an average hazard   −log(1 − p) / time
type riskLink struct {
	scale estimator.Scale
	// greatest is the most that the mean can be. For an average hazard it is not used, and time is set.
	greatest, time float64
}

// linkOf is that of a plan's effect, whose two means are near the given ones.
func (c *Correction) linkOf(plan *Plan, psi1, psi0 float64) riskLink {
	// The variance of a log hazard falls as events accrue, and then levels off. That of log(−log(1 − p))
	// does the same up to this cumulative hazard, and then rises. So the time stops there.
	const leastVarianceAt = 1.6

	link := riskLink{scale: plan.Scale, greatest: c.sample.GreatestMean()}
	if plan.AverageHazard != nil {
		link.time = min(plan.AverageHazard.Horizon, leastVarianceAt/max(psi1, psi0, 0))
	}
	return link
}

// differenceLink is that of a difference in the sample's own outcome.
func (c *Correction) differenceLink() riskLink {
	return riskLink{scale: estimator.Difference, greatest: c.sample.GreatestMean()}
}

// mean is the one that a risk stands for.
func (l riskLink) mean(p float64) float64 {
	if l.time > 0 {
		return -math.Log1p(-p) / l.time
	}
	return p * l.greatest
}

// slope is g′(p).
func (l riskLink) slope(p float64) float64 {
	if l.time > 0 {
		return l.scale.Slope(l.mean(p)) / ((1 - p) * l.time)
	}
	return l.scale.Slope(l.mean(p)) * l.greatest
}

// curvature is g″ / g′² at p.
func (l riskLink) curvature(p float64) float64 {
	mean := l.mean(p)
	return l.scale.Curvature(mean) + l.time/l.scale.Slope(mean)
}

// risk is the inverse of g. A value that no risk has gives the nearest one.
func (l riskLink) risk(value float64) float64 {
	mean := l.scale.Mean(value)
	if l.time > 0 {
		return max(-math.Expm1(-mean*l.time), 0)
	}
	return min(max(mean/l.greatest, 0), 1)
}

// ends are g(0) and g(1), either of which may be infinite.
func (l riskLink) ends() (least, most float64) {
	return l.scale.Link(l.mean(0)), l.scale.Link(l.mean(1))
}

// possible is the nearest value that a risk can have. A logistic fit gives a group
// without events a tiny risk, which counts as none if the link allows that.
func (l riskLink) possible(value float64) float64 {
	least, most := l.ends()
	switch p := l.risk(value); {
	case p < estimator.NoRisk && !math.IsInf(least, 0):
		return least
	case p > 1-estimator.NoRisk && !math.IsInf(most, 0):
		return most
	}
	return value
}
