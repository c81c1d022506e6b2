package estimator

import (
	"errors"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

var errInfiniteWeight = errors.New("an external control has infinite weight. " + say.OverlapAdvice +
	". Use fewer covariates")

// PropensityWeighting is ps: the treated mean, against the controls' weighted
// mean. A trial control has the weight 1, and an external one its odds e_Z / (1 − e_Z).
func PropensityWeighting(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	if plan.Source.CrossFitted() {
		return nil, fault.Options("there is no valid interval with a cross-fitted source model; " +
			"use a logistic or spline one, or an augmented estimator")
	}
	source, err := fits.SourceModel(plan.Source, sample.Everyone)
	if err != nil {
		return nil, err
	}
	treated, err := fits.OutcomeModel(nuisance.MeanOnly, sample.Treated)
	if err != nil {
		return nil, err
	}

	s, eZ := fits.Sample, source.Mean
	controls, w := s.Rows(sample.AllControls), s.Weights()
	weight := func(i int) float64 {
		if s.InTrial(i) {
			return 1
		}
		return eZ[i] / (1 - eZ[i])
	}

	var total, sum float64
	for i := controls.Start; i < controls.End; i++ {
		total += w[i] * weight(i)
		sum += w[i] * weight(i) * s.Y[i]
	}
	psi0 := sum / total
	if !vec.Finite(psi0) {
		return nil, errInfiniteWeight
	}

	influenceOf := func(c1, c0 float64) nuisance.InfluenceFunc {
		return func(influence *nuisance.Influence, scratch *sample.Workspace) {
			treated.ThroughCoefficients(influence, []float64{c1})

			dEZ := scratch.Zeros(s.N)
			for i := controls.Start; i < controls.End; i++ {
				dY, residual := c0*weight(i)/total, s.Y[i]-psi0
				influence.DerivativeInY[i], influence.FromResidual[i] = dY, dY*residual
				if !s.InTrial(i) {
					dEZ[i] = c0 * residual / (total * (1 - eZ[i]) * (1 - eZ[i])) // the odds' derivative is 1/(1 − e)²
				}
			}
			source.ThroughMean(influence, dEZ)
		}
	}

	shares := fits.Memory.Zeros(controls.Len())
	for k := range shares {
		shares[k] = weight(controls.Start+k) / total
	}
	controlMean := nuisance.WeightedMean(s, sample.AllControls, psi0, shares, fits.Memory)

	return &Estimate{
		Psi1: treated.Mean[0], Psi0: psi0, Influence: influenceOf, Fitted: FittedValues{EZ: eZ},
		Models: Models{Outcome: []*nuisance.Model{treated, controlMean}, Others: []*nuisance.Model{source}},
	}, nil
}
