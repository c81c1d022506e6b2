package ecx

import (
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// An outcome is a study's patients with one response.
type outcome struct {
	sample   *sample.Sample
	response response.Response
}

// supplyOutcomes gives the study's new sample its outcomes, and the summary their counts.
func (s *Study) supplyOutcomes() error {
	if err := s.response.Supply(s.sample, sample.Heap); err != nil {
		return err
	}
	s.summary.Events, s.unadjusted = Sizes(s.sample.Events()), nil
	s.summary.Sampling, s.sample.Resupply = s.countSampling(), s.response.Supply

	switch r := s.response.(type) {
	case *response.Repeated:
		s.summary.Attendance = s.attendance()
	case *response.Incomplete:
		s.summary.WeightedOutcomes = Sizes(r.Missing(s.sample.Sizes))
	case *response.Counted:
		exposure, err := s.data.Column(s.columns.Exposure)
		if err != nil {
			return err
		}
		s.summary.Rates = newRates(r, s.sample, exposure.Name())
		s.summary.Events = s.summary.Rates.events()
		return s.supplyUnadjusted(r.Unadjusted())
	case *response.Censored:
		s.summary.FollowUp = newFollowUp(r, s.sample, s.columns.TimeToEvent)
		s.summary.Events = s.summary.FollowUp.Events
		if r.ByCox {
			return s.supplyUnadjusted(r.Unadjusted())
		}
	}
	return nil
}

// supplyUnadjusted gives the study the outcome of an estimator that uses no covariates.
func (s *Study) supplyUnadjusted(r response.Response) error {
	s.unadjusted = &outcome{sample: s.sample.WithOutcome(nil), response: r}
	s.unadjusted.sample.Resupply = r.Supply
	return r.Supply(s.unadjusted.sample, sample.Heap)
}

// withDefaults fills in the options for the study's outcome, which is a continuous one if the study is nil.
func (s *Study) withDefaults(o Options) Options {
	if s.checkMade() != nil {
		return o.withDefaults(&family.Continuous, glm.Identity)
	}
	return o.withDefaults(s.sample.Family, s.linkFor(nil))
}

// linkFor is that of a model of the outcome. A completed outcome can lie outside
// its family's bounds, so it is fitted as a number unless a logistic model is asked for.
func (s *Study) linkFor(l learn.Learner) glm.Link {
	if s.sample.Completion != nil && nuisance.FormOf(l) != nuisance.Logistic {
		return glm.Identity
	}
	return s.sample.Family.Link
}
