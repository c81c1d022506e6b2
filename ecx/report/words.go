package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// defaultTitle names the outcome. It names a summary and a horizon only if all the sections share them.
func defaultTitle(sections []*section) string {
	outcome := naming.OutcomeOf(sections[0].Data)
	differs := func(s *section) bool { return !naming.OutcomeOf(s.Data).Same(outcome) }

	title := "Effect on " + outcome.Name
	switch {
	case slices.ContainsFunc(sections, differs):
	case outcome.Visit != "":
		title = "Effect on " + outcome.Measured(outcome.Name)
	case outcome.Timed():
		title = "Effect on the " + outcome.Measure()
	case outcome.PerExposure():
		title = "Effect on the rate of " + outcome.Name
	}

	if !slices.ContainsFunc(sections, func(s *section) bool { return s.subgroup() == "" }) {
		title += ", in a subgroup"
	}
	if slices.ContainsFunc(sections, hasExternals) {
		title += ", with external controls"
	}
	return title
}

func assumptionInWords(r *ecx.Result) string {
	if crossover(r.Study.Summary()) != "" {
		return "b " + steadyGap(r) + ". Randomization does not protect an estimate after the crossover."
	}
	text := rowOf(r).Assumes(r.Options.Bias.String(), r.Formula == ecx.RandomizationFormula)
	if naming.Unseen(r.Study.Summary()).Total() > 0 {
		text = strings.Replace(text, "Randomization alone", "Randomization, with the assumption about dropout below", 1)
	}
	return text + borrowingInWords(r)
}

func conclusionInWords(results []*ecx.Result) string {
	first := results[0]
	var rejecting, others []string
	for _, r := range results {
		switch {
		case rejects(r):
			rejecting = append(rejecting, titled(r))
		case r.SEMethod != ecx.NoSE:
			others = append(others, titled(r))
		}
	}

	null := nullInWords(first)
	switch {
	case rejecting == nil && others == nil:
		return "No intervals were computed."
	case slices.ContainsFunc(results, func(r *ecx.Result) bool { return nullInWords(r) != null }):
		return "The estimates do not all test the same hypothesis; the notes under their table say which."
	case rejecting == nil:
		return fmt.Sprintf("Every interval is compatible with the treatment having %s. That does not show it to be "+
			"so.", null)
	case others == nil:
		return fmt.Sprintf("None of the intervals is compatible with the treatment having %s.", null)
	}
	return fmt.Sprintf("The conclusion depends on the estimator: that the treatment has %s is ruled out by %s. "+
		"It is not by %s. Weigh the assumptions below.",
		null, strings.Join(rejecting, "; "), strings.Join(others, "; "))
}

// nullInWords is the null hypothesis of a result's test.
func nullInWords(r *ecx.Result) string {
	null, where := say.Exact(r.Null), "at"
	if hasMargin(r) {
		null = "the margin (" + newMeasure(r).stated(r.Null) + ")"
	}

	switch side, oneSided := nullSides[r.Alternative]; {
	case oneSided:
		where += " or " + side
	case !hasMargin(r):
		return "no effect"
	}
	return "an effect " + where + " " + null
}
