package naming

import (
	"cmp"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// An Outcome is what titles and labels need to know of a study's outcome.
type Outcome struct {
	// Column is the outcome's column or the event, and Name is what people call it.
	Column, Name string

	// Competing names the competing event, if there is one.
	Competing string

	// Units are those of a continuous outcome or of the times, or "".
	Units string

	// Visit is the one that is analysed, in words, or "". Change says that the outcome is a change from baseline.
	Visit  string
	Change bool

	// Exposure is set for a count.
	Exposure Exposure

	family.Family
}

// Same reports whether estimates for the two outcomes can share a title.
func (o Outcome) Same(other Outcome) bool {
	return o.Column == other.Column && o.Name == other.Name && o.Units == other.Units && o.Exposure == other.Exposure &&
		o.Words == other.Words && o.Horizon == other.Horizon && o.Visit == other.Visit && o.Change == other.Change
}

// Measure names the number that each arm has, such as "risk of death by time 1826".
func (o Outcome) Measure() string {
	measure := cmp.Or(o.Words.Of, "mean") + " " + o.dated()
	if o.PerExposure() {
		measure += " " + o.Exposure.Per(1)
	}
	return measure
}

// OfB is the outcome that b is a difference in.
func (o Outcome) OfB() Outcome {
	o.Family = o.Family.OfB()
	return o
}

// Contrast names an effect's scale, such as "Risk ratio of death".
func (o Outcome) Contrast(scale string) string {
	switch {
	case o.Name == "":
		return "Effect (" + scale + ")"
	case scale == "ratio":
		return o.Words.Ratio + " " + o.dated()
	case scale == "odds-ratio":
		return "Odds ratio of " + o.dated()
	}
	return "Difference in " + o.Measure()
}

// Fill completes one of the family's phrases, with the name as it is to be written.
func (o Outcome) Fill(phrase, name string) string {
	if o.Change {
		phrase = strings.Replace(phrase, " of {name}", " {name}", 1)
	}
	return strings.NewReplacer("{name}", o.Measured(name), "{horizon}", o.HorizonInWords()).Replace(phrase)
}

// dated is the name with the horizon, or else with any units and visit.
func (o Outcome) dated() string {
	if !o.Timed() {
		return o.Measured(say.WithUnits(o.Name, o.Units))
	}
	return o.Name + o.Words.Until + " " + o.HorizonInWords()
}

// HorizonInWords is "1826 days" or, without units, "time 1826".
func (o Outcome) HorizonInWords() string {
	if o.Units == "" {
		return "time " + say.Exact(o.Horizon)
	}
	return say.Exact(o.Horizon) + " " + o.Units
}

// Endpoint is a summary of follow-up with its horizon, as in "risk by 1826 days".
func Endpoint(f *ecx.FollowUp, units string) string {
	o := Outcome{Units: units, Family: family.OfTime(f.Summary, f.Horizon)}
	return o.Words.Mean + strings.TrimPrefix(o.Words.Until, ",") + " " + o.HorizonInWords()
}
