package chart

import (
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/wording"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// about holds the words that a study lends its figures.
type about struct {
	source  string
	outcome words.Outcome
	// time is the column of times, for a time to an event.
	time string
}

func describe(study *ecx.Study) about {
	if study == nil {
		return about{outcome: words.Outcome{Name: "outcome"}}
	}

	s := study.Summary()
	a := about{source: words.Source(s.Name), outcome: wording.Outcome(s)}
	a.outcome.Name = shorten(a.outcome.Name, 22)
	if s.FollowUp != nil {
		a.time = shorten(s.FollowUp.Time, 22)
	}
	return a
}

// newPlot starts a figure of the study. Labels that name a horizon are long, so they may take a second line.
func (a about) newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := newPlot(title, a.source, xLabel, yLabel)
	if a.outcome.Timed() {
		p.X.Label.Text, p.Y.Label.Text = fold(xLabel, longestLabel), fold(yLabel, longestLabel-6)
	}
	return p
}

// sourceLabel is a source's name without its folders, unless another source of the study would then have it too.
func sourceLabel(study *ecx.Study, name string) string {
	if study != nil {
		for _, other := range study.Summary().Sources {
			if other.Name != name && words.Source(other.Name) == words.Source(name) {
				return name
			}
		}
	}
	return words.Source(name)
}

// fold breaks a label of more letters than the limit in two, at the space nearest its middle.
func fold(label string, limit int) string {
	label = shorten(label, 2*longestLabel)
	if len([]rune(label)) <= limit {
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
	if a.outcome.Binary || a.outcome.Timed() {
		return "(" + a.outcome.MeasureOfB() + ")"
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

// timeLabel names the column of times, since only its user knows their unit.
func (a about) timeLabel() string {
	if a.time == "" || strings.EqualFold(a.time, "time") {
		return "Time"
	}
	return "Time (" + a.time + ")"
}
