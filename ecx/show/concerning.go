package show

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
)

// rowLabels tells apart results that were made one by one, and differ only in what they assume of b.
func rowLabels(results []*ecx.Result) []string {
	labels := make([]string, len(results))
	for k, r := range results {
		labels[k] = r.Label
		if slices.ContainsFunc(results, func(other *ecx.Result) bool {
			return other.Label == r.Label && other.Options.Bias.String() != r.Options.Bias.String() &&
				naming.SameStudy(other.Study, r.Study)
		}) {
			labels[k] += ", " + r.Options.Bias.String()
		}
	}
	return labels
}

// concerning is a copy of some warnings for a table of several results. Each starts with the labels
// of those that it concerns, unless that is all of them, or none, or one that it names by itself.
func concerning(warnings []string, results []*ecx.Result) []string {
	return concerningAs(rowLabels(results), warnings, results)
}

// concerningAs is concerning for a table that has labels of its own for the results.
func concerningAs(labels, warnings []string, results []*ecx.Result) []string {
	isBreak := func(r rune) bool { return strings.ContainsRune(" ,.:;'", r) }
	worded := slices.Clone(warnings)

	for k, warning := range warnings {
		var concerned []string
		for j, r := range results {
			if slices.Contains(r.Warnings, warning) {
				concerned = append(concerned, labels[j])
			}
		}

		isNamed := len(concerned) == 1 && slices.Contains(strings.FieldsFunc(warning, isBreak), concerned[0])
		if len(concerned) > 0 && len(concerned) < len(results) && !isNamed {
			worded[k] = "For " + strings.Join(vec.Union(nil, concerned...), ", ") + ": " + warning
		}
	}
	return worded
}

// sayWhichInTrial does the same, in place, for those of a cross's warnings that are one trial's.
func sayWhichInTrial(warnings []string, trial string, c *ecx.Comparison) {
	for j, worded := range concerning(c.Warnings, c.Results) {
		if k := slices.Index(warnings, "Trial "+trial+": "+c.Warnings[j]); k >= 0 {
			warnings[k] = trialHeading(trial, c) + ": " + worded
		}
	}
}

// trialHeading names one trial of a cross, by its label if it has one.
func trialHeading(trial string, c *ecx.Comparison) string {
	return naming.Trial(naming.Source(studyOf(c), trial))
}
