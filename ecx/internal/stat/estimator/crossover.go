package estimator

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// differenceInDifferences is the ATT at a visit K after the trial's controls have crossed over, if b stays at
// its mean over the T visits up to then. With the contrasts of [againstExternals],
//
//	effect = (treated − external)_K  −  Σ_j (trial controls − external)_j / T
//
// The last sum is b. The sample must have one external source.
func differenceInDifferences(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	now, err := againstExternals(fits, plan, sample.Treated)
	if err != nil {
		return nil, err
	}
	bs, err := BsUpToCrossover(fits, plan)
	if err != nil {
		return nil, err
	}

	each := slices.Repeat([]float64{1 / float64(len(bs))}, len(bs))
	est := *now
	est.BMean, est.BInfluence = bs.Sum(each)
	est.Psi0 += est.BMean
	est.Influence = func(c1, c0 float64) nuisance.InfluenceFunc {
		_, ofB := bs.Sum(sample.Heap.Scaled(c0, each))
		s := fits.Sample
		return sumOfVisits(visitTerm{s, now.Influence(c1, c0)}, visitTerm{s, inTrialY(s, ofB)})
	}

	est.Models.Outcome = append(slices.Clip(now.Models.Outcome), bs[len(bs)-1].Models.Outcome[0])
	for _, b := range bs {
		est.Models.Others = slices.Concat(est.Models.Others, b.Models.Outcome)
	}
	est.PerDrift, est.AllowsForSkew, est.UsesTreatedShare = 1, true, !plan.StatesArm
	return &est, nil
}

// inTrialY leaves out a quantity's derivatives in the external controls' outcomes. Those in their earlier
// outcomes would cancel those in their later ones, and the corrections would take them to play no part.
func inTrialY(s *sample.Sample, of nuisance.InfluenceFunc) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		of(influence, scratch)
		clear(s.Rows(sample.ExternalControls).Of(influence.DerivativeInY))
	}
}

// VisitBs have b at each of some visits, as the difference of an estimate's two means.
type VisitBs []visitB

type visitB struct {
	Sample *sample.Sample
	*Estimate
}

// BsUpToCrossover contrasts the trial's controls with the external ones, taken as one source, at each visit up to it.
func BsUpToCrossover(fits *nuisance.Fitter, plan *Plan) (VisitBs, error) {
	fits = fits.Pooled()

	bs := make(VisitBs, fits.Sample.Completion.BeforeCrossover)
	for j := range bs {
		at, err := fits.AtVisit(j)
		if err != nil {
			return nil, err
		}
		bs[j].Sample = at.Sample
		if bs[j].Estimate, err = againstExternals(at, plan, sample.TrialControls); err != nil {
			return nil, err
		}
	}
	return bs, nil
}

// Sum is Σ weight × b, with its influence.
func (bs VisitBs) Sum(weights []float64) (value float64, _ nuisance.InfluenceFunc) {
	terms := make([]visitTerm, len(bs))
	for j, b := range bs {
		value += weights[j] * (b.Psi1 - b.Psi0)
		terms[j] = visitTerm{b.Sample, b.Influence(weights[j], -weights[j])}
	}
	return value, sumOfVisits(terms...)
}
