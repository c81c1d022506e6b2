package infer

import (
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// designEffects say, for each group, how many of its patients are worth one whose binary outcome is
// known. A risk from n completed outcomes behaves as a plain proportion of n / f, where
//
//	f = variance of Y* / (p (1 − p))
//
// For a Kaplan-Meier risk, n / f is the effective sample size that Greenwood's variance implies.
// f is at least 1, and at most 1 over the chance of a known outcome, which a group without events takes.
func designEffects(s *sample.Sample) sample.PerGroup[float64] {
	effects := sample.PerGroup[float64]{Treated: 1, Control: 1, External: 1}
	if s.Completion == nil {
		return effects
	}

	for _, g := range s.Sizes.Present(sample.Everyone) {
		rows := s.Rows(g)
		f := 1 / max(stat.Mean(rows.Of(s.Completion.ChanceKnown), nil), 1/float64(rows.Len()))
		if p, variance := stat.PopMeanVariance(rows.Of(s.Y), nil); p > 0 && p < 1 {
			f = min(variance/(p*(1-p)), f)
		}
		*effects.At(g) = max(f, 1)
	}
	return effects
}
