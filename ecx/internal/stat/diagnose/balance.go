// Package diagnose computes what shows whether an analysis can be trusted: balance,
// overlap, the tests of b, the gain over the trial alone, b along a covariate,
// and the sensitivity to an assumed b. It gives numbers, which package ecx puts in words.
package diagnose

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Moments are a mean and a standard deviation.
type Moments struct{ Mean, SD float64 }

// A Balance compares the groups on one term. See ecx.Balance.
type Balance struct {
	Term                       string
	Share                      bool
	Treated, Control, External Moments
	Before, After              float64
}

// Balances has a row for each of the sample's terms, and one for the reference level of a category of more than two.
func Balances(s *sample.Sample, tilt estimator.Tilt, eZ []float64) []Balance {
	// These take each source to the target population: h / e_Z in the trial, and h / (1 − e_Z) outside it.
	weights := make([]float64, s.N)
	for i, e := range eZ {
		weights[i] = tilt.Weight(e) / (s.Z[i]*e + (1-s.Z[i])*(1-e))
	}

	var balances []Balance
	for name, values := range s.Described() {
		balances = append(balances, compareGroups(s, name, values, weights))
	}
	return balances
}

// compareGroups gives the standardized mean difference between the sources, before and after weighting:
//
//	(trial's mean − external mean) / √((trial's SD² + external SD²) / 2)
//
// The SDs are unweighted in both, so that the two can be compared.
func compareGroups(s *sample.Sample, name string, values, weights []float64) Balance {
	trial, external := s.Rows(sample.Trial), s.Rows(sample.ExternalControls)
	b := Balance{
		Term: name, Share: sample.IsShare(values),
		Treated:  moments(s.Rows(sample.Treated).Of(values)),
		Control:  moments(s.Rows(sample.TrialControls).Of(values)),
		External: moments(external.Of(values)),
	}

	inTrial := moments(trial.Of(values))
	if pooledSD := math.Hypot(inTrial.SD, b.External.SD) / math.Sqrt2; pooledSD > 0 {
		weightedMean := func(rows sample.Rows) float64 { return stat.Mean(rows.Of(values), rows.Of(weights)) }
		b.Before = (inTrial.Mean - b.External.Mean) / pooledSD
		b.After = (weightedMean(trial) - weightedMean(external)) / pooledSD
	}
	return b
}

// moments are zero where there are too few values for them.
func moments(values []float64) Moments {
	switch len(values) {
	case 0:
		return Moments{}
	case 1:
		return Moments{Mean: values[0]}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return Moments{Mean: mean, SD: sd}
}
