package report

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// This file holds an analysis against its sensitivity analyses.

// varies reports whether one result is a sensitivity analysis of another. If both have doses, they must have the same.
func varies(variation, r *trial.Result) bool {
	return variation != r && (variation.SensitivityOf == r.Name || (variation.SensitivityOf == r.AnalysisName() &&
		(variation.Dose == r.Dose || variation.Dose == "" || r.Dose == "")))
}

// isReversed reports whether two estimates point in opposite directions from their null values.
func isReversed(a, b *ecx.Result) bool { return departure(a)*departure(b) < 0 }

// departure has the sign of an estimate's distance from its null value. A restricted mean falls as a risk rises,
// so its sign is turned.
func departure(r *ecx.Result) float64 {
	if f := r.Study.Summary().FollowUp; f != nil && f.Summary == ecx.RestrictedMean {
		return r.Null - r.Estimate
	}
	return r.Estimate - r.Null
}

// judge says whether the section's conclusion holds in a sensitivity analysis. That is judged by its own adjusted test
// if it has one, and else by its interval. It can weaken a finding, and never make one.
func (s *section) judge(variation *section) (holds bool, words string) {
	r, v, standing := s.Primary, variation.Primary, variation.standing

	// The conclusion is about the section's hypothesis, whatever margin or side the variation states for itself.
	hasOneScale := r.Scale == v.Scale && naming.OutcomeOf(s.Data).Same(naming.OutcomeOf(variation.Data))
	if hasOneScale && (v.Null != r.Null || v.Alternative != r.Alternative) {
		v, standing = new(*v), nil
		v.Null, v.Alternative = r.Null, r.Alternative
	}

	null, test := nullValueInWords(v), "its unadjusted interval"
	if standing.isAdjusted() {
		test = "its adjusted test"
	}

	switch isShown, isFound := s.standing.rejects(r), standing.rejects(v); {
	case verdictOf(r) == noInterval || verdictOf(v) == noInterval:
		return true, "The two cannot be compared, since one has no interval."
	case hasMargin(r) != hasMargin(v):
		return true, "The two cannot be compared, since their measures differ and only one has a margin."
	case isShown && !isFound:
		return false, fmt.Sprintf("The conclusion does not hold: %s does not reject %s.", test, null)
	case !isShown && !isFound:
		return true, fmt.Sprintf("The conclusion holds: %s does not reject %s either.", test, null)
	case !isShown && rejects(r) && !isReversed(r, v):
		return true, fmt.Sprintf("Like the unadjusted interval of %s, %s rejects %s. "+
			"That cannot make up for the plan's test of %[1]s, which failed.", quoted(s.standing.name), test, null)
	case !isShown:
		return false, fmt.Sprintf("The result differs: %s rejects %s. "+
			"That cannot make up for the test of %s, which failed.", test, null, quoted(s.standing.name))
	case s.Data.Outcome != variation.Data.Outcome && isReversed(r, v):
		return false, fmt.Sprintf("The conclusion is in doubt: %s rejects %s in the opposite direction, "+
			"though of another outcome.", test, null)
	case s.Data.Outcome != variation.Data.Outcome:
		return true, fmt.Sprintf("The conclusion holds if a rise means the same in both outcomes: "+
			"%s rejects %s too.", test, null)
	case isReversed(r, v):
		return false, fmt.Sprintf("The conclusion does not hold: %s rejects %s in the opposite direction.", test, null)
	}
	return true, fmt.Sprintf("The conclusion holds: %s rejects %s too.", test, null)
}

// doubtSensitivity names the sensitivity analyses in which the conclusion does not hold.
func (s *section) doubtSensitivity() []doubt {
	if s.standing == nil {
		return nil
	}

	var facts []string
	for _, v := range s.standing.variations {
		if holds, words := s.judge(v.section); !holds {
			facts = append(facts, fmt.Sprintf("%s finds %s. %s",
				quoted(v.Heading), newMeasure(v.Primary).change(v.Primary.Estimate), words))
		}
	}
	if facts == nil {
		return nil
	}
	return []doubt{{lead: "A sensitivity analysis disagrees.", fact: strings.Join(facts, " ")}}
}

// A variation is a sensitivity analysis as the page has it, under the analysis that it varies.
type variation struct {
	Name, Of, Changes, Verdict string
	Holds                      bool
}

// A varied is an analysis, with all its doses, beside its sensitivity analyses.
type varied struct {
	Table      *show.Table
	Variations []variation
}

// Varied lists the analyses that have a sensitivity analysis.
func (t *trialReport) Varied() (all []varied) {
	for _, doses := range t.byAnalysis() {
		var one varied
		var rows []*trial.Result
		for _, p := range doses {
			rows = append(rows, p.Result)
			for _, v := range p.standing.variations {
				holds, words := p.judge(v.section)
				one.Variations = append(one.Variations,
					variation{v.Heading, p.Heading, changes(p.Result.Alone.Plan, v.Result.Alone.Plan), words, holds})
				rows = vec.Union(rows, v.Result)
			}
		}

		if one.Variations != nil {
			one.Table = ofShow.Analyses(t.Results, rows...)
			one.Table.Title = doses[0].Result.AnalysisName() + ", beside its sensitivity analyses"
			all = append(all, one)
		}
	}
	return all
}

// changes names the keys of a plan file in which two analyses differ.
func changes(from, to plan.Plan) string {
	var keys []string
	for field, value := range reflect.ValueOf(to).Fields() {
		if !reflect.DeepEqual(value.Interface(), reflect.ValueOf(from).FieldByIndex(field.Index).Interface()) {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			keys = append(keys, key)
		}
	}
	return cmp.Or(strings.Join(keys, ", "), "nothing")
}
