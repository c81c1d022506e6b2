package chart

import (
	"cmp"
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// about holds the words that a study lends its figures.
type about struct {
	summary ecx.Summary
	// competing is the competing event as the data code it.
	competing string
	source    string
	outcome   naming.Outcome
	// time is the units of the times or else their column, for a time to an event.
	time string
}

func describe(study *ecx.Study) about {
	if study == nil {
		return about{outcome: naming.Outcome{Name: "outcome"}}
	}

	s := study.Summary()
	a := about{summary: s, source: say.Files(s.Name), outcome: naming.OutcomeOf(s)}
	if a.isLabelled() {
		a.outcome.Name, a.outcome.Units = shorten(a.outcome.Name, 40), shorten(a.outcome.Units, 16)
	} else {
		a.outcome.Name = shorten(a.outcome.Name, 22)
	}
	a.outcome.Visit = shortVisit(a.outcome.Visit)
	exposure := &a.outcome.Exposure
	exposure.Name, exposure.Units = shorten(exposure.Name, 22), shorten(exposure.Units, 16)
	if s.FollowUp != nil {
		t := study.Columns().TimeToEvent
		a.competing = cmp.Or(t.Event.Column, t.Censored.Column) + "=" + strings.Join(t.Competing, ",")
		a.time = shorten(cmp.Or(a.outcome.Units, naming.Column(s, s.FollowUp.Time)), 22)
	}
	return a
}

// by names the estimator on the line under the title, before the data.
func (a about) by(estimator string) about {
	a.source = strings.TrimSuffix(naming.Titled(estimator)+", "+a.source, ", ")
	return a
}

// isLabelled reports whether the outcome goes by more than its column.
func (a about) isLabelled() bool {
	return a.summary.Names.Outcome != a.summary.Outcome || a.outcome.Units != ""
}

// newPlot starts a figure of the study. An axis that names a horizon, a visit or a label may take a second line.
func (a about) newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := a.plainPlot(title, xLabel, yLabel)
	if a.outcome.Timed() || a.outcome.PerExposure() || a.isLabelled() || a.summary.Attendance != nil {
		// A stand-in may be longer than the label that it stands for.
		grows := func(label string) int {
			plain := lettersOf(p).Plain(label, p.X.Label.TextStyle.Font)
			return max(narrow.StringWidth(plain)-narrow.StringWidth(label), 0)
		}
		p.X.Label.Text = fold(xLabel, longestLabel-grows(xLabel))
		p.Y.Label.Text = fold(yLabel, longestLabel-6-grows(yLabel))
	}
	return p
}

// plainPlot starts a figure of the study whose axes have none of the user's words.
func (a about) plainPlot(title, xLabel, yLabel string) *plot.Plot {
	p := newPlot(title, a.source, xLabel, yLabel)
	a.lendNames(p)
	return p
}

// nameCompeting names any competing event on a line under the title.
func (a about) nameCompeting(p *plot.Plot) {
	if a.outcome.Competing != "" {
		p.Title.Text += "\nCompeting event: " + shorten(a.outcome.Competing, longestLabel)
	}
}

// sourceLabel is a source's label, or else its name without its folders unless another source would then have it too.
func sourceLabel(study *ecx.Study, name string) string {
	if label := naming.Source(study, name); label != name {
		return label
	}
	if study != nil {
		for _, other := range study.Summary().Sources {
			if other.Name != name && say.Files(other.Name) == say.Files(name) {
				return name
			}
		}
	}
	return say.Files(name)
}

// fold breaks a label of more letters than the limit in two, at the space nearest its middle.
func fold(label string, limit int) string {
	label = shorten(label, 2*longestLabel)
	if narrow.StringWidth(label) <= limit {
		return label
	}

	middle := len(label) / 2
	before, after := strings.LastIndex(label[:middle], " "), strings.Index(label[middle:], " ")
	at := before
	if after >= 0 && (before < 0 || after < middle-before) {
		at = middle + after
	}
	if at < 0 {
		return shorten(label, longestLabel)
	}
	return label[:at] + "\n" + label[at+1:]
}

func (a about) contrast(scale ecx.Scale) string { return a.outcome.Contrast(string(scale)) }

// units is what b and residuals are measured in.
func (a about) units() string {
	if a.outcome.Bounded() || a.outcome.PerExposure() {
		return "(" + a.outcome.OfB().Measure() + ")"
	}
	if a.outcome.Units != "" {
		return "(" + a.outcome.Units + ")"
	}
	return "(units of " + a.outcome.Name + ")"
}

// effectUnits is what a difference between the arms is measured in.
func (a about) effectUnits() string {
	if a.outcome.Timed() {
		return "(" + a.outcome.Measure() + ")"
	}
	return a.units()
}

// timeLabel names the column of times, unless its user has given their units.
func (a about) timeLabel() string {
	if a.time == "" || strings.EqualFold(a.time, "time") {
		return "Time"
	}
	return "Time (" + a.time + ")"
}
