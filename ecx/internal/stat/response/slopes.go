package response

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// This file says which slopes a regression that completes outcomes may have.

// slopes are the columns that a model may use. ofTrial has those of the covariates that only the trial has.
type slopes struct{ shared, ofTrial [][]float64 }

// covariatesIn gives the columns that a study of one source's rows alone would have.
func covariatesIn(s *sample.Sample, source sample.Rows) slopes {
	return slopesOf(s, s.IndependentIn(source, vec.Sequence(len(s.X))))
}

func slopesOf(s *sample.Sample, terms []int) slopes {
	shared, ofTrial := s.SplitTrialTerms(terms)
	return slopes{s.Columns(shared), s.Columns(ofTrial)}
}

func (x slopes) count() int { return len(x.shared) + len(x.ofTrial) }

// borneBy gives those that a model with so many cases takes, which may be none. The trial's own
// go first, since a column for each site would otherwise cost a model all that it has without them.
func (x slopes) borneBy(cases float64) [][]float64 {
	switch {
	case canBear(cases, x.count()):
		return slices.Concat(x.shared, x.ofTrial)
	case canBear(cases, len(x.shared)):
		return x.shared
	}
	return nil
}

// canBear reports whether a model has enough cases for its slopes. They need as many as a Cox model's do.
func canBear(cases float64, slopes int) bool {
	return cases >= survival.HitsPerCoefficient*float64(slopes)
}

// warnOfTrialSlopes is for a trial whose regression of the outcome has kept the shared slopes, and lost its own.
// what is that for which the outcomes are completed.
func warnOfTrialSlopes(record *prepare.Record, code finding.Code, what string) {
	record.Warn(code, "The trial has too few cases for its own covariates (Columns.TrialCovariates, "+
		"--trial-covariates) in the models that allow for %s, which is therefore taken not to depend on them. "+
		"If it does, pool their levels or use fewer.", what)
}

// losesTrialSlopes reports whether a model with so many cases loses the trial's own slopes, and no others.
func (x slopes) losesTrialSlopes(cases float64) bool {
	return canBear(cases, len(x.shared)) && !canBear(cases, x.count())
}
