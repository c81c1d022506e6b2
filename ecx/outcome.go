package ecx

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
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

	switch r := s.response.(type) {
	case *response.Incomplete:
		s.summary.WeightedOutcomes = Sizes(r.Missing(s.sample.Sizes))
	case *response.Censored:
		s.summary.FollowUp = newFollowUp(r, s.sample, s.columns.TimeToEvent)
		s.summary.Events = s.summary.FollowUp.Events
		if r.ByCox {
			s.unadjusted = &outcome{sample: s.sample.WithOutcome(nil), response: r.Unadjusted()}
			return s.unadjusted.response.Supply(s.unadjusted.sample, sample.Heap)
		}
	}
	return nil
}

// An outcomeKind is what the options' defaults and checks need to know of the outcome.
type outcomeKind struct {
	// binary says that b is a difference in risks, and completed that the outcomes need not be 0 or 1 even so.
	binary, completed bool
	// summary and horizon are set for a time to an event.
	summary TimeSummary
	horizon float64
}

// kind is that of a continuous outcome if the study is nil.
func (s *Study) kind() outcomeKind {
	if s == nil || s.sample == nil {
		return outcomeKind{}
	}

	kind := outcomeKind{binary: s.sample.Binary, completed: s.sample.Completion != nil}
	if f := s.summary.FollowUp; f != nil {
		kind.summary, kind.horizon = f.Summary, f.Horizon
	}
	return kind
}

// hasEvents reports whether the precision of the outcome rests on a count of events.
func (k outcomeKind) hasEvents() bool { return k.binary || k.summary != "" }

// possibleMeans names the arms' means, and gives the most that they can be. They cannot
// be below 0. The name is "" for a continuous outcome, whose means can be anything.
func (k outcomeKind) possibleMeans() (name string, most float64) {
	switch {
	case k.summary == RestrictedMean:
		return "restricted means", k.horizon
	case k.summary == AverageHazard:
		return "average hazards", math.Inf(1)
	case k.binary:
		return "risks", 1
	}
	return "", 0
}

// averageHazard is what the estimators need for that summary, and is nil for any other.
func (s *Study) averageHazard() *estimator.AverageHazard {
	if s.sample.TimeLost == nil {
		return nil
	}

	return &estimator.AverageHazard{
		Horizon:      s.summary.FollowUp.Horizon,
		LostPerEvent: s.lostPerEvent(sample.ExternalControls), LostPerTrialEvent: s.lostPerEvent(sample.Trial),
	}
}

// lostPerEvent is the share of the horizon that an event in a group costs. With none, one would come halfway.
func (s *Study) lostPerEvent(g sample.Group) float64 {
	if sample.Sizes(s.summary.Events).Of(g) == 0 {
		return 0.5
	}
	rows := s.sample.Rows(g)
	lost, risk := stat.Mean(rows.Of(s.sample.TimeLost), nil), stat.Mean(rows.Of(s.sample.Y), nil)
	return min(max(lost/max(risk, estimator.NoRisk), 0), 1)
}
