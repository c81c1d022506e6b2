package ecx

import "math"

// An Estimand is the population over which the effect Y¹(1) − Y¹(0) is averaged.
// Both outcomes are as the trial would measure them.
type Estimand string

// The estimands.
const (
	// ATT is the effect in the trial's population.
	ATT Estimand = "att"
	// ATE is the effect in the trial and external populations together.
	ATE Estimand = "ate"
	// ATC is the effect in the external population.
	ATC Estimand = "atc"
	// ATO is the effect among patients who could have come from either source.
	ATO Estimand = "ato"
	// Tilted is the effect in the population that [Options.Tilt] defines.
	Tilted Estimand = "tilted"
)

// A Tilt defines a target population, by weighting each patient according to
// the probability e of being in the trial.
type Tilt struct {
	// Weight is h(e), which is not negative from 0 to 1.
	Weight func(e float64) float64
	// Slope is its derivative h′(e).
	Slope func(e float64) float64
}

// Tilt returns the weighting that defines the estimand. It is the zero Tilt for [Tilted].
func (e Estimand) Tilt() Tilt {
	constant := func(c float64) func(float64) float64 { return func(float64) float64 { return c } }
	switch e {
	case ATT, "":
		return Tilt{func(e float64) float64 { return e }, constant(1)}
	case ATE:
		return Tilt{constant(1), constant(0)}
	case ATC:
		return Tilt{func(e float64) float64 { return 1 - e }, constant(-1)}
	case ATO:
		return Tilt{func(e float64) float64 { return e * (1 - e) }, func(e float64) float64 { return 1 - 2*e }}
	}
	return Tilt{}
}

// check catches a wrong derivative, which would give a plausible and wrong estimate.
func (t Tilt) check() error {
	if t.Weight == nil || t.Slope == nil {
		return badOptions("a tilt needs both Weight and Slope")
	}
	for _, e := range []float64{0.031, 0.173, 0.337, 0.491, 0.653, 0.829, 0.971} {
		h, slope, want := t.Weight(e), t.Slope(e), derivative(t.Weight, e)
		if !(h >= 0) || !finite(h) {
			return badOptions("the tilt's Weight is %g at e = %g; it must be finite and not negative", h, e)
		}
		if !(math.Abs(slope-want) <= 1e-4*(math.Abs(want)+h)+1e-12) {
			return badOptions("the tilt's Slope is %g at e = %g, where the derivative of its Weight is %.6g; correct one of them", slope, e, want)
		}
	}
	return nil
}

// derivative differentiates a function on [0, 1] numerically, without leaving that range.
func derivative(f func(float64) float64, e float64) float64 {
	const step = 1e-5
	low, high := max(e-step, e/2), min(e+step, (1+e)/2)
	return (f(high) - f(low)) / (high - low)
}

// A Scale is the way in which the two mean outcomes are contrasted.
type Scale string

// The scales. The two ratios need a binary outcome.
const (
	Difference Scale = "difference"
	RiskRatio  Scale = "ratio"
	OddsRatio  Scale = "odds-ratio"
)

// Null is the value that means no effect: 0 for a difference and 1 for a ratio.
func (s Scale) Null() float64 { return s.report(0) }

// link takes a mean to the scale on which the contrast is a difference, with its derivative.
func (s Scale) link(mean float64) (value, slope float64) {
	switch s {
	case RiskRatio:
		return math.Log(mean), 1 / mean
	case OddsRatio:
		return math.Log(mean / (1 - mean)), 1 / (mean * (1 - mean))
	}
	return mean, 1
}

// curvature is g″ / g′² of the link g at a mean.
func (s Scale) curvature(mean float64) float64 {
	switch s {
	case RiskRatio:
		return -1
	case OddsRatio:
		return 2*mean - 1
	}
	return 0
}

// noRisk is a risk that counts as zero: above what a logistic fit gives a group
// without events, and below one event in the largest study.
const noRisk = 1e-8

// admits reports whether a mean has a place on the scale.
func (s Scale) admits(mean float64) bool {
	switch s {
	case RiskRatio:
		return mean > noRisk && finite(mean)
	case OddsRatio:
		return mean > noRisk && mean < 1-noRisk
	}
	return finite(mean)
}

// extendedLink is the link of any finite mean: one that the scale does not admit counts as the nearest that it does.
func (s Scale) extendedLink(mean float64) float64 {
	if !s.admits(mean) && s != Difference {
		mean = min(max(mean, noRisk), 1-noRisk)
	}
	value, _ := s.link(mean)
	return value
}

// report takes a difference of links to the scale that users read.
func (s Scale) report(contrast float64) float64 {
	if s == RiskRatio || s == OddsRatio {
		return math.Exp(contrast)
	}
	return contrast
}

// contrast undoes report.
func (s Scale) contrast(reported float64) float64 {
	if s == RiskRatio || s == OddsRatio {
		return math.Log(reported)
	}
	return reported
}
