package ecx

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// setTrialTermsApart takes the trial's own covariates out of the plan's models, so that only an estimator
// which can use them safely finds them. It refuses one that was named for a model of the source, or for b.
func (s *Study) setTrialTermsApart(p *plan) error {
	r, given := &p.resolved, p.given
	r.Outcome.Terms, r.TrialTerms.Outcome = s.sample.SplitTrialTerms(r.Outcome.Terms)
	r.Arm.Terms, r.TrialTerms.Arm = s.sample.SplitTrialTerms(r.Arm.Terms)

	for _, model := range []struct {
		terms *[]int
		named []string
	}{
		{&r.Source.Terms, given.SourceModel.Covariates}, {&r.BTerms, given.Bias.covariates},
		{&r.U.Terms, given.UModel.Covariates}, {&r.V.Terms, given.VModel.Covariates},
	} {
		shared, own := s.sample.SplitTrialTerms(*model.terms)
		if *model.terms = shared; own != nil && len(model.named) > 0 {
			return fault.Options("only the trial has %s, so neither b nor a model of the source can depend on it; "+
				"choose among the covariates that the sources share", say.Quote(s.sample.Terms[own[0]].Covariate))
		}
	}
	return nil
}

func usesTrialTerms(a *infer.Analysis) bool {
	return a.Estimate.UsesTrialTerms ||
		slices.ContainsFunc(a.MixedWith, func(other *estimator.Estimate) bool { return other.UsesTrialTerms })
}

// trialCovariateWarnings say if an estimator that adjusts for covariates has left out the trial's own.
func (s *session) trialCovariateWarnings(p *plan, a *infer.Analysis) []Finding {
	names := s.study.covariatesOf(slices.Concat(p.resolved.TrialTerms.Outcome, p.resolved.TrialTerms.Arm))
	if usesTrialTerms(a) || names == nil || p.row.Unadjusted {
		return nil
	}
	if s.study.sample.AfterCrossover() {
		return warning("trial-covariates-unused",
			"After the crossover %s does not adjust for %s, which only the trial has, since it compares the "+
				"treated with the external controls.", p.row.Name, say.List(names))
	}

	var still string
	if d := s.study.summary; d.Rates != nil {
		still = " The trial's models of the rate and the exposure still take every covariate."
	} else if d.FollowUp != nil || d.Attendance != nil || d.WeightedOutcomes.Total() > 0 {
		still = " The models that complete the trial's unseen outcomes may still take every covariate."
	}
	return warning("trial-covariates-unused",
		"%s does not adjust for %s, which only the trial has, since it pools the two control groups; "+
			"the trial's own estimators do, and so does the default for the ATT.%s", p.row.Name, say.List(names), still)
}

// describeModel names a model's learner and its covariates. own are those of its terms that only the trial has.
func (s *Study) describeModel(m Model, own []int) string {
	if s == nil || len(s.summary.TrialCovariates) == 0 || m.InterceptOnly || len(own) > 0 {
		return m.describe()
	}
	if len(m.Covariates) == 0 {
		return m.learnerName() + " on the shared covariates"
	}

	m.Covariates = slices.DeleteFunc(slices.Clone(m.Covariates), func(name string) bool {
		terms, err := s.termsOf([]string{name})
		shared, _ := s.sample.SplitTrialTerms(terms)
		return err == nil && shared == nil
	})
	m.InterceptOnly = len(m.Covariates) == 0
	return m.describe()
}

// trialCovariateSettings say which of the trial's own covariates the result's models have.
func (r *Result) trialCovariateSettings(o Options, u uses) []Setting {
	if r.Study == nil || len(r.Study.summary.TrialCovariates) == 0 {
		return nil
	}

	var terms []int
	if u.outcomeCovariates {
		terms = r.trialTerms.Outcome
	}
	if u.armModel && !r.usesTreatedShare {
		terms = slices.Concat(terms, r.trialTerms.Arm)
	}

	value := say.ListUpTo(r.Study.covariatesOf(terms), prepare.MaxTerms)
	switch {
	case o.row() != nil && o.row().Unadjusted:
		value = notUsed
	case len(terms) == 0:
		value = "left out"
	case r.Formula == MixedFormula:
		value += ", in its aug-const part"
	}
	return []Setting{{"trial covariates", value}}
}
