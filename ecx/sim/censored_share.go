package sim

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// An Endpoint says which time to an event was simulated, and how it was analysed.
type Endpoint struct {
	Horizon        float64            `json:"horizon"`
	Summary        ecx.TimeSummary    `json:"summary"`
	CensoringModel ecx.CensoringModel `json:"censoring_model"`
	// TreatedRisk and ControlRisk are the trial's risks by the horizon.
	TreatedRisk float64 `json:"treated_risk"`
	ControlRisk float64 `json:"control_risk"`
	// Censored is the share of trial controls who are seen to be censored before the
	// horizon, and ExternalCensored that of external controls, at the scenario's own b.
	Censored         float64 `json:"censored"`
	ExternalCensored float64 `json:"external_censored"`
}

// String names the summary and the horizon, as in "risk by time 3".
func (e Endpoint) String() string {
	words := family.OfTime(e.Summary, e.Horizon).Words
	return words.Mean + strings.TrimPrefix(words.Until, ",") + " time " + say.Exact(e.Horizon)
}

// endpoint is nil for a scenario without follow-up.
func (s Scenario) endpoint() *Endpoint {
	if !s.timed() {
		return nil
	}
	f := s.FollowUp
	return &Endpoint{
		Horizon: f.Horizon, Summary: f.summary(), CensoringModel: f.censoringModel(),
		TreatedRisk: s.trialMean(s.Treated), ControlRisk: s.trialMean(s.Control),
		Censored: s.censoredShare(true), ExternalCensored: s.censoredShare(false),
	}
}

// WithCensoredShares gives the scenario in which these shares of the trial's controls and of the
// external controls are seen to be censored before the horizon. It multiplies each source's hazard of
// censoring by a constant, so censoring keeps its timing and its dependence on the covariates.
func (s Scenario) WithCensoredShares(trial, external float64) (Scenario, error) {
	if !s.timed() {
		return s, fault.Options("scenario %q has no follow-up to censor; give it a FollowUp", s.Name)
	}
	if err := s.checkPatients(); err != nil {
		return s, err
	}

	var err error
	if s.FollowUp.Censoring, err = s.censoringFor(true, trial); err != nil {
		return s, err
	}
	s.FollowUp.ExternalCensoring, err = s.censoringFor(false, external)
	return s, err
}

// censoringFor finds the chance of censoring that gives one source's controls the share.
func (s Scenario) censoringFor(inTrial bool, share float64) (Func, error) {
	switch {
	case !(share >= 0 && share < 1):
		return nil, fault.Options("the share censored is %g; give a number from 0 to below 1, such as 0.3", share)
	case share == 0:
		return nil, nil
	}

	chance, _ := s.FollowUp.censoring(inTrial)
	if s.censoredShare(inTrial) == 0 {
		chance = Constant(0.5)
	}
	gap := func(logRatio float64) float64 {
		s.FollowUp.Censoring = byLogHazard(chance, logRatio)
		s.FollowUp.ExternalCensoring = s.FollowUp.Censoring
		return s.censoredShare(inTrial) - share
	}

	logRatio := search.Root(gap, -farthest, farthest, 1e-8)
	if missed := gap(logRatio); !(math.Abs(missed) < 1e-4) {
		return nil, fmt.Errorf("scenario %q cannot have a share %g censored before the horizon, "+
			"since events come first; ask for less than %.2f", s.Name, share, math.Floor(100*(share+missed))/100)
	}
	return byLogHazard(chance, logRatio), nil
}

// censoredShare is the share of one source's controls who are seen to be censored before the horizon. For one
// patient it is the integral of the chance of no event of either kind, over the quantiles of the censoring time.
func (s Scenario) censoredShare(inTrial bool) float64 {
	chanceOf, censorings := s.FollowUp.censoring(inTrial)
	if chanceOf == nil {
		return 0
	}
	const order = 12
	nodes, weights := make([]float64, order), make([]float64, order)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	events := s.FollowUp.eventTiming()

	var total, censored float64
	s.each(func(x []float64, weight float64) {
		inSource, risk := s.Source(x), s.Control(x)
		if !inTrial {
			inSource, risk = 1-inSource, risk-s.B.orZero(x)
		}
		total += weight * inSource

		chance, hazard, competing := chanceOf(x), hazardOf(risk), hazardOf(s.FollowUp.Competing.orZero(x))
		if chance == 0 {
			return
		}
		for k, node := range nodes {
			accrued := events.accrued(timeOf(censorings, chance, node*chance))
			eventFree := 1 - riskOf(hazard*accrued) - (1-risk)*riskOf(competing*accrued)
			censored += weight * inSource * chance * weights[k] * eventFree
		}
	})
	return censored / total
}
