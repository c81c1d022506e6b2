package estimator

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
)

// A Plan is all that an estimator is told: the options, checked and resolved against a study.
type Plan struct {
	// Name is the estimator's, for messages.
	Name  string
	Tilt  Tilt
	Scale family.Scale
	// Costs has one for each of the sample's other outcomes.
	Costs []Cost

	// The models of the outcome, e_Z and e_A, and of the two FWL residuals.
	Outcome, Source, Arm, U, V nuisance.Spec
	// TrialTerms are for [WithTrialTerms].
	TrialTerms TrialTerms
	// Allocation is a known e_A, or 0. StatesArm says that the user gave it or an arm model.
	Allocation float64
	StatesArm  bool

	// UseRandomization says that an estimator which estimates b uses the [RandomizationFormula].
	UseRandomization bool
	// VarianceRatio is r in the [PaperFormula], unless it is to be estimated.
	VarianceRatio         float64
	EstimateVarianceRatio bool

	// FWL says that θ is estimated by the Frisch-Waugh-Lovell fit, and not by the joint one.
	FWL bool
	// B is a known constant b, or a bound on its size.
	B float64
	// KnownB is a known function b(X), at each row of the study's sample.
	KnownB []float64
	// BTerms are the sample's columns in which b(X) is linear.
	BTerms []int
	// Dropout is for an outcome at several visits.
	Dropout Dropout
	// Score is set for an estimator that adjusts for one.
	Score *nuisance.PrognosticScore
}

// A Formula says how an augmented estimator uses the external residuals. See ecx.Formula.
type Formula string

// The formulas. A comparator has none.
const (
	// RandomizationFormula has r = 0, and by default e_A the treated share.
	RandomizationFormula Formula = "randomization"
	// PaperFormula pools the residuals of both control groups.
	PaperFormula Formula = "paper"
	// MixedFormula is that of a mixture of one estimate by each.
	MixedFormula Formula = "mixed"
)

// formulaIfBIsEstimated is that of aug-const, aug-linear and aug-flex.
func (p *Plan) formulaIfBIsEstimated() Formula {
	if p.UseRandomization {
		return RandomizationFormula
	}
	return PaperFormula
}

// A Tilt defines an estimand's target population, by weighting each patient with a function h of e_Z.
type Tilt struct {
	// Weight is h, and the next two are h′ and h″.
	Weight, Derivative, SecondDerivative func(eZ float64) float64
	// IsTrial says that the population is the trial's own, as for the ATT.
	IsTrial bool
}
