package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/wording"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

func estimandInWords(r *ecx.Result) string {
	population := map[ecx.Estimand]string{
		ecx.ATT:    "patients like those in the trial",
		ecx.ATE:    "the trial's and the external patients together",
		ecx.ATC:    "patients like the external controls",
		ecx.ATO:    "patients who could have come from either source",
		ecx.Tilted: "the population that the analyst's tilt defines",
	}[r.Estimand]

	s := r.Study.Summary()
	measure, relation := "the mean of", "minus"
	if s.Binary {
		measure = "the risk of"
	}
	if r.Scale == ecx.OddsRatio {
		measure = "the odds of"
	}
	if r.Scale != ecx.Difference {
		relation = "divided by"
	}

	subject, meaning := measure+" "+words.Quote(s.Outcome), ""
	if s.FollowUp != nil {
		subject, meaning = summaryInWords(r, measure)
	}
	return fmt.Sprintf("Among %s (%s): %s if all were treated, %s the same if all had the control. "+
		"Both are as the trial would measure the outcome.%s",
		population, words.Estimand(string(r.Estimand)), subject, relation, meaning)
}

// defaultTitle names the outcome. It names a summary and a horizon only if all the comparisons share them.
func defaultTitle(comparisons []*ecx.Comparison) string {
	outcome := wording.Outcome(comparisons[0].Data)
	differs := func(c *ecx.Comparison) bool { return !wording.Outcome(c.Data).Same(outcome) }
	if outcome.Timed() && !slices.ContainsFunc(comparisons, differs) {
		return "Effect on the " + outcome.Measure() + ", with external controls"
	}
	return "Effect on " + outcome.Name + ", with external controls"
}

// rowOf is the result's estimator in the catalog. If the caller has renamed that, its options still say which it is.
func rowOf(r *ecx.Result) *catalog.Estimator {
	return cmp.Or(catalog.Find(r.Estimator), catalog.Find(r.Options.Estimator().Name()))
}

func titleOf(r *ecx.Result) string { return rowOf(r).Title }

func assumptionInWords(r *ecx.Result) string {
	return rowOf(r).Assumes(r.Options.Bias.String(), r.Formula == ecx.RandomizationFormula)
}

func conclusionInWords(results []*ecx.Result) string {
	first := results[0]
	var rejecting, others []string
	for _, r := range results {
		above := r.Lower > first.Null && first.Alternative != ecx.Less
		below := r.Upper < first.Null && first.Alternative != ecx.Greater
		switch {
		case above || below:
			rejecting = append(rejecting, r.Label)
		case r.SEMethod != ecx.NoSE:
			others = append(others, r.Label)
		}
	}

	null := nullInWords(first)
	switch {
	case rejecting == nil && others == nil:
		return "No intervals were computed."
	case rejecting == nil:
		return fmt.Sprintf("Every interval is compatible with the treatment having %s. That does not show it to be "+
			"so.", null)
	case others == nil:
		return fmt.Sprintf("None of the intervals is compatible with the treatment having %s.", null)
	}
	return fmt.Sprintf("The conclusion depends on the estimator: that the treatment has %s is ruled out by %s, "+
		"but not by %s. Weigh the assumptions below.", null, words.List(rejecting), words.List(others))
}

// nullInWords is the null hypothesis of a result's test.
func nullInWords(r *ecx.Result) string {
	effect := "an effect of " + words.Exact(r.Null)
	switch {
	case r.Alternative == ecx.Less:
		return effect + " or more"
	case r.Alternative == ecx.Greater:
		return effect + " or less"
	case r.Null != r.Scale.Null():
		return effect
	}
	return "no effect"
}
