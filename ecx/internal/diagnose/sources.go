package diagnose

import (
	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// A Pair is the trial and one external source, as that source's weighted b compares them.
type Pair struct {
	// External is the source's run in the study's sample.
	External sample.Run
	// Sample has the trial's rows and then the source's, and EZ is fitted to those alone.
	Sample *sample.Sample
	EZ     []float64
}

// NewPair fits the plan's source model to the trial and the source.
func NewPair(fits *nuisance.Fitter, plan *estimator.Plan, source sample.Source) (Pair, error) {
	model, err := estimator.SourceModelOf(fits, plan, source)
	if err != nil {
		return Pair{}, err
	}
	return Pair{External: fits.Sample.RunOf(source), Sample: fits.TrialWith(source).Sample, EZ: model.Mean}, nil
}

// Weights describes the odds e_Z / (1 − e_Z), which make the source's patients resemble the trial's.
func (p Pair) Weights() GroupWeights {
	var odds []float64
	for _, e := range p.Sample.Rows(sample.ExternalControls).Of(p.EZ) {
		odds = append(odds, e/(1-e))
	}
	return describeWeights(sample.ExternalControls, p.External.Rows, odds)
}
