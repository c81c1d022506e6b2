package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A verdict is where an interval lies against the null value.
type verdict int

const (
	noInterval verdict = iota
	undecided
	above
	below
)

func verdictOf(r *ecx.Result) verdict {
	switch {
	case math.IsNaN(r.Lower) || math.IsNaN(r.Upper):
		return noInterval
	case r.Lower > r.Null:
		return above
	case r.Upper < r.Null:
		return below
	}
	return undecided
}

// rejects reports whether the interval rules out the null hypothesis, on a side that the test looks at.
func rejects(r *ecx.Result) bool {
	v := verdictOf(r)
	return (v == above && r.Alternative != ecx.Less) || (v == below && r.Alternative != ecx.Greater)
}

// A sentence is the finding in plain words. The page sets its Estimate in bold.
type sentence struct {
	Heading, Before, Estimate, After string
}

func (s sentence) String() string {
	text := s.Before + s.Estimate + s.After
	if s.Heading != "" {
		return s.Heading + ": " + text
	}
	return text
}

// sentence never says which direction is better, since the data cannot.
func (s *section) sentence() sentence {
	r := s.Primary
	m := newMeasure(r)

	subject, means := "the "+m.name+" was", fmt.Sprintf("%s against %s%s", m.mean(r.TreatedMean),
		m.mean(r.ControlMean), m.meanUnits)
	if m.meanUnits == "%" {
		means = fmt.Sprintf("%s%% against %s%%", m.mean(r.TreatedMean), m.mean(r.ControlMean))
	}
	link := "than"
	if r.Scale != ecx.Difference {
		link = "as"
	}
	if r.Scale == ecx.OddsRatio {
		subject, means = "the "+strings.Replace(m.name, "probability", "odds", 1)+" were", "probabilities of "+means
	}

	if r.Estimand != ecx.ATT {
		subject = "among " + targetPopulations[r.Estimand] + ", " + subject
	}
	if proviso := provisoOf(r); proviso != "" {
		subject = proviso + ", " + subject
	}

	return sentence{
		Heading:  s.Heading,
		Before:   capitalized(subject) + " an estimated ",
		Estimate: m.change(r.Estimate),
		After: fmt.Sprintf(" with %s %s with %s (%s); %s.", cmp.Or(s.arms.Treatment, "the treatment"), link,
			cmp.Or(s.arms.Control, "the control"), means, uncertaintyInWords(r, m)) + competingInWords(s.Data),
	}
}

// capitalized is for a phrase that starts with one of the report's own words.
func capitalized(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }

// provisoOf is what an estimator takes as given about the external controls, or "".
func provisoOf(r *ecx.Result) string {
	const theGap = "the gap between trial controls and similar external controls"
	_, high, isRange := r.Options.Bias.Range()

	switch row := rowOf(r); {
	case !row.AssumesB:
		return ""
	case r.Credible:
		return "given the prior belief about " + theGap
	case row == catalog.BoundedB:
		return "if " + theGap + " is at most " + gap(r, high)
	case row == catalog.KnownB && !isRange:
		return "if " + theGap + " is as assumed"
	case row == catalog.KnownB && high != 0:
		return "if " + theGap + " is " + gap(r, high)
	}
	return "if the external controls are a fair stand-in for the trial's own"
}

// uncertaintyInWords gives the interval, and what it does and does not rule out.
func uncertaintyInWords(r *ecx.Result, m measure) string {
	if verdictOf(r) == noInterval {
		return "its uncertainty was not computed, so this may be chance"
	}

	span, level := m.span(r.Lower, r.Upper), say.Level(r.Level)
	interval := fmt.Sprintf("the data fit anything from %s (%s confidence interval)", span, level)
	if r.Credible {
		interval = fmt.Sprintf("with %s probability it is from %s (credible interval)", level, span)
	}
	return interval + ", " + verdictInWords(r, m)
}

// hypothesisOf is what a result's test would rule out, in the units shown.
func hypothesisOf(r *ecx.Result, m measure) string {
	return m.margin(r.Null) + map[ecx.Alternative]string{ecx.Less: " or more", ecx.Greater: " or less"}[r.Alternative]
}

func verdictInWords(r *ecx.Result, m measure) string {
	if r.Null != r.Scale.Null() {
		if rejects(r) {
			return "which rules out the margin, " + hypothesisOf(r, m)
		}
		return "which does not rule out the margin, " + hypothesisOf(r, m)
	}

	switch {
	case verdictOf(r) == undecided:
		return "so a difference is neither shown nor ruled out"
	case !rejects(r):
		return "which is the opposite of the direction that was to be shown"
	case r.Credible:
		return "so there is probably a difference"
	}
	return "so chance alone is an unlikely explanation"
}
