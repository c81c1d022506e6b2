package estimator

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Theta is an estimate of b(X) = θ′B(X), where the basis B is 1 and some standardized covariates.
type Theta struct {
	// Coef is θ, for one source after another. Aliased lists those of its entries that the data cannot determine.
	Coef    []float64
	Aliased []int
	// Model is the regression whose coefficients end with θ.
	Model *nuisance.Model
	// FWL is set if that is the Frisch-Waugh-Lovell regression, and not the joint one.
	FWL *FWLFit

	sample *sample.Sample
	terms  []int
	// changes has those of each of Coef, if there are clusters.
	changes []nuisance.Changes
}

// FitTheta estimates θ alone, by the plan's fit. Its models' residuals are the controls' own.
func FitTheta(fits *nuisance.Fitter, plan *Plan) (Models, error) {
	models, err := fitTheta(fits, plan)
	if err != nil {
		return Models{}, err
	}
	return models, models.Theta.jackknife(fits, plan)
}

func fitTheta(fits *nuisance.Fitter, plan *Plan) (Models, error) {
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
	for _, run := range s.RunsWithin(s.Rows(sample.AllControls)) {
		if patients := run.Rows.Len(); patients <= len(basis) {
			return nil, fmt.Errorf("b(X) has %s and the %s have only %s; use a simpler b(X), or assume its value",
				say.Count(len(basis), "parameter"), run, say.Count(patients, "patient"))
		}
	}
	return basis, nil
}

func sourceDetermined(source sample.Run) error {
	return fmt.Errorf("among the controls the covariates determine %s, so b(X) cannot be told from their effect. "+
		"%s. Use fewer covariates", nuisance.SourceName(source), say.OverlapAdvice)
}

// newTheta takes θ from the coefficients of a model's extra columns.
func newTheta(s *sample.Sample, terms []int, m *nuisance.Model) (*Theta, error) {
	theta := &Theta{Coef: m.GLM.Coef[len(m.X):], Aliased: m.AliasedExtra(), Model: m, sample: s, terms: terms}
	for k, source := range s.Sources() {
		if slices.Contains(theta.Aliased, k*(1+len(terms))) {
			return nil, sourceDetermined(s.RunOf(source))
		}
	}
	return theta, nil
}

// InLogOdds reports whether θ is a logistic model's, and so is not on the outcome's scale.
func (t *Theta) InLogOdds() bool { return t.Model.Task.Spec.Link == glm.LogOdds }

// Value is the linear combination weights′θ.
func (t *Theta) Value(weights []float64) float64 { return floats.Dot(weights, t.Coef) }

// Influence is that of the linear combination weights′θ.
func (t *Theta) Influence(weights []float64) nuisance.InfluenceFunc {
	return t.influence(weights).WithChanges(weights, t.changes)
}

func (t *Theta) influence(weights []float64) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		if t.FWL != nil {
			t.throughFWL(influence, weights, scratch)
			return
		}

		// Log odds have no bounds, and near separation they really are as uncertain as the derivatives say.
		influence.OfWholeEvents = false
		ofCovariates := make([]float64, len(t.Model.X))
		t.Model.ThroughCoefficients(influence, append(ofCovariates, weights...))
	}
}

// An Entry is one of θ's entries in the covariates' own units.
type Entry struct {
	Name string
	// IsSlope is false for an intercept.
	IsSlope bool
	// Weights give it as a linear combination of Coef.
	Weights []float64
}

// Entries lists, for each source, the intercept and then each slope that could be estimated. As
// a covariate was standardized to (x − mean) / SD, its slope is Coef / SD, and the intercept is b at x = 0.
func (t *Theta) Entries() []Entry {
	var entries []Entry
	for k, source := range t.sample.Sources() {
		first, prefix := k*(1+len(t.terms)), ""
		if source != sample.AllSources {
			prefix = t.sample.RunOf(source).Source + ": "
		}

		intercept := make([]float64, len(t.Coef))
		intercept[first] = 1
		entries = append(entries, Entry{Name: prefix + "intercept", Weights: intercept})

		for offset, j := range t.terms {
			place, term := first+1+offset, t.sample.Terms[j]
			if slices.Contains(t.Aliased, place) {
				continue
			}

			intercept[place] = term.Scaling.Apply(0)
			slope := make([]float64, len(t.Coef))
			slope[place] = 1 / term.Scaling.SD
			entries = append(entries, Entry{Name: prefix + term.Name, IsSlope: true, Weights: slope})
		}
	}
	return entries
}
