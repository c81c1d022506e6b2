package naming

import "github.com/ecxstats/go-ecx/ecx/internal/text/say"

// An Outcome is what titles and labels need to know of a study's outcome.
type Outcome struct {
	// Column is the outcome's column or the event, and Name is what people call it.
	Column, Name string
	// Units are those of a continuous outcome or of the times, or "".
	Units  string
	Binary bool
	// Summary is "risk", "rmst" or "average-hazard" for a time to an event, and otherwise empty.
	Summary string
	Horizon float64
}

const restrictedMean, averageHazard = "rmst", "average-hazard"

// Timed reports whether the outcome is a time to an event.
func (o Outcome) Timed() bool { return o.Summary != "" }

// Same reports whether estimates for the two outcomes can share a title.
func (o Outcome) Same(other Outcome) bool {
	return o.Column == other.Column && o.Name == other.Name && o.Units == other.Units &&
		o.Summary == other.Summary && o.Horizon == other.Horizon
}

// Measure names the number that each arm has, such as "risk of death by time 1826".
func (o Outcome) Measure() string {
	switch {
	case o.Summary == restrictedMean:
		return "restricted mean time without " + o.dated()
	case o.Summary == averageHazard:
		return "average hazard of " + o.dated()
	case o.Binary:
		return "risk of " + o.dated()
	}
	return "mean " + say.WithUnits(o.Name, o.Units)
}

// MeasureOfB names what b is a difference in. That is the Measure, except that an average hazard's b is in risks.
func (o Outcome) MeasureOfB() string {
	if o.Summary == averageHazard {
		o.Summary, o.Binary = "risk", true
	}
	return o.Measure()
}

// Contrast names an effect's scale, such as "Risk ratio of death".
func (o Outcome) Contrast(scale string) string {
	switch {
	case o.Name == "":
		return "Effect (" + scale + ")"
	case scale == "ratio" && o.Summary == restrictedMean:
		return "Ratio of restricted mean times without " + o.dated()
	case scale == "ratio" && o.Summary == averageHazard:
		return "Average hazard ratio of " + o.dated()
	case scale == "ratio":
		return "Risk ratio of " + o.dated()
	case scale == "odds-ratio":
		return "Odds ratio of " + o.dated()
	}
	return "Difference in " + o.Measure()
}

// dated is the name with the horizon, if there is one.
func (o Outcome) dated() string {
	switch o.Summary {
	case "":
		return o.Name
	case restrictedMean, averageHazard:
		return o.Name + ", to " + o.HorizonInWords()
	}
	return o.Name + " by " + o.HorizonInWords()
}

// HorizonInWords is "1826 days" or, without units, "time 1826".
func (o Outcome) HorizonInWords() string {
	if o.Units == "" {
		return "time " + say.Exact(o.Horizon)
	}
	return say.Exact(o.Horizon) + " " + o.Units
}
