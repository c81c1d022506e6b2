package diagnose

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// rareOdds says when a patient has few counterparts in a source: its odds,
// given the covariates, are below its overall odds by this factor.
const rareOdds = 20

// PoorOverlap is the share of the target population that may have few counterparts in a source.
const PoorOverlap = 0.1

// FewCounterparts returns the shares of the target population with few counterparts in each source.
func FewCounterparts(s *sample.Sample, tilt estimator.Tilt, eZ []float64) (inTrial, inExternal float64) {
	odds := float64(s.Sizes.Of(sample.Trial)) / float64(s.Sizes.External)
	low, high := odds/(odds+rareOdds), odds*rareOdds/(odds*rareOdds+1)

	total := 0.0
	for _, e := range eZ {
		h := tilt.Weight(e)
		total += h
		switch {
		case e < low:
			inTrial += h
		case e > high:
			inExternal += h
		}
	}
	return inTrial / total, inExternal / total
}

// EffectiveTrialShare is Kish's effective size of the trial, (Σw)² / Σw², over
// its true size. The weights w = h / e_Z take it to the target population.
func EffectiveTrialShare(s *sample.Sample, tilt estimator.Tilt, eZ []float64) float64 {
	trial := s.Rows(sample.Trial)

	var sum, squares float64
	for _, e := range trial.Of(eZ) {
		w := tilt.Weight(e) / e
		sum += w
		squares += w * w
	}
	return sum * sum / squares / float64(trial.Len())
}

// GroupWeights describes the weights of one group's residuals. See ecx.GroupWeights.
type GroupWeights struct {
	Group     sample.Group
	Effective float64
	// Largest has up to three rows, heaviest first.
	Largest []RowWeight
}

// A RowWeight is the share of its group's weight that one of the sample's rows has.
type RowWeight struct {
	Row   int
	Share float64
}

// ResidualWeights describes the weights in an augmented estimate, for each group that has any.
// With the models taken as known, a residual's weight is the derivative of ψ1 + ψ0 in that outcome.
func ResidualWeights(s *sample.Sample, est *estimator.Estimate) []GroupWeights {
	all := est.PluginInfluence(1, 1).Evaluate(s.N, sample.Heap).DerivativeInY

	var groups []GroupWeights
	for _, g := range sample.Groups {
		if rows := s.Rows(g); floats.Sum(rows.Of(all)) > 0 {
			groups = append(groups, describeWeights(g, rows, rows.Of(all)))
		}
	}
	return groups
}

// describeWeights takes those of the given rows, and overwrites the heaviest.
func describeWeights(g sample.Group, rows sample.Rows, weights []float64) GroupWeights {
	total := floats.Sum(weights)
	group := GroupWeights{Group: g, Effective: total * total / floats.Dot(weights, weights)}
	for range min(3, len(weights)) {
		k := floats.MaxIdx(weights)
		group.Largest = append(group.Largest, RowWeight{Row: rows.Start + k, Share: weights[k] / total})
		weights[k] = -1 // so that the next heaviest is found
	}
	return group
}
