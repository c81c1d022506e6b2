package ecx

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// An Estimator is a [Bias], which stands for the augmented estimator under that
// assumption, or a [Comparator].
type Estimator interface {
	// Name is the estimator's name in tables and on the command line.
	Name() string
	apply(Options) Options
}

// A Bias is an assumption about b(X), the mean outcome of trial controls minus
// that of external controls with the same covariates. The zero value is [ConstantBias].
type Bias struct {
	kind biasKind
	// value is the known b or its bound.
	value      float64
	function   func(frame.Row) float64
	covariates []string
}

type biasKind uint8

const (
	constantBias biasKind = iota
	zeroBias
	knownBias
	knownFuncBias
	linearBias
	freeBias
	boundedBias
)

// ZeroBias assumes mean exchangeability, b(X) = 0. Its estimator, aug-me, is the
// most precise, and is biased if the assumption is wrong.
func ZeroBias() Bias { return Bias{kind: zeroBias} }

// KnownBias assumes that b(X) is the given constant, on the outcome's scale (aug-known).
func KnownBias(b float64) Bias { return Bias{kind: knownBias, value: b} }

// KnownBiasFunc assumes that b(X) is the given function of a row, on the outcome's scale (aug-known).
func KnownBiasFunc(b func(frame.Row) float64) Bias { return Bias{kind: knownFuncBias, function: b} }

// ConstantBias estimates one constant b (aug-const). For the ATT it is by
// default valid even if b(X) varies: see [RandomizationFormula].
func ConstantBias() Bias { return Bias{} }

// LinearBias estimates b(X) as linear in the named covariates, or in all if none are named (aug-linear).
func LinearBias(covariates ...string) Bias {
	return Bias{kind: linearBias, covariates: slices.Clone(covariates)}
}

// FreeBias leaves b(X) free, by fitting each control group on its own (aug-flex).
func FreeBias() Bias { return Bias{kind: freeBias} }

// BoundedBias assumes a constant b of at most delta in size, on the outcome's
// scale. Its estimator, aug-bounded, mixes aug-const and aug-me in the
// proportion that gives the shortest interval whose two limits each hold for every such b.
func BoundedBias(delta float64) Bias { return Bias{kind: boundedBias, value: delta} }

// Name implements [Estimator].
func (b Bias) Name() string {
	return [...]string{"aug-const", "aug-me", "aug-known", "aug-known", "aug-linear", "aug-flex", "aug-bounded"}[b.kind]
}

// String states the assumption, such as "b(X) = 0".
func (b Bias) String() string {
	switch b.kind {
	case zeroBias:
		return "b(X) = 0"
	case knownBias:
		return "b(X) = " + words.Exact(b.value)
	case knownFuncBias:
		return "b(X) is a known function"
	case linearBias:
		if len(b.covariates) > 0 {
			return "b(X) is linear in " + words.List(b.covariates)
		}
		return "b(X) is linear"
	case freeBias:
		return "b(X) is free"
	case boundedBias:
		return "|b| is at most " + words.Exact(b.value)
	}
	return "b(X) is constant"
}

// Range gives the least and the greatest b that a [KnownBias] or a
// [BoundedBias] allows. For any other assumption ok is false.
func (b Bias) Range() (low, high float64, ok bool) {
	switch b.kind {
	case knownBias:
		return b.value, b.value, true
	case boundedBias:
		return 0 - b.value, b.value, true
	}
	return 0, 0, false
}

func (b Bias) apply(o Options) Options {
	o.Bias, o.Comparator = b, ""
	return o
}

// assumed reports whether b(X) is given rather than estimated.
func (b Bias) assumed() bool {
	return b.kind == zeroBias || b.kind == knownBias || b.kind == knownFuncBias
}

// A Comparator is one of the familiar estimators that the augmented one is measured against. All estimate the ATT.
type Comparator string

// The comparators.
const (
	// MD is the difference in means within the trial.
	MD Comparator = "md"
	// MDP is the mean difference in predicted outcomes, from a model for each arm of the trial.
	MDP Comparator = "mdp"
	// ANCOVA is the usual adjusted analysis of the trial alone: one model of the
	// outcome on the arm and the covariates, with its predictions under each arm
	// averaged over the trial. The model is the outcome model if that is linear,
	// logistic or a spline, and otherwise linear or logistic by the outcome's type.
	ANCOVA Comparator = "ancova"
	// PS pools the controls, weighting external ones by their odds of being in the trial. It assumes b(X) = 0.
	PS Comparator = "ps"
	// DR is the trial's doubly robust estimator, with its control model fitted to all controls.
	DR Comparator = "dr"
	// ANCOVAME is the arm's coefficient in a linear regression on all rows. It assumes b(X) = 0.
	ANCOVAME Comparator = "ancova-me"
	// ANCOVAConst is [ANCOVAME] with a term for the source.
	ANCOVAConst Comparator = "ancova-const"
)

// Name implements [Estimator].
func (c Comparator) Name() string { return string(c) }

func (c Comparator) apply(o Options) Options {
	o.Bias, o.Comparator = Bias{}, c
	return o
}
