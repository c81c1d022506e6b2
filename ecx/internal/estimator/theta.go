package estimator

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A Theta is an estimate of b(X) = θ′B(X), where the basis B is 1 and some standardized covariates.
type Theta struct {
	// Coef is θ, and Aliased lists those of its entries that the data cannot determine.
	Coef    []float64
	Aliased []int
	// Model is the regression whose coefficients end with θ.
	Model *nuisance.Model
	// FWL is set if that is the Frisch-Waugh-Lovell regression, and not the joint one.
	FWL *FWLFit

	sample *sample.Sample
	terms  []int
}

// FitTheta estimates θ alone, by the plan's fit. Its models' residuals are the controls' own.
func FitTheta(fits *nuisance.Fitter, plan *Plan) (Models, error) {
	if !plan.FWL {
		controls, err := jointControls(fits, plan)
		if err != nil {
			return Models{}, err
		}
		return Models{Outcome: controls.models, Theta: controls.theta}, nil
	}

	// θ does not need the model of the pseudo-outcomes, which may have no solution.
	theta, err := fitFWL(fits, plan)
	if err != nil {
		return Models{}, err
	}
	return Models{Outcome: []*nuisance.Model{theta.FWL.MeanY}, Theta: theta}, nil
}

// basisOfB is B(X) by column. Each control group must have more patients than it has columns.
func basisOfB(s *sample.Sample, terms []int) ([][]float64, error) {
	basis := append([][]float64{s.Ones}, s.Columns(terms)...)
	for _, g := range []sample.Group{sample.TrialControls, sample.ExternalControls} {
		if patients := s.Sizes.Of(g); patients <= len(basis) {
			return nil, fmt.Errorf("b(X) has %s and the %s have only %s; use a simpler b(X), or assume its value",
				words.Count(len(basis), "parameter"), g, words.Count(patients, "patient"))
		}
	}
	return basis, nil
}

var errSourceDetermined = errors.New("among the controls the covariates determine the source, so b(X) cannot be " +
	"told from their effect. " + words.OverlapAdvice + ". Use fewer covariates")

// newTheta takes θ from the coefficients of a model's extra columns.
func newTheta(s *sample.Sample, terms []int, m *nuisance.Model) (*Theta, error) {
	theta := &Theta{Coef: m.GLM.Coef[len(m.X):], Aliased: m.AliasedExtra(), Model: m, sample: s, terms: terms}
	if slices.Contains(theta.Aliased, 0) {
		return nil, errSourceDetermined
	}
	return theta, nil
}

// InLogOdds reports whether θ is a logistic model's, and so is not on the outcome's scale.
func (t *Theta) InLogOdds() bool { return t.Model.Task.Spec.Probability }

// Value is the linear combination weights′θ.
func (t *Theta) Value(weights []float64) float64 { return floats.Dot(weights, t.Coef) }

// Influence is that of the linear combination weights′θ.
func (t *Theta) Influence(weights []float64) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		if t.FWL != nil {
			t.throughFWL(influence, weights, scratch)
			return
		}
		ofCovariates := make([]float64, len(t.Model.X))
		t.Model.ThroughCoefficients(influence, append(ofCovariates, weights...))
	}
}

// An Entry is one of θ's entries in the covariates' own units.
type Entry struct {
	Name string
	// Weights give it as a linear combination of Coef.
	Weights []float64
}

// Entries lists the intercept, and then each slope that could be estimated. As
// a covariate was standardized to (x − mean) / SD, its slope is Coef / SD, and the intercept is b at x = 0.
func (t *Theta) Entries() []Entry {
	intercept := make([]float64, len(t.Coef))
	intercept[0] = 1
	entries := []Entry{{Name: "intercept", Weights: intercept}}

	for k, j := range t.terms {
		place, term := k+1, t.sample.Terms[j]
		if slices.Contains(t.Aliased, place) {
			continue
		}

		intercept[place] = term.Scaling.Apply(0)
		slope := make([]float64, len(t.Coef))
		slope[place] = 1 / term.Scaling.SD
		entries = append(entries, Entry{Name: term.Name, Weights: slope})
	}
	return entries
}
