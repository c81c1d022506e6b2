package estimator

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// These comparators are the augmented sum over the trial alone, with e_Z = Z and r = 0.

// MeanDifference is md: the mean outcome of the treated, against that of the trial's controls.
func MeanDifference(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	return overTrial(fits, plan, trialSum{outcome: nuisance.MeanOnly, controls: sample.TrialControls})
}

// PredictedDifference is mdp: the trial's means of μ11 and μ10, each fitted to
// its own arm. Cross-fitted models get their weighted residuals added, for
// without them a learner's bias would stay in the estimate, and no interval would be valid.
func PredictedDifference(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	sum := trialSum{outcome: plan.Outcome, controls: sample.TrialControls, withResiduals: plan.Outcome.CrossFitted()}
	est, err := overTrial(fits, plan, sum)
	if err != nil {
		return nil, err
	}

	est.ControlSlopes = plan.Outcome.Slopes()
	return est, nil
}

// DoublyRobust is dr: the trial's augmented inverse-probability-weighted estimator, with μ10 fitted to all controls.
func DoublyRobust(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	sum := trialSum{outcome: plan.Outcome, controls: sample.AllControls, withResiduals: true}
	est, err := overTrial(fits, plan, sum)
	if err != nil {
		return nil, err
	}

	if plan.Allocation == 0 {
		est.ControlSlopes, est.SlopesOfArmModel = len(plan.Arm.Terms), true
	}
	return est, nil
}

// A trialSum says how μ11 and μ10 are fitted, and whether the trial's weighted residuals are added.
type trialSum struct {
	outcome       nuisance.Spec
	controls      sample.Group
	withResiduals bool
}

// overTrial gives the trial's means of μ11 and μ10. With residuals, ψ1 gains the
// trial's mean of R11 / e_A, and ψ0 that of R10 / (1 − e_A).
func overTrial(fits *nuisance.Fitter, plan *Plan, sum trialSum) (*Estimate, error) {
	s := fits.Sample
	treated, err := fits.OutcomeModel(sum.outcome, sample.Treated)
	if err != nil {
		return nil, err
	}

	eA := propensity{values: s.Ones}
	if sum.withResiduals {
		eA, err = fitArm(fits, plan, plan.Arm)
		if err != nil {
			return nil, err
		}
	}

	controls, err := pooledControls(fits, sum.outcome, sum.controls)
	if err != nil {
		return nil, err
	}

	a := &augmentedSum{
		sample: s, tilt: plan.Tilt, treated: treated, controls: controls,
		eZ: propensity{values: s.Z}, eA: eA, withResiduals: sum.withResiduals,
	}
	return a.compute()
}
