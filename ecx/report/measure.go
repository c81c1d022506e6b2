package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A measure is the number that each arm has, as a reader without statistics is told it.
type measure struct {
	// name is such as "probability of “death”".
	name string
	// factor takes a mean into the units shown, as 100 does a risk.
	factor float64
	// meanUnits and differenceUnits follow a number, with any space.
	meanUnits, differenceUnits string
	// meanDecimals are those of an arm's mean, and effectDecimals those of a difference or a ratio.
	meanDecimals, effectDecimals int
	scale                        ecx.Scale
}

// quoted sets off a user's name, whatever its case and its spelling.
func quoted(name string) string { return "“" + name + "”" }

// newMeasure suits the units and the decimals to a result.
func newMeasure(r *ecx.Result) measure { return measureOf(naming.OutcomeOf(r.Study.Summary()), r) }

func measureOf(outcome naming.Outcome, r *ecx.Result) measure {
	m := measure{name: outcome.Fill(outcome.Words.Plain, quoted(outcome.Name)), factor: 1, scale: r.Scale}
	switch {
	case outcome.IsRate():
		m.factor = math.Pow10(max(0, -magnitude(max(r.TreatedMean, r.ControlMean))))
		m.meanUnits = fmt.Sprintf(" per %s %s", say.Exact(m.factor), cmp.Or(outcome.Units, "units of time"))
		m.differenceUnits = m.meanUnits
	case outcome.PerExposure():
		m.factor = math.Pow10(max(0, -magnitude(max(r.TreatedMean, r.ControlMean))))
		m.meanUnits = " " + exposureOf(outcome).Per(m.factor)
		m.differenceUnits = m.meanUnits
	case outcome.IsRisk():
		m.factor, m.meanUnits, m.differenceUnits = 100, "%", " percentage points"
	case outcome.Units != "":
		m.meanUnits, m.differenceUnits = " "+outcome.Units, " "+outcome.Units
	}

	m.setDecimals(r)
	return m
}

// magnitude is the power of ten of a number's first digit, or 0 if it has none.
func magnitude(x float64) int {
	if !(math.Abs(x) > 0) || math.IsInf(x, 0) {
		return 0
	}
	return int(math.Floor(math.Log10(math.Abs(x))))
}

// setDecimals shows a difference and its means to the second digit of its error, and other means to three digits.
func (m *measure) setDecimals(r *ecx.Result) {
	m.meanDecimals = max(0, 2-magnitude(m.factor*max(math.Abs(r.TreatedMean), math.Abs(r.ControlMean))))
	switch {
	case r.Scale != ecx.Difference && r.SE > 0:
		m.effectDecimals = max(2, say.Decimals(r.SE*r.Estimate))
	case r.Scale != ecx.Difference:
		m.effectDecimals = 2
	case r.SE > 0:
		m.effectDecimals = say.Decimals(m.factor * r.SE)
		m.meanDecimals = m.effectDecimals
	default:
		m.effectDecimals = m.meanDecimals
	}
}

// noun is the name where no verb follows it.
func (m measure) noun() string { return strings.TrimSuffix(m.name, ",") }

func (m measure) mean(x float64) string { return say.Fixed(m.factor*x, m.meanDecimals) }

// effect is a difference or a ratio, in figures alone.
func (m measure) effect(x float64) string {
	if m.scale == ecx.Difference {
		x *= m.factor
	}
	return say.Fixed(x, m.effectDecimals)
}

// change is an effect in words, such as "4.0 percentage points lower" or "0.69 times as high".
func (m measure) change(x float64) string {
	if m.scale != ecx.Difference {
		return m.effect(x) + " times as high"
	}
	return m.effect(math.Abs(x)) + m.differenceUnits + direction(x)
}

// span is an interval in words, such as "10.6 lower to 2.4 percentage points higher".
func (m measure) span(lower, upper float64) string {
	if m.scale != ecx.Difference {
		return m.effect(lower) + " to " + m.change(upper)
	}

	// Of two limits on one side of 0, the smaller change goes first.
	if upper < 0 {
		lower, upper = upper, lower
	}
	if direction(lower) == direction(upper) {
		return m.effect(math.Abs(lower)) + " to " + m.change(upper)
	}
	return m.change(lower) + " to " + m.effect(upper) + direction(upper)
}

func direction(difference float64) string {
	if difference < 0 {
		return " lower"
	}
	return " higher"
}

// stated is an effect that the user gave, to all its digits and with its direction: "5 percentage points higher".
func (m measure) stated(effect float64) string {
	if m.scale != ecx.Difference {
		return say.Exact(effect) + " times as high"
	}
	return m.given(math.Abs(effect)) + direction(effect)
}

// given is a difference that the user gave, less the rounding error of a change of units.
func (m measure) given(difference float64) string {
	return fmt.Sprintf("%.12g%s", m.factor*difference, m.differenceUnits)
}

// gapMeasure is the measure that b is a difference in. That is a risk if the study's is an average hazard.
func gapMeasure(r *ecx.Result, b ecx.Interval) measure {
	m := measureOf(naming.OutcomeOf(r.Study.Summary()).OfB(), r)
	m.scale, m.effectDecimals = ecx.Difference, say.Decimals(m.factor*b.SE)
	return m
}
