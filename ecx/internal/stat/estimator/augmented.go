package estimator

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// The augmented estimators share one sum. They differ in how they fit the two control groups.

// ZeroB is aug-me, which assumes mean exchangeability: b(X) = 0.
func ZeroB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	return KnownB(fits, plan.WithB(0))
}

// WithB is a copy of the plan with another known b.
func (p *Plan) WithB(b float64) *Plan {
	other := *p
	other.B = b
	return &other
}

// WithBScaled is a copy of the plan for another outcome, whose b is a multiple of this one's.
func (p *Plan) WithBScaled(factor float64) *Plan {
	other := p.WithB(factor * p.B)
	if p.KnownB != nil {
		other.KnownB = sample.Heap.Scaled(factor, p.KnownB)
	}
	return other
}

// KnownB is aug-known, for the constant plan.B.
func KnownB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	return augment(fits, plan, assumption{
		formula: PaperFormula,
		fitControls: func() (*controlFit, error) {
			if plan.B == 0 {
				return pooledControls(fits, plan.Outcome, sample.AllControls)
			}
			b := fits.Memory.Filled(fits.Sample.N, plan.B)
			return shiftedControls(fits, plan.Outcome, &nuisance.Shift{B: b, Constant: plan.B}, nil)
		},
		bMean: func(*augmentedSum) (float64, nuisance.InfluenceFunc) { return plan.B, nil },
	})
}

// KnownFunctionB is aug-known, for the function plan.KnownB.
func KnownFunctionB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	return augment(fits, plan, assumption{
		formula: PaperFormula,
		fitControls: func() (*controlFit, error) {
			b := fits.Sample.FromStudy(plan.KnownB, fits.Memory)
			return shiftedControls(fits, plan.Outcome, &nuisance.Shift{B: b, Known: plan.KnownB}, nil)
		},
		bMean: modelledBMean,
	})
}

// ConstantB is aug-const, which estimates one b for everyone.
func ConstantB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	constant := *plan
	constant.BTerms = nil
	return LinearB(fits, &constant)
}

// LinearB is aug-linear, which estimates b(X) = θ′B(X), where B is 1 and the columns plan.BTerms.
func LinearB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	return augment(fits, plan, assumption{
		formula:       plan.formulaIfBIsEstimated(),
		fitControls:   func() (*controlFit, error) { return controlsWithTheta(fits, plan) },
		bMean:         modelledBMean,
		controlSlopes: len(plan.BTerms),
	})
}

// FreeB is aug-flex, which assumes nothing of b(X) and fits each control group on its own.
func FreeB(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
	bMean := modelledBMean
	if plan.Outcome.CrossFitted() {
		bMean = doublyRobustBMean
	}

	return augment(fits, plan, assumption{
		formula:       plan.formulaIfBIsEstimated(),
		fitControls:   func() (*controlFit, error) { return separateControls(fits, plan.Outcome) },
		bMean:         bMean,
		controlSlopes: plan.Outcome.Slopes(),
	})
}

// An assumption about b(X) is all that tells one augmented estimator from another.
type assumption struct {
	formula     Formula
	fitControls func() (*controlFit, error)
	// bMean gives the trial's mean of b(X), and its influence.
	bMean         func(*augmentedSum) (float64, nuisance.InfluenceFunc)
	controlSlopes int
}

// augment is the augmented estimator under an assumption.
func augment(fits *nuisance.Fitter, plan *Plan, assumed assumption) (*Estimate, error) {
	useTreatedShare := assumed.formula == RandomizationFormula && !plan.StatesArm
	a, err := fitAugmented(fits, plan, assumed, useTreatedShare)
	if err != nil {
		return nil, err
	}
	est, err := a.compute()
	if err != nil {
		return nil, err
	}

	est.PluginInfluence = a.pluginInfluence
	est.BMean, est.BInfluence = assumed.bMean(a)
	est.Fitted.EZ, est.Fitted.Mu00 = a.eZ.values, a.controls.mu00
	est.Formula, est.VarianceRatio = assumed.formula, a.ratio.value
	est.AllowsForSkew = assumed.formula == RandomizationFormula
	est.UsesTreatedShare, est.ControlSlopes = useTreatedShare, assumed.controlSlopes
	return est, nil
}

// fitAugmented fits all that the sum needs: μ11, e_A, e_Z, the controls' means, and r.
func fitAugmented(fits *nuisance.Fitter, plan *Plan, assumed assumption, useTreatedShare bool) (*augmentedSum, error) {
	// When the whole trial is treated, μ11 cancels from the ATT, and ψ1 is the treated mean.
	treatedSpec := plan.Outcome
	if fits.Sample.SingleArm() && plan.Tilt.IsTrial {
		treatedSpec = nuisance.MeanOnly
	}
	treated, err := fits.OutcomeModel(treatedSpec, sample.Treated)
	if err != nil {
		return nil, err
	}

	armSpec := plan.Arm
	if useTreatedShare {
		armSpec = nuisance.MeanOnly
	}
	eA, err := fitArm(fits, plan, armSpec)
	if err != nil {
		return nil, err
	}

	source, err := fits.SourceModel(plan.Source, sample.Everyone)
	if err != nil {
		return nil, err
	}
	controls, err := assumed.fitControls()
	if err != nil {
		return nil, err
	}

	a := &augmentedSum{
		sample: fits.Sample, tilt: plan.Tilt, treated: treated, controls: controls,
		eZ: propensity{values: source.Mean, model: source}, eA: eA, withResiduals: true,
	}
	switch {
	case assumed.formula == RandomizationFormula:
		a.ratio = varianceRatio{value: 0}
	case plan.EstimateVarianceRatio:
		a.ratio, err = a.estimateVarianceRatio()
	default:
		a.ratio = varianceRatio{value: plan.VarianceRatio}
	}
	return a, err
}
