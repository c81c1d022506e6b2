package report

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx"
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
	return fmt.Sprintf("Among %s (%s): %s %s if all were treated, %s the same if all had the control. Both are as the trial would measure the outcome.",
		population, words.Estimand(string(r.Estimand)), measure, words.Quote(s.Outcome), relation)
}

func assumptionInWords(r *ecx.Result) string {
	const exchangeable = " It is biased if external controls fare differently from like trial controls."
	if text := map[string]string{
		"md":           "Randomization alone: the plain comparison of the trial's arms.",
		"mdp":          "Randomization alone: the trial's arms, adjusted for covariates.",
		"dr":           "Randomization alone: external controls only help to fit the adjustment.",
		"ps":           "b(X) = 0, and a correct source model." + exchangeable,
		"ancova-me":    "b(X) = 0, and one linear model for everyone." + exchangeable,
		"ancova-const": "Randomization: one linear model, with a shift for the source.",
		"aug-me":       "b(X) = 0 (mean exchangeability)." + exchangeable,
		"aug-const":    "b(X) is one constant, estimated from the two control groups.",
		"aug-flex":     "Nothing about b(X): each control group has its own model.",
	}[r.Estimator]; text != "" {
		return text
	}
	return "That " + r.Options.Bias.String() + "."
}

func conclusionInWords(results []*ecx.Result) string {
	var excluding, including []string
	for _, r := range results {
		switch null := r.Scale.Null(); {
		case r.Lower > null || r.Upper < null:
			excluding = append(excluding, r.Label)
		case r.SEMethod != ecx.NoSE:
			including = append(including, r.Label)
		}
	}
	switch {
	case excluding == nil && including == nil:
		return "No intervals were computed."
	case excluding == nil:
		return "Every interval is compatible with the treatment having no effect. That does not show that it has none."
	case including == nil:
		return "None of the intervals is compatible with the treatment having no effect."
	}
	return fmt.Sprintf("The conclusion depends on the estimator: the interval rules out a null effect for %s, but not for %s. Weigh the assumptions below.", words.List(excluding), words.List(including))
}
