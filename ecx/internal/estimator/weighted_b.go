package estimator

import (
	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A WeightedB is the doubly robust mean of b(X) over the trial. The outcome
// model's own b is not 0 under mean exchangeability if that model is wrong, so
// tests of an assumed b use this one. With a constant b fitted, and o = e_Z / (1 − e_Z),
//
//	b_w = mean of (μ10 − μ00) over the trial  +  mean of R10 over its controls  −  Σ o R00 / Σ o
type WeightedB struct {
	Value  float64
	Models Models

	sample   *sample.Sample
	controls *controlFit
	source   *nuisance.Model
	// These are the three terms of b_w, and Σ o.
	modelled, trialResidual, externalResidual, totalOdds float64
}

// FitWeightedB uses the plan's models and nothing else of it. The sample must have no weights.
func FitWeightedB(fits *nuisance.Fitter, plan *Plan) (*WeightedB, error) {
	// Either fit of a constant b would do, and the joint one always has a solution.
	constant := &Plan{Outcome: plan.Outcome, U: plan.U, V: plan.V, FWL: plan.Outcome.CrossFitted()}
	controls, err := controlsWithTheta(fits, constant)
	if err != nil {
		return nil, err
	}
	source, err := fits.SourceModel(plan.Source, sample.Everyone)
	if err != nil {
		return nil, err
	}

	s, mu10, mu00 := fits.Sample, controls.mu10, controls.mu00
	trial, external := s.Rows(sample.Trial), s.Rows(sample.ExternalControls)
	b := &WeightedB{
		Models: Models{Outcome: controls.models, Theta: controls.theta}, sample: s, controls: controls, source: source,
	}

	for i := trial.Start; i < trial.End; i++ {
		b.modelled += (mu10[i] - mu00[i]) / float64(trial.Len())
		b.trialResidual += (1 - s.A[i]) * (s.Y[i] - mu10[i]) / float64(s.Sizes.Control)
	}
	for i := external.Start; i < external.End; i++ {
		b.externalResidual += b.odds(i) * (s.Y[i] - mu00[i])
		b.totalOdds += b.odds(i)
	}
	b.externalResidual /= b.totalOdds
	if !vec.Finite(b.externalResidual) {
		return nil, errInfiniteWeight
	}

	b.Value = b.modelled + b.trialResidual - b.externalResidual
	return b, nil
}

func (b *WeightedB) odds(i int) float64 { return b.source.Mean[i] / (1 - b.source.Mean[i]) }

// Share is an external row's share of the weight, o / Σ o. That is its leverage in the weighted mean.
func (b *WeightedB) Share(i int) float64 { return b.odds(i) / b.totalOdds }

// Influence is the [nuisance.InfluenceFunc] of b_w.
func (b *WeightedB) Influence(influence *nuisance.Influence, scratch *sample.Workspace) {
	s, eZ, mu10, mu00 := b.sample, b.source.Mean, b.controls.mu10, b.controls.mu00
	trial, external := s.Rows(sample.Trial), s.Rows(sample.ExternalControls)
	dMu10, dMu00, dEZ := scratch.Zeros(s.N), scratch.Zeros(s.N), scratch.Zeros(s.N)

	inTrial := float64(trial.Len())
	for i := trial.Start; i < trial.End; i++ {
		dY := (1 - s.A[i]) / float64(s.Sizes.Control)
		influence.FromDesign[i] = (mu10[i] - mu00[i] - b.modelled) / inTrial
		influence.DerivativeInY[i], influence.FromResidual[i] = dY, dY*(s.Y[i]-mu10[i]-b.trialResidual)
		dMu10[i], dMu00[i] = 1/inTrial-dY, -1/inTrial
	}

	for i := external.Start; i < external.End; i++ {
		share, residual := b.Share(i), s.Y[i]-mu00[i]-b.externalResidual
		influence.DerivativeInY[i], influence.FromResidual[i] = -share, -share*residual
		dMu00[i] = share
		dEZ[i] = -residual / (b.totalOdds * (1 - eZ[i]) * (1 - eZ[i]))
	}

	b.controls.throughMeans(influence, dMu10, dMu00, scratch)
	b.source.ThroughMean(influence, dEZ)
}
