package estimator

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// modelledBMean is the trial's mean of μ10 − μ00, with its influence.
func modelledBMean(a *augmentedSum) (float64, nuisance.InfluenceFunc) {
	s, controls, trial := a.sample, a.controls, a.sample.Rows(sample.Trial)
	mu10, mu00, w := controls.mu10, controls.mu00, trial.Of(s.Weights())

	bMean := 0.0
	for i := range w {
		bMean += w[i] * (mu10[i] - mu00[i])
	}
	bMean /= floats.Sum(w)

	return bMean, func(influence *nuisance.Influence, scratch *sample.Workspace) {
		dMu10, dMu00 := scratch.Zeros(s.N), scratch.Zeros(s.N)
		each := 1 / float64(trial.Len())
		for i := range trial.Len() {
			influence.FromDesign[i] = each * (mu10[i] - mu00[i] - bMean)
			dMu10[i], dMu00[i] = each, -each
		}
		controls.throughMeans(influence, dMu10, dMu00, scratch)
	}
}

// doublyRobustBMean is that mean for two cross-fitted models, whose errors cancel
// only if each group's weighted residuals are added. With n the trial's size:
//
//	Σ [ Z (μ10 − μ00)  +  R10 / (1 − e_A)  −  R00 e_Z / (1 − e_Z) ] / n
func doublyRobustBMean(a *augmentedSum) (float64, nuisance.InfluenceFunc) {
	s, mu10, mu00 := a.sample, a.controls.mu10, a.controls.mu00
	eZ, eA := a.eZ.values, a.eA.values
	each := 1 / floats.Sum(s.Rows(sample.Trial).Of(s.Weights()))

	residualWeight := func(i int) float64 {
		switch {
		case s.IsTreated(i):
			return 0
		case s.InTrial(i):
			return each / (1 - eA[i])
		}
		return -each * eZ[i] / (1 - eZ[i])
	}

	bMean := 0.0
	for i, w := range s.Weights() {
		bMean += w * (each*s.Z[i]*(mu10[i]-mu00[i]) + residualWeight(i)*a.controlResidual(i))
	}

	return bMean, func(influence *nuisance.Influence, _ *sample.Workspace) {
		for i := range s.N {
			influence.FromDesign[i] = each * s.Z[i] * (mu10[i] - mu00[i] - bMean)
			influence.FromResidual[i] = residualWeight(i) * a.controlResidual(i)
			influence.DerivativeInY[i] = residualWeight(i)
		}
	}
}
