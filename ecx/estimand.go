package ecx

import (
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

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

// label names the estimand in a sentence.
func (e Estimand) label() string {
	if e == Tilted {
		return "tilted estimand"
	}
	return strings.ToUpper(string(e))
}

// tilt is h and its two derivatives, for options with their defaults filled in.
func (o Options) tilt() estimator.Tilt {
	if own := o.Tilt; own != nil {
		second := func(e float64) float64 { return derivative(own.Slope, e) }
		return estimator.Tilt{Weight: own.Weight, Derivative: own.Slope, SecondDerivative: second}
	}

	// Of the named estimands, only the ATO has an h that is not a straight line.
	named, second := o.Estimand.Tilt(), 0.0
	if o.Estimand == ATO {
		second = -2
	}
	return estimator.Tilt{
		Weight: named.Weight, Derivative: named.Slope, SecondDerivative: constant(second), IsTrial: o.Estimand == ATT,
	}
}

func constant(c float64) func(float64) float64 { return func(float64) float64 { return c } }

// check catches a wrong derivative, which would give a plausible and wrong estimate.
func (t Tilt) check() error {
	if t.Weight == nil || t.Slope == nil {
		return fault.Options("a tilt needs both Weight and Slope")
	}

	for _, e := range []float64{0.031, 0.173, 0.337, 0.491, 0.653, 0.829, 0.971} {
		h, given, want := t.Weight(e), t.Slope(e), derivative(t.Weight, e)
		if !(h >= 0) || !vec.Finite(h) {
			return fault.Options("the tilt's Weight is %g at e = %g; it must be finite and not negative", h, e)
		}
		if !(math.Abs(given-want) <= 1e-4*(math.Abs(want)+h)+1e-12) {
			return fault.Options("the tilt's Slope is %g at e = %g, where the derivative of its Weight is %.6g; "+
				"correct one of them", given, e, want)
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

// The scales. OddsRatio needs a binary outcome or a [Risk]. RiskRatio is also the ratio of two restricted means,
// average hazards or rates, and that of the means of any outcome that is never negative.
const (
	Difference Scale = "difference"
	RiskRatio  Scale = "ratio"
	OddsRatio  Scale = "odds-ratio"
)

// Null is the value that means no effect: 0 for a difference and 1 for a ratio.
func (s Scale) Null() float64 { return family.Scale(s).Report(0) }
