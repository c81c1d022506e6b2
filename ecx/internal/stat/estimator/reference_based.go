package estimator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Dropout says what becomes of the treated after their last visit. See ecx.DropoutAssumption.
type Dropout string

// The assumptions that take the controls as the reference. Any other is that of missing at random.
const (
	JumpToReference Dropout = "jump-to-reference"
	CopyIncrements  Dropout = "copy-increments"
)

// IsReferenceBased reports whether it is one of those two.
func (d Dropout) IsReferenceBased() bool { return d == JumpToReference || d == CopyIncrements }

// A keptEffect is the effect at one visit, with the share of the treated who keep it to the end.
type keptEffect struct {
	visit  int
	share  float64
	sample *sample.Sample
	est    *Estimate
}

func (k keptEffect) effect() float64 { return k.est.Psi1 - k.est.Psi0 }

// referenceBased is an estimator under one of the assumptions of Carpenter, Roger and Kenward (Journal of
// Biopharmaceutical Statistics, 2013). With t_j its effect at visit j if outcomes are missing at random, K the
// analysed visit, and a_j the share of the treated who were last seen at j, the effect is
//
//	a_K t_K      for jump to reference
//	Σ a_j t_j    for copying the reference's increments
//
// The controls' mean stays as it is, so the treated mean loses t_K less that. The errors include the shares'.
// The loss is that of unshifted outcomes, so a tipping point's shift comes on top of the assumption, undiluted.
func referenceBased(f Func, fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	s, visits := fits.Sample, fits.Sample.Completion
	own, err := f(fits, plan)
	if err != nil {
		return nil, err
	}

	var kept []keptEffect
	for j, share := range sharesLastSeen(s) {
		if j < visits.Visit && (share == 0 || plan.Dropout == JumpToReference) {
			continue
		}

		at, err := fits.AtVisit(j)
		est := own
		if err == nil && at != fits {
			est, err = f(at, plan)
		}
		if err != nil {
			return nil, err
		}
		kept = append(kept, keptEffect{visit: j, share: share, sample: at.Sample, est: est})
	}

	last := kept[len(kept)-1]
	est := *own
	est.Psi1, est.PerDrift, est.Completers = own.Psi1-last.effect(), 0, last.share
	for _, k := range kept {
		est.Psi1 += k.share * k.effect()
		est.PerDrift += k.share * k.est.PerDrift
		if k.est != own {
			est.Models.Others = slices.Concat(est.Models.Others, k.est.Models.Outcome, k.est.Models.Others)
		}
	}

	est.Influence = diluted(s, own, kept, func(e *Estimate) influenceOfMeans { return e.Influence })
	if !slices.ContainsFunc(kept, func(k keptEffect) bool { return k.est.PluginInfluence == nil }) {
		est.PluginInfluence = diluted(s, own, kept, func(e *Estimate) influenceOfMeans { return e.PluginInfluence })
	}
	return &est, nil
}

// sharesLastSeen has a_j for each visit up to the analysed one. Those who were never seen make up the rest.
func sharesLastSeen(s *sample.Sample) []float64 {
	visits, weights := s.Completion, s.Rows(sample.Treated).Of(s.Weights())
	shares := make([]float64, visits.Visit+1)
	for i, w := range weights {
		if j := visits.LastSeen(i); j >= 0 {
			shares[j] += w
		}
	}

	total := floats.Sum(weights)
	for j := range shares {
		shares[j] /= total
	}
	return shares
}

// An influenceOfMeans gives the influence of c1 ψ1 + c0 ψ0.
type influenceOfMeans = func(c1, c0 float64) nuisance.InfluenceFunc

// diluted is the influence of the means that [referenceBased] gives. of picks that of each visit's own.
func diluted(s *sample.Sample, own *Estimate, kept []keptEffect, of func(*Estimate) influenceOfMeans) influenceOfMeans {
	return func(c1, c0 float64) nuisance.InfluenceFunc {
		terms := []visitTerm{{s, of(own)(c1, c0)}, {s, throughShares(s, kept, c1)}}
		for _, k := range kept {
			c := c1 * k.share
			if k.visit == s.Completion.Visit {
				c -= c1
			}
			terms = append(terms, visitTerm{k.sample, of(k.est)(c, -c)})
		}
		return sumOfVisits(terms...)
	}
}

// throughShares is the influence of c Σ a_j t_j with the t_j held fixed. That is
// a mean over the treated, of the effect that each keeps.
func throughShares(s *sample.Sample, kept []keptEffect, c float64) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		visits, mean := s.Completion, 0.0
		effects := scratch.Zeros(1 + len(visits.Details)) // the first is for those who were never seen
		for _, k := range kept {
			effects[1+k.visit], mean = k.effect(), mean+k.share*k.effect()
		}

		for i := range s.Sizes.Treated {
			influence.FromDesign[i] = c * (effects[1+visits.LastSeen(i)] - mean) / float64(s.Sizes.Treated)
		}
	}
}
