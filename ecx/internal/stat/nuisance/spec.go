package nuisance

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/spline"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// A Form is a sort of regression.
type Form uint8

// The forms. The first three are parametric: they have a fixed set of coefficients, and enter the sandwich.
const (
	Linear Form = iota
	Logistic
	Spline
	// Adaptive is any other learner, which is cross-fitted.
	Adaptive
)

// FormOf is the learner's form.
func FormOf(l learn.Learner) Form {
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

// A Spec is all that defines a regression: its form, its link and its covariates.
type Spec struct {
	Form Form
	// Link is a parametric model's. For a learner it says what kind of mean is predicted.
	Link glm.Link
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
var MeanOnly = Spec{Form: Linear}

// NewSpec is the spec of a learner, so far without covariates. link is that of the response's
// family, which only a linear model sets aside. The folds and the seed are for an adaptive learner.
func NewSpec(l learn.Learner, link glm.Link, folds int, seed uint64) Spec {
	spec := Spec{Form: FormOf(l)}
	if spec.Form != Linear {
		spec.Link = link
	}

	switch l := l.(type) {
	case learn.Spline:
		spec.SplineDF = cmp.Or(l.DF, spline.DefaultDF)
	case *learn.Spline:
		spec.SplineDF = cmp.Or(l.DF, spline.DefaultDF)
	}
	if spec.Form == Adaptive {
		spec.adaptive = &adaptiveLearner{learner: l, folds: folds, seed: seed}
	}
	return spec
}

// CrossFitted reports whether the model is cross-fitted, and so has no coefficients.
func (s Spec) CrossFitted() bool { return s.Form == Adaptive }

// Parametric replaces an adaptive learner by linear or logistic main effects of the same covariates.
func (s Spec) Parametric() Spec {
	switch {
	case !s.CrossFitted():
		return s
	case s.Link == glm.LogOdds:
		return Spec{Form: Logistic, Link: s.Link, Terms: s.Terms}
	}
	return Spec{Form: Linear, Terms: s.Terms}
}

// Slopes is the number of coefficients besides the intercept, counting an adaptive learner as main effects.
func (s Spec) Slopes() int { return len(s.Terms) * max(s.SplineDF, 1) }

// Same reports whether two specs give the same fit to the same data.
func (s Spec) Same(other Spec) bool {
	return s.Form == other.Form && s.Link == other.Link && s.SplineDF == other.SplineDF &&
		slices.Equal(s.Terms, other.Terms) && s.adaptive.same(other.adaptive)
}

func (a *adaptiveLearner) same(other *adaptiveLearner) bool {
	if a == other || a == nil || other == nil {
		return a == other
	}
	// A learner that holds a slice or a function cannot be compared, so it shares its fits with no other.
	return reflect.ValueOf(a.learner).Comparable() && *a == *other
}
