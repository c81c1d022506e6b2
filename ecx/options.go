package ecx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// Options define an analysis. The zero value is the ATT as a difference, with a
// constant b, the [RandomizationFormula] and a corrected 95% interval.
type Options struct {
	// Label names the result in tables and figures, in place of its estimator.
	Label string

	// Estimand defaults to [ATT], or to [Tilted] if Tilt is set.
	Estimand Estimand
	Tilt     *Tilt
	// Scale defaults to [Difference].
	Scale Scale

	// Bias is what the augmented estimator assumes of b(X).
	Bias Bias
	// Comparator, if set, is computed in place of the augmented estimator.
	Comparator Comparator
	// Fit is how a constant or linear b(X) is estimated. It defaults to [Joint]
	// with a linear or logistic outcome model, and otherwise to [FWL].
	Fit Fit

	// OutcomeModel is for each group's mean outcome. It defaults to linear, or
	// to logistic for a binary outcome.
	OutcomeModel Model
	// SourceModel is for e_Z, the probability of being in the trial, and ArmModel
	// for e_A, that of being treated within it. Both default to logistic, except
	// that the [RandomizationFormula] takes the treated share for an empty ArmModel.
	SourceModel, ArmModel Model
	// UModel and VModel are for the FWL residuals among controls, U = Y − E[Y|X]
	// and V = Z − E[Z|X]. They default to OutcomeModel and SourceModel.
	UModel, VModel Model
	// Allocation is a known probability of treatment, to use in place of ArmModel.
	Allocation float64
	// Folds is the number of folds that cross-fit an adaptive learner. Zero means 5.
	Folds int

	// VarianceRatio is the outcome's variance given X in trial controls over that
	// in external controls. Stating it selects the [PaperFormula], in which the
	// external residuals can bias the estimate if the outcome model is wrong or
	// b(X) varies; 1 gives the paper's own estimator. Zero means the
	// [RandomizationFormula] for the ATT with b estimated, and otherwise 1.
	VarianceRatio float64
	// EstimateVarianceRatio takes that ratio from the residuals instead.
	EstimateVarianceRatio bool

	// Null is the effect that p-values test, such as a non-inferiority margin, as
	// a difference or a ratio according to Scale. Zero means no effect.
	Null float64
	// Alternative defaults to [TwoSided].
	Alternative Alternative
	// RandomizationTest, if positive, adds a [Randomization] test with that many
	// permutations of the trial's arms, or with all of them if there are no more.
	RandomizationTest int
	// Strata names the columns within whose values that test permutes. They need
	// not be covariates, and are read for the trial's rows alone.
	Strata []string

	// SE is the method for standard errors and intervals. It defaults to [Corrected].
	SE SEMethod
	// Level is the intervals' confidence level. Zero means 0.95.
	Level float64
	// Replicates is the size of a bootstrap. Zero means 2,000.
	Replicates int
	// BCa makes a bootstrap interval bias-corrected and accelerated, not percentile.
	BCa bool
	// Fractional makes a bootstrap reweight rows rather than resample them, so
	// that every rare event and level is in every replicate.
	Fractional bool
	// Seed fixes the folds, the learners, the bootstrap and the permutations, on any number of cores.
	Seed uint64
	// Progress, if set, is told of each finished bootstrap replicate or permutation, one call at a time.
	Progress func(done, total int)
}

// A Model is one of the regressions inside an estimator.
type Model struct {
	// Learner is the method. Nil takes the default for the model's role.
	Learner learn.Learner
	// Covariates narrows the study's covariates. Empty means all of them.
	Covariates []string
	// InterceptOnly uses no covariates. As ArmModel it gives the treated share.
	InterceptOnly bool
}

// A Fit is a way to estimate θ, the parameters of a constant or linear b(X).
type Fit string

// The ways to estimate θ.
const (
	// Joint regresses the controls' outcomes on X and the source together. With a
	// logistic model θ is in log odds.
	Joint Fit = "joint"
	// FWL is the Frisch-Waugh-Lovell regression of the residual U on V. It allows
	// any learner, and θ is on the outcome's scale.
	FWL Fit = "fwl"
)

// An SEMethod is a way to get standard errors, intervals and p-values.
type SEMethod string

// The methods for standard errors.
const (
	// Corrected is [Sandwich] with corrections for small groups and few events.
	Corrected SEMethod = "corrected"
	// Sandwich carries the uncertainty of every fitted model, in large samples.
	Sandwich SEMethod = "sandwich"
	// Bootstrap resamples within the three groups and refits everything.
	Bootstrap SEMethod = "bootstrap"
	// Plugin uses the influence function alone. It treats b as known, so with the
	// [PaperFormula] it is too narrow when b is estimated. It is kept for teaching.
	Plugin SEMethod = "plugin"
	// NoSE computes the estimate alone, for speed. Its errors, limits and p-value are NaN.
	NoSE SEMethod = "none"
)

// ErrOptions matches, under [errors.Is], the errors that are the fault of the
// options or columns asked for, whatever the data.
var ErrOptions = errors.New("invalid options")

type optionsError string

func (e optionsError) Error() string { return string(e) }

func (optionsError) Unwrap() error { return ErrOptions }

func badOptions(format string, args ...any) error { return optionsError(fmt.Sprintf(format, args...)) }

func oneOf[T ~string](what string, value T, allowed ...T) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return badOptions("unknown %s %s; use one of %s", what, words.Quote(string(value)), words.List(names))
}

// With returns the options with their Bias or Comparator set to the estimator.
func (o Options) With(estimator Estimator) Options { return estimator.apply(o) }

// Estimator is the Comparator if one is set, and otherwise the Bias.
func (o Options) Estimator() Estimator {
	if o.Comparator != "" {
		return o.Comparator
	}
	return o.Bias
}

// withDefaults fills in every default, for an outcome that is binary or not.
func (o Options) withDefaults(binary bool) Options {
	if o.Tilt != nil {
		o.Estimand = cmp.Or(o.Estimand, Tilted)
	}
	o.Estimand, o.Scale, o.SE = cmp.Or(o.Estimand, ATT), cmp.Or(o.Scale, Difference), cmp.Or(o.SE, Corrected)
	o.Level, o.Folds, o.Replicates = cmp.Or(o.Level, 0.95), cmp.Or(o.Folds, 5), cmp.Or(o.Replicates, 2000)
	o.Null, o.Alternative = cmp.Or(o.Null, o.Scale.Null()), cmp.Or(o.Alternative, TwoSided)
	if binary {
		o.OutcomeModel = o.OutcomeModel.or(Model{Learner: learn.Logistic{}})
	}
	o.OutcomeModel = o.OutcomeModel.or(Model{Learner: learn.Linear{}})
	o.SourceModel, o.ArmModel = o.SourceModel.or(Model{Learner: learn.Logistic{}}), o.ArmModel.or(Model{Learner: learn.Logistic{}})
	o.UModel, o.VModel = o.UModel.or(o.OutcomeModel), o.VModel.or(o.SourceModel)
	if kind := kindOf(o.OutcomeModel.Learner); kind == linearKind || kind == logisticKind {
		o.Fit = cmp.Or(o.Fit, Joint)
	}
	o.Fit = cmp.Or(o.Fit, FWL)
	return o
}

func (m Model) or(fallback Model) Model {
	if m.Learner == nil {
		m.Learner = fallback.Learner
	}
	if len(m.Covariates) == 0 && !m.InterceptOnly {
		m.Covariates, m.InterceptOnly = fallback.Covariates, fallback.InterceptOnly
	}
	return m
}

// check finds what is wrong whatever the data, once the defaults are in.
func (o Options) check() error {
	const leastReplicates, mostReplicates = 100, 1_000_000
	err := cmp.Or(
		oneOf("estimand", o.Estimand, ATT, ATE, ATC, ATO, Tilted),
		oneOf("scale", o.Scale, Difference, RiskRatio, OddsRatio),
		oneOf("fit", o.Fit, Joint, FWL),
		oneOf("standard error", o.SE, Corrected, Sandwich, Bootstrap, Plugin, NoSE),
		oneOf("comparator", cmp.Or(o.Comparator, MD), MD, MDP, ANCOVA, PS, DR, ANCOVAME, ANCOVAConst),
		o.checkEstimator(), o.checkHypothesis(), o.checkRandomization())
	switch {
	case err != nil:
		return err
	case !(o.Level >= 0.5 && o.Level < 1):
		return badOptions("the confidence level is %g; use a number from 0.5 to below 1, such as 0.95", o.Level)
	case !(o.VarianceRatio >= 0) || !finite(o.VarianceRatio) || (o.VarianceRatio != 0 && o.EstimateVarianceRatio):
		return badOptions("the variance ratio is %g; give a positive number or have it estimated, not both", o.VarianceRatio)
	case !(o.Allocation >= 0 && o.Allocation < 1):
		return badOptions("the allocation is %g; give the probability of treatment, between 0 and 1", o.Allocation)
	case o.Folds < 2 || o.Folds > 100:
		return badOptions("cross-fitting has %d folds; use 2 to 100", o.Folds)
	case o.SE == Bootstrap && (o.Replicates < leastReplicates || o.Replicates > mostReplicates):
		return badOptions("the bootstrap has %d replicates; use %d to %d", o.Replicates, leastReplicates, mostReplicates)
	case o.SE != Bootstrap && (o.BCa || o.Fractional):
		return badOptions("BCa and fractional weights belong to the bootstrap; ask for it (Options.SE, --se bootstrap)")
	case (o.Estimand == Tilted) != (o.Tilt != nil):
		return badOptions("the estimand is %s; a tilt goes with the estimand %s and no other", o.Estimand, Tilted)
	case o.Tilt != nil:
		return o.Tilt.check()
	}
	return nil
}

func (o Options) checkEstimator() error {
	switch b := o.Bias; {
	case o.Comparator != "" && b.kind != constantBias:
		return badOptions("both the comparator %s and a Bias are set; use one", o.Comparator)
	case o.Comparator != "" && o.Estimand != ATT:
		return badOptions("%s estimates only the ATT; use an augmented estimator for the estimand %s", o.Comparator, o.Estimand)
	case (o.Comparator == ANCOVAME || o.Comparator == ANCOVAConst) && o.Scale != Difference:
		return badOptions("%s is a linear regression and gives only a difference; use ancova or another estimator "+
			"for a ratio", o.Comparator)
	case !finite(b.value) || (b.kind == boundedBias && b.value < 0):
		return badOptions("%s was given %g; use a finite number, and one that is not negative for a bound", b.Name(), b.value)
	case b.kind == knownFuncBias && b.function == nil:
		return badOptions("KnownBiasFunc was given no function")
	}
	return nil
}
