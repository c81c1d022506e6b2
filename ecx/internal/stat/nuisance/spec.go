package nuisance

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/spline"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// A Family is a sort of regression.
type Family uint8

// The families. The first three are parametric: they have a fixed set of coefficients, and enter the sandwich.
const (
	Linear Family = iota
	Logistic
	Spline
	// Adaptive is any other learner, which is cross-fitted.
	Adaptive
)

// FamilyOf is the learner's family.
func FamilyOf(l learn.Learner) Family {
	switch l.(type) {
	case learn.Linear, *learn.Linear:
		return Linear
	case learn.Logistic, *learn.Logistic:
		return Logistic
	case learn.Spline, *learn.Spline:
		return Spline
	}
	return Adaptive
}

// A Spec is the form of a regression: its family and its covariates.
type Spec struct {
	Family Family
	// Probability says that the mean lies between 0 and 1. A parametric model then has the logit link.
	Probability bool
	// Terms are the indices of the sample's columns that it uses.
	Terms []int
	// SplineDF is each numeric covariate's degrees of freedom in a spline, and otherwise 0.
	SplineDF int

	adaptive *adaptiveLearner
}

// An adaptiveLearner is a learner with the folds that cross-fit it.
type adaptiveLearner struct {
	learner learn.Learner
	folds   int
	seed    uint64
}

// MeanOnly is the linear regression on an intercept alone, which fits a group's mean.
var MeanOnly = Spec{Family: Linear}

// NewSpec is the spec of a learner, so far without covariates. probability says
// that the response is an event. The folds and the seed are for an adaptive learner.
func NewSpec(l learn.Learner, probability bool, folds int, seed uint64) Spec {
	family := FamilyOf(l)
	spec := Spec{Family: family, Probability: probability && family != Linear}

	switch l := l.(type) {
	case learn.Spline:
		spec.SplineDF = cmp.Or(l.DF, spline.DefaultDF)
	case *learn.Spline:
		spec.SplineDF = cmp.Or(l.DF, spline.DefaultDF)
	}
	if family == Adaptive {
		spec.adaptive = &adaptiveLearner{learner: l, folds: folds, seed: seed}
	}
	return spec
}

// CrossFitted reports whether the model is cross-fitted, and so has no coefficients.
func (s Spec) CrossFitted() bool { return s.Family == Adaptive }

// Parametric replaces an adaptive learner by linear or logistic main effects of the same covariates.
func (s Spec) Parametric() Spec {
	switch {
	case !s.CrossFitted():
		return s
	case s.Probability:
		return Spec{Family: Logistic, Probability: true, Terms: s.Terms}
	}
	return Spec{Family: Linear, Terms: s.Terms}
}

// Slopes is the number of coefficients besides the intercept, counting an adaptive learner as main effects.
func (s Spec) Slopes() int { return len(s.Terms) * max(s.SplineDF, 1) }

// Same reports whether two specs give the same fit to the same data.
func (s Spec) Same(other Spec) bool {
	return s.Family == other.Family && s.Probability == other.Probability && s.SplineDF == other.SplineDF &&
		slices.Equal(s.Terms, other.Terms) && s.adaptive.same(other.adaptive)
}

func (a *adaptiveLearner) same(other *adaptiveLearner) bool {
	if a == other || a == nil || other == nil {
		return a == other
	}
	// A learner that holds a slice or a function cannot be compared, so it shares its fits with no other.
	return reflect.ValueOf(a.learner).Comparable() && *a == *other
}
