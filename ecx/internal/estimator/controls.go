package estimator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// A controlFit is the mean outcome of the two control groups under one assumption about b(X).
type controlFit struct {
	// mu10 and mu00 have every row.
	mu10, mu00 []float64
	// models gave the controls' residuals.
	models []*nuisance.Model
	// theta is set if b(X) has parameters.
	theta *Theta
	// throughMeans adds the influence that comes of the fit, given the derivatives in mu10 and mu00.
	throughMeans func(influence *nuisance.Influence, dMu10, dMu00 []float64, scratch *sample.Workspace)
}

// pooledControls fits one model to a group, and uses it for both μ10 and μ00.
func pooledControls(fits *nuisance.Fitter, spec nuisance.Spec, g sample.Group) (*controlFit, error) {
	m, err := fits.OutcomeModel(spec, g)
	if err != nil {
		return nil, err
	}
	return oneModel(fits.Sample, m, m.Mean, nil), nil
}

// shiftedControls fits μ10 to all the controls' pseudo-outcomes Y + (1 − Z) b(X); then μ00 = μ10 − b.
// theta is the fit that b came from, or nil if b is known.
func shiftedControls(fits *nuisance.Fitter, spec nuisance.Spec, b *nuisance.Shift, theta *Theta) (*controlFit, error) {
	m, err := fits.Fit(nuisance.Task{Target: nuisance.Outcome, Group: sample.AllControls, Spec: spec, Shift: b})
	if err != nil {
		return nil, err
	}
	return oneModel(fits.Sample, m, fits.Memory.Difference(m.Mean, b.B), theta), nil
}

// oneModel is the fit in which μ10 is a model's mean, and μ00 = μ10 − b.
func oneModel(s *sample.Sample, m *nuisance.Model, mu00 []float64, theta *Theta) *controlFit {
	fit := &controlFit{mu10: m.Mean, mu00: mu00, models: []*nuisance.Model{m}, theta: theta}

	fit.throughMeans = func(influence *nuisance.Influence, dMu10, dMu00 []float64, scratch *sample.Workspace) {
		// b acts twice: on μ00 directly, and on the model through the external rows' pseudo-outcomes.
		dB := scratch.Scaled(-1, dMu00)
		if !m.Task.Spec.CrossFitted() {
			gradient := m.Gradient(m.X, m.Mean, scratch.Sum(dMu10, dMu00))
			dResponse := m.DerivativeInResponses(gradient, scratch)
			m.ThroughResponses(influence, dResponse)

			if m.Task.Group.Contains(sample.ExternalControls) {
				external := s.Rows(sample.ExternalControls)
				floats.Add(external.Of(dB), dResponse[external.Start-m.Rows.Start:])
			}
		}

		influence.DerivativeInB = floats.Sum(dB)
		if theta != nil {
			theta.throughB(influence, dB, scratch)
		}
	}
	return fit
}

// separateControls fits a model to each control group.
func separateControls(fits *nuisance.Fitter, spec nuisance.Spec) (*controlFit, error) {
	trial, err := fits.OutcomeModel(spec, sample.TrialControls)
	if err != nil {
		return nil, err
	}
	external, err := fits.OutcomeModel(spec, sample.ExternalControls)
	if err != nil {
		return nil, err
	}

	return &controlFit{
		mu10: trial.Mean, mu00: external.Mean, models: []*nuisance.Model{trial, external},
		throughMeans: func(influence *nuisance.Influence, dMu10, dMu00 []float64, _ *sample.Workspace) {
			trial.ThroughMean(influence, dMu10)
			external.ThroughMean(influence, dMu00)
		},
	}, nil
}

// controlsWithTheta estimates b(X) = θ′B(X) by the plan's fit.
func controlsWithTheta(fits *nuisance.Fitter, plan *Plan) (*controlFit, error) {
	if !plan.FWL {
		return jointControls(fits, plan)
	}

	theta, err := fitFWL(fits, plan)
	if err != nil {
		return nil, err
	}
	recipe := &nuisance.FWLRecipe{U: plan.U, V: plan.V, Terms: plan.BTerms}
	return shiftedControls(fits, plan.Outcome, &nuisance.Shift{B: theta.FWL.b, FWL: recipe}, theta)
}

// jointControls regresses the controls' outcomes on X and Z B(X). Its prediction is μ10 at Z = 1, and μ00 at Z = 0.
func jointControls(fits *nuisance.Fitter, plan *Plan) (*controlFit, error) {
	basis, err := basisOfB(fits.Sample, plan.BTerms)
	if err != nil {
		return nil, err
	}
	m, err := fits.Fit(nuisance.Task{
		Target: nuisance.Outcome, Group: sample.AllControls, Spec: plan.Outcome,
		Extra: nuisance.Extra{Source: true, SourceBy: plan.BTerms},
	})
	if err != nil {
		return nil, err
	}
	theta, err := newTheta(fits.Sample, plan.BTerms, m.ForCoefficients())
	if err != nil {
		return nil, err
	}

	asInTrial := slices.Concat(m.X, basis)
	mu10, mu00 := fits.Memory.Zeros(fits.Sample.N), m.Mean
	m.GLM.Predict(mu10, asInTrial)

	return &controlFit{
		mu10: mu10, mu00: mu00, models: []*nuisance.Model{m}, theta: theta,
		throughMeans: func(influence *nuisance.Influence, dMu10, dMu00 []float64, _ *sample.Workspace) {
			gradient := m.Gradient(asInTrial, mu10, dMu10)
			floats.Add(gradient, m.Gradient(m.X, mu00, dMu00))
			m.ThroughCoefficients(influence, gradient)
		},
	}, nil
}
