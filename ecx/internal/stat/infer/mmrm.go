package infer

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/mmrm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// MMRM is the [Method] of mmrm, the mixed model for repeated measures of the trial alone. It takes
// the outcomes as they were recorded, and has the model's own standard error whatever the plan's.
type MMRM struct{}

// A MixedPlan is what mmrm is told, besides the outcome's covariates.
type MixedPlan struct {
	// Visits names the first visits, which are those in the model. At is the place of the analysed one.
	Visits []string
	At     int
	// Common lists the sample's columns that have one slope for all the visits.
	Common []int

	// Fit, if set, is the same model's from the analysis of another visit.
	Fit *mmrm.Fit
}

// A Mixed is mmrm's part of an analysis.
type Mixed struct {
	Fit *mmrm.Fit
	// SandwichSE is the effect's standard error if the model's covariance is not trusted. It is for large samples.
	SandwichSE float64
}

// Correlation is that of the effects at the visits in the given places, by the model.
func (m *Mixed) Correlation(visits []int) [][]float64 {
	var effects []mmrm.Contrast
	for _, visit := range visits {
		effects = append(effects, m.Fit.Effect(visit))
	}

	correlation := make([][]float64, len(effects))
	for j, a := range effects {
		correlation[j] = vec.Fill(make([]float64, len(effects)), 1)
		for k, b := range effects[:j] {
			correlation[j][k] = a.Covariance(b) / (a.SE * b.SE)
			correlation[k][j] = correlation[j][k]
		}
	}
	return correlation
}

// Average is the mean of the effects at the visits in the given places.
func (m *Mixed) Average(visits []int, plan *Plan) Interval {
	weights := make([]float64, len(plan.Mixed.Visits))
	for _, visit := range visits {
		weights[visit] = 1 / float64(len(visits))
	}
	average := m.Fit.Contrast(weights)
	return Uncertainty{SE: average.SE, DF: average.DF}.Test(average.Estimate, plan.Level, plan.Scale, plan.Hypothesis)
}

// Analyse implements [Method].
func (m MMRM) Analyse(fits *nuisance.Fitter, plan *Plan) (*Analysis, error) {
	fit := plan.Mixed.Fit
	if fit == nil {
		var err error
		if fit, err = m.fit(fits, plan); err != nil {
			return nil, plan.named(err)
		}
	}

	effect := fit.Effect(plan.Mixed.At)
	est := &estimator.Estimate{Contrast: effect.Estimate, UsesTrialTerms: true}
	est.Psi1, est.Psi0 = fit.Means(plan.Mixed.At)

	a := newAnalysis(est, plan, false)
	a.Mixed = &Mixed{Fit: fit}
	if plan.SE == NoSE {
		return a, nil
	}

	a.SE, a.uncertainty = ModelBased, Uncertainty{SE: effect.SE, DF: effect.DF}
	a.Effect = a.uncertainty.Test(effect.Estimate, plan.Level, plan.Scale, plan.Hypothesis)

	influence := make([]float64, fits.Sample.N) // the trial's rows come first
	copy(influence, effect.Influence())
	a.Mixed.SandwichSE = floats.Norm(influence, 2)
	if plan.KeepsEffect {
		// The patients give its correlation with other estimates, and the model its variance.
		floats.Scale(effect.SE/a.Mixed.SandwichSE, influence)
		a.Kept = &Kept{Effect: design.Quantity{Value: effect.Estimate, Total: influence}, uncertainty: a.uncertainty}
	}
	return a, nil
}

// Statistic implements [Method].
func (m MMRM) Statistic(fits *nuisance.Fitter, plan *Plan) (float64, error) {
	fit, err := m.fit(fits, plan)
	if err != nil {
		return 0, err
	}
	treated, control := fit.Means(plan.Mixed.At)
	return treated - control, nil
}

// fit has the covariates in their own units, on which the value of a restricted likelihood depends.
func (MMRM) fit(fits *nuisance.Fitter, plan *Plan) (*mmrm.Fit, error) {
	s, trial := fits.Sample, fits.Sample.Rows(sample.Trial)

	data := mmrm.Data{Visits: plan.Mixed.Visits, Arm: trial.Of(s.A)}
	for _, outcomes := range s.Completion.Details[:len(data.Visits)] {
		data.Outcomes = append(data.Outcomes, trial.Of(outcomes))
	}
	rows := vec.Sequence(trial.Len())
	for _, j := range slices.Concat(plan.Outcome.Terms, plan.TrialTerms.Outcome) {
		data.Covariates = append(data.Covariates, mmrm.Covariate{
			Name: s.Terms[j].Name, Values: s.InOwnUnits(j, rows), Common: slices.Contains(plan.Mixed.Common, j),
		})
	}

	fit, err := mmrm.New(fits.Context(), data)
	if errors.Is(err, mmrm.ErrTooRich) {
		err = fmt.Errorf("%w, give covariates one slope for all visits (Options.CommonSlopes, --common-slopes), "+
			"or use ancova", err)
	}
	return fit, err
}
