package estimator

import (
	"slices"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Twelve synthetic patients: four treated with a mean of 7, three trial controls with 4, and five external with 2.
var (
	sizes     = sample.Sizes{Treated: 4, Control: 3, External: 5}
	outcomes  = []float64{5, 6, 8, 9, 2, 4, 6, 0, 1, 2, 3, 4}
	covariate = []float64{1, 3, 2, 5, 1, 4, 3, 0, 3, 1, 4, 2}
)

var att = Tilt{
	Weight: func(e float64) float64 { return e }, Derivative: func(float64) float64 { return 1 },
	SecondDerivative: func(float64) float64 { return 0 }, IsTrial: true,
}

// planWith has every model on the given columns.
func planWith(terms ...int) *Plan {
	linear := nuisance.Spec{Form: nuisance.Linear, Terms: terms}
	logistic := nuisance.Spec{Form: nuisance.Logistic, Link: glm.LogOdds, Terms: terms}
	return &Plan{
		Tilt: att, Scale: family.Difference, VarianceRatio: 1,
		Outcome: linear, U: linear, Source: logistic, Arm: logistic, V: logistic,
	}
}

func estimate(t *testing.T, f Func, plan *Plan, y []float64) *Estimate {
	t.Helper()
	x := slices.Clone(covariate)
	terms := []sample.Term{{Name: "x", Covariate: "x", Scaling: glm.Standardize(x)}}
	s := sample.New(sizes, terms, [][]float64{x}, &family.Continuous).WithOutcome(y)
	return kit.Must(Evaluate(f, nuisance.NewFitter(t.Context(), s, sample.Heap), plan))
}

// Without covariates each estimator is a contrast of group means, and these are worked out from them.
func TestWithoutCovariatesEachIsAContrastOfMeans(t *testing.T) {
	const allControls = (3*4 + 5*2) / 8.0
	for _, c := range []struct {
		name       string
		f          Func
		known      float64
		control, b float64
	}{
		{"md", MeanDifference, 0, 4, 0},
		{"ancova", TrialANCOVA, 0, 4, 0},
		{"dr", DoublyRobust, 0, 4, 0},
		{"ancova-me", PooledANCOVA, 0, allControls, 0},
		{"ancova-const", PooledANCOVAWithSource, 0, 4, 2},
		{"ps, whose five external controls weigh as the trial's seven", PropensityWeighting, 0, (3*4 + 7*2) / 10.0, 0},
		{"aug-me", ZeroB, 0, allControls, 0},
		{"aug-known", KnownB, 0.8, allControls + 0.8*5/8, 0.8},
		{"aug-const", ConstantB, 0, 4, 2},
		{"aug-flex", FreeB, 0, 4, 2},
	} {
		est := estimate(t, c.f, planWith().WithB(c.known), outcomes)
		kit.Near(t, c.name+"'s effect", est.Contrast, 7-c.control, 1e-8)
		kit.Near(t, c.name+"'s b", est.BMean, c.b, 1e-8)
	}
}

// The Frisch-Waugh-Lovell theorem: with linear models of U and V, the two fits of θ are one.
func TestFWLWithLinearModelsIsTheJointFit(t *testing.T) {
	byFWL := planWith(0)
	byFWL.FWL, byFWL.V = true, byFWL.U

	joint, fwl := estimate(t, ConstantB, planWith(0), outcomes), estimate(t, ConstantB, byFWL, outcomes)
	kit.Near(t, "θ", fwl.Models.Theta.Coef[0], joint.Models.Theta.Coef[0], 1e-10)
	kit.Near(t, "the effect", fwl.Contrast, joint.Contrast, 1e-10)
}

// With linear outcome models an estimate is linear in the outcomes, so a refit gives each derivative exactly.
func TestDerivativesInTheOutcomesAreThoseOfARefit(t *testing.T) {
	for name, f := range map[string]Func{
		"mdp": PredictedDifference, "ancova": TrialANCOVA, "dr": DoublyRobust, "ps": PropensityWeighting,
		"ancova-const": PooledANCOVAWithSource, "aug-me": ZeroB, "aug-const": ConstantB, "aug-flex": FreeB,
	} {
		est := estimate(t, f, planWith(0), outcomes)
		influence := est.ContrastInfluence().Evaluate(len(outcomes), sample.Heap)

		for i := range outcomes {
			moved := slices.Clone(outcomes)
			moved[i]++
			change := estimate(t, f, planWith(0), moved).Contrast - est.Contrast
			kit.Near(t, name, influence.DerivativeInY[i], change, 1e-8)
		}
	}
}

func TestARatioNeedsPositiveMeans(t *testing.T) {
	s := sample.New(sizes, nil, nil, &family.Continuous)
	_, err := Estimate{Psi1: 0.3, Psi0: -0.1}.Contrasted(s, &Plan{Scale: family.RiskRatio})
	kit.Fails(t, err, "have no ratio")

	// 0.3 against 0.1 has the odds ratio (3 / 7) / (1 / 9).
	odds := kit.Must(Estimate{Psi1: 0.3, Psi0: 0.1}.Contrasted(s, &Plan{Scale: family.OddsRatio}))
	kit.Near(t, "odds ratio", family.OddsRatio.Report(odds.Contrast), 27.0/7, 1e-12)
}
