package estimator

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// An AverageHazard is the events for each unit of time without one, up to a horizon. With R an arm's
// risk by then, and L the mean share of the horizon that its patients lose to the event,
//
//	ψ = R / (horizon × (1 − L))
//
// The estimator is applied to both outcomes. b, θ and the fitted values are those of the risk.
type AverageHazard struct {
	Horizon float64
	// LostPerEvent is the share of the horizon that an event costs. An assumed b of the risk
	// gives L the b of that many events: they are taken to happen when the external controls' own do.
	LostPerEvent float64
	// LostPerTrialEvent is the same for the trial's events. An event that a group may have missed costs that much.
	LostPerTrialEvent float64
}

// means applies the estimator to the risk and to the time lost, and combines them by the delta method.
func (h *AverageHazard) means(f Func, fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	risk, err := f(fits, plan)
	if err != nil {
		return nil, err
	}
	lost, err := f(fits.OfTimeLost(), plan.WithBScaled(h.LostPerEvent))
	if err != nil {
		return nil, err
	}

	atRisk1, atRisk0 := h.Horizon*(1-lost.Psi1), h.Horizon*(1-lost.Psi0)
	if !(atRisk1 > 0 && atRisk0 > 0) {
		return nil, fmt.Errorf("the estimated restricted means are %.3g with treatment and %.3g without, which give "+
			"no average hazard; use the risk, or an earlier horizon", atRisk1, atRisk0)
	}

	est := *risk
	est.Psi1, est.Psi0 = risk.Psi1/atRisk1, risk.Psi0/atRisk0

	// ψ's derivative in R is 1 / time at risk, and in L it is ψ / (1 − L).
	type influenceOf = func(c1, c0 float64) nuisance.InfluenceFunc
	combined := func(ofRisk, ofLost influenceOf) influenceOf {
		return func(c1, c0 float64) nuisance.InfluenceFunc {
			return h.sum(ofRisk(c1/atRisk1, c0/atRisk0), ofLost(c1*est.Psi1/(1-lost.Psi1), c0*est.Psi0/(1-lost.Psi0)))
		}
	}
	est.Influence = combined(risk.Influence, lost.Influence)
	if risk.PluginInfluence != nil {
		est.PluginInfluence = combined(risk.PluginInfluence, lost.PluginInfluence)
	}
	return &est, nil
}

// sum adds the two outcomes' influences. The derivatives are in one more event, with the time that it costs.
func (h *AverageHazard) sum(ofRisk, ofLost nuisance.InfluenceFunc) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		ofRisk(influence, scratch)
		more := ofLost.Evaluate(len(influence.FromDesign), scratch)

		floats.Add(influence.FromDesign, more.FromDesign)
		floats.Add(influence.FromResidual, more.FromResidual)
		floats.AddScaled(influence.DerivativeInY, h.LostPerTrialEvent, more.DerivativeInY)
		influence.DerivativeInB += h.LostPerEvent * more.DerivativeInB
	}
}
