package estimator

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Cost is what one event adds to another outcome, in a family that has several.
//
// An assumed b is of the first outcome, and gives another the b of that many events, which are taken to
// be like the external controls' own. An event that a group may have missed is like those of the trial.
type Cost struct{ External, Trial float64 }

// CostsOf has one for each of a study's other outcomes, which run from 0 to 1. events counts those that were seen.
func CostsOf(study *sample.Sample, events sample.Sizes) []Cost {
	var costs []Cost
	for _, y := range study.More {
		in := func(g sample.Group) float64 {
			if events.Of(g) == 0 {
				return 0.5
			}
			rows := study.Rows(g)
			return min(max(stat.Mean(rows.Of(y), nil)/max(stat.Mean(rows.Of(study.Y), nil), family.NoRisk), 0), 1)
		}
		costs = append(costs, Cost{External: in(sample.ExternalControls), Trial: in(sample.Trial)})
	}
	return costs
}

// Means runs an estimator as far as the two arms' summaries. Those are its means, unless the family makes
// them of several outcomes' means. b, θ and the fitted values are then those of the first outcome.
func Means(f Func, fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	est, err := summaries(f, fits, plan)
	if err != nil {
		return nil, err
	}
	return est, est.jackknife(f, fits, plan)
}

func summaries(f Func, fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	if fits.Sample.HasVisits() {
		f = acrossVisits(f)
	}
	first, err := f(fits, plan)
	summarize := fits.Sample.Family.Summarize
	if err != nil || summarize == nil {
		return first, err
	}

	parts, treated, control := []*Estimate{first}, []float64{first.Psi1}, []float64{first.Psi0}
	for k, other := range fits.OfMore() {
		part, err := f(other, plan.WithBScaled(plan.Costs[k].External))
		if err != nil {
			return nil, err
		}
		parts, treated, control = append(parts, part), append(treated, part.Psi1), append(control, part.Psi0)
	}

	psi1, gradient1, err1 := summarize(treated)
	psi0, gradient0, err0 := summarize(control)
	if err := cmp.Or(err1, err0); err != nil {
		return nil, err
	}

	est := *first
	est.Psi1, est.Psi0 = psi1, psi0
	est.Influence = func(c1, c0 float64) nuisance.InfluenceFunc {
		return joined(plan.Costs, func(k int) nuisance.InfluenceFunc {
			return parts[k].Influence(c1*gradient1[k], c0*gradient0[k])
		})
	}
	if first.PluginInfluence != nil {
		est.PluginInfluence = func(c1, c0 float64) nuisance.InfluenceFunc {
			return joined(plan.Costs, func(k int) nuisance.InfluenceFunc {
				return parts[k].PluginInfluence(c1*gradient1[k], c0*gradient0[k])
			})
		}
	}
	return &est, nil
}

// joined is the sum of a quantity of each outcome. Its derivatives are in one more event, with all that it costs.
func joined(costs []Cost, ofOutcome func(k int) nuisance.InfluenceFunc) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		ofOutcome(0)(influence, scratch)
		quantities := []design.Quantity{influence.Quantity(0)}
		for k, cost := range costs {
			other := ofOutcome(1+k).Evaluate(len(influence.FromDesign), scratch)
			floats.Scale(cost.Trial, other.DerivativeInY)
			influence.DerivativeInB += cost.External * other.DerivativeInB
			quantities = append(quantities, other.Quantity(0))
		}

		sum := design.Combine(scratch.Filled(len(quantities), 1), quantities, scratch)
		floats.SubTo(influence.FromDesign, sum.Total, sum.FromResidual)
		copy(influence.FromResidual, sum.FromResidual)
		copy(influence.DerivativeInY, sum.DerivativeInY)
	}
}
