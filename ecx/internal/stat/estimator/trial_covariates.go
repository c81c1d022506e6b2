package estimator

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
)

// TrialTerms are the columns of covariates that only the trial has, in the models of the outcome and of the arm.
// Each is centred in the trial, and 0 outside it. The plan's own models lack them.
type TrialTerms struct{ Outcome, Arm []int }

// WithTrialTerms is an estimator with the trial's own covariates added to its models. That is safe where
// randomization alone makes the estimate consistent. So the paper's formula does without them: it pools the
// residuals of the two control groups, and those must then be from one model.
//
// b compares the sources at the covariates that both have, so it and θ stay those of the plain fit.
func WithTrialTerms(f Func) Func {
	return func(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
		own := plan.TrialTerms
		plain, err := f(fits, plan)
		if err != nil || plain.Formula == PaperFormula || len(own.Outcome)+len(own.Arm) == 0 {
			return plain, err
		}

		wider := *plan
		wider.Outcome.Terms = slices.Concat(plan.Outcome.Terms, own.Outcome)
		wider.Arm.Terms = slices.Concat(plan.Arm.Terms, own.Arm)
		est, err := f(fits, &wider)
		if err != nil {
			return nil, err
		}

		// A model of all the controls has only the trial's from which to learn these slopes.
		if est.Formula == RandomizationFormula {
			est.ControlSlopes = plain.ControlSlopes + len(own.Outcome)
		}
		est.BMean, est.BInfluence, est.Models.Theta = plain.BMean, plain.BInfluence, plain.Models.Theta
		est.UsesTrialTerms = true
		return est, nil
	}
}
