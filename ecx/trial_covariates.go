package ecx

import (
	"slices"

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

// trialCovariates names the covariates behind the trial's own terms in a plan.
func (s *Study) trialCovariates(p *plan) []string {
	return s.covariatesOf(slices.Concat(p.resolved.TrialTerms.Outcome, p.resolved.TrialTerms.Arm))
}

// trialCovariateWarnings say if an estimator that adjusts for covariates has left out the trial's own.
func (s *session) trialCovariateWarnings(p *plan, a *infer.Analysis) []Finding {
	names, used := s.study.trialCovariates(p), a.Estimate.UsesTrialTerms
	for _, other := range a.MixedWith {
		used = used || other.UsesTrialTerms
	}
	if used || names == nil || p.row.Unadjusted {
		return nil
	}
	if s.study.sample.AfterCrossover() {
		return warning("trial-covariates-unused",
			"After the crossover %s does not adjust for %s, which only the trial has, since it compares the "+
				"treated with the external controls.", p.row.Name, say.List(names))
	}
	return warning("trial-covariates-unused",
		"%s does not adjust for %s, which only the trial has, since it pools the two control groups; "+
			"the trial's own estimators do, and so does the default for the ATT.", p.row.Name, say.List(names))
}
