package ecx

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/spline"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

type learnerKind uint8

const (
	linearKind learnerKind = iota
	logisticKind
	splineKind
	adaptiveKind
)

func kindOf(l learn.Learner) learnerKind {
	switch l.(type) {
	case learn.Linear, *learn.Linear:
		return linearKind
	case learn.Logistic, *learn.Logistic:
		return logisticKind
	case learn.Spline, *learn.Spline:
		return splineKind
	}
	return adaptiveKind
}

// A modelSpec is a Model resolved against a study.
type modelSpec struct {
	learner learn.Learner
	kind    learnerKind
	// probability says that the model's mean lies between 0 and 1.
	probability bool
	splineDF    int
	terms       []int
	folds       int
	seed        uint64
	// key is equal for specs that give the same fit.
	key string
}

var meanOnly = modelSpec{kind: linearKind, key: "mean"}

// A plan is one analysis, checked and resolved against a study.
type plan struct {
	Options
	// number tells the plan from the others of its session.
	number int
	// given is the caller's Options.
	given                      Options
	tilt                       Tilt
	outcome, source, arm, u, v modelSpec
	// biasTerms are the columns that a linear b(X) uses.
	biasTerms []int
	// known holds a known function b(X) for the study's rows.
	known []float64
	// strata holds the trial's rows in each stratum of a randomization test.
	strata [][]int
}

// A planner numbers the learners of a batch of analyses, so that equal ones share their fits.
type planner struct {
	study    *Study
	learners []learn.Learner
	plans    int
}

func (pl *planner) plan(given Options) (*plan, error) {
	s := pl.study
	o := given.withDefaults(s.summary.Binary)
	if err := o.check(); err != nil {
		return nil, err
	}
	pl.plans++
	p := &plan{number: pl.plans, Options: o, given: given, tilt: o.Estimand.Tilt()}
	if o.Tilt != nil {
		p.tilt = *o.Tilt
	}
	for i, role := range []struct {
		spec        *modelSpec
		model       Model
		probability bool
	}{
		{&p.outcome, o.OutcomeModel, s.summary.Binary}, {&p.u, o.UModel, s.summary.Binary},
		{&p.v, o.VModel, true}, {&p.source, o.SourceModel, true}, {&p.arm, o.ArmModel, true},
	} {
		var err error
		if *role.spec, err = pl.resolve(role.model, role.probability, o); err != nil {
			return nil, err
		}
		if isPropensity := i > 2; isPropensity && role.spec.kind == linearKind {
			return nil, badOptions("a linear model can give probabilities outside 0 to 1; use a logistic or flexible one for the source and the arm")
		}
	}
	return p, cmp.Or(p.resolveBias(s), p.checkGroups(s), p.resolveStrata(s))
}

func (pl *planner) resolve(m Model, probability bool, o Options) (modelSpec, error) {
	if v := reflect.ValueOf(m.Learner); v.Kind() == reflect.Pointer && v.IsNil() {
		return modelSpec{}, badOptions("a learner is a nil %T; give a value", m.Learner)
	}
	spec := modelSpec{learner: m.Learner, kind: kindOf(m.Learner), folds: o.Folds, seed: o.Seed}
	spec.probability = probability && spec.kind != linearKind
	switch l := m.Learner.(type) {
	case learn.Spline:
		spec.splineDF = cmp.Or(l.DF, spline.DefaultDF)
	case *learn.Spline:
		spec.splineDF = cmp.Or(l.DF, spline.DefaultDF)
	}
	switch {
	case spec.kind == logisticKind && !probability:
		return spec, fmt.Errorf("a logistic model needs a binary outcome, and %q is continuous; use a linear or flexible model", pl.study.summary.Outcome)
	case spec.splineDF < 0 || spec.splineDF > 50:
		return spec, badOptions("Spline.DF is %d; use 1 to 50", spec.splineDF)
	case spec.kind == adaptiveKind && o.Fractional:
		return spec, badOptions("fractional weights need linear, logistic or spline models; use the resampling bootstrap with other learners")
	case m.InterceptOnly && len(m.Covariates) > 0:
		return spec, badOptions("a model has both InterceptOnly and Covariates; use one")
	case !m.InterceptOnly:
		var err error
		if spec.terms, err = pl.study.termsOf(m.Covariates); err != nil {
			return spec, err
		}
	}
	key := []byte{byte(spec.kind), byte(spec.splineDF)}
	for _, t := range spec.terms {
		key = append(key, byte(t>>8), byte(t))
	}
	if spec.kind == adaptiveKind {
		key = fmt.Append(key, " learner ", pl.number(m.Learner), o.Folds, o.Seed)
	}
	spec.key = string(key)
	return spec, nil
}

func (pl *planner) number(l learn.Learner) int {
	if reflect.ValueOf(l).Comparable() {
		if i := slices.Index(pl.learners, l); i >= 0 {
			return i
		}
	} else {
		l = nil // cannot be recognised again, so it shares nothing
	}
	pl.learners = append(pl.learners, l)
	return len(pl.learners) - 1
}

// with returns a copy of the plan for the augmented estimator under a zero, known or constant b.
func (p *plan) with(bias Bias) *plan {
	other := *p
	other.Options, other.biasTerms = p.With(bias), nil
	return &other
}

// estimatesTheta reports whether b(X) has parameters to estimate.
func (p *plan) estimatesTheta() bool {
	return p.Comparator == "" && !p.Bias.assumed() && p.Bias.kind != freeBias
}

func (p *plan) resolveBias(s *Study) (err error) {
	switch {
	case p.estimatesTheta() && p.Fit == Joint && p.outcome.kind == adaptiveKind:
		return badOptions("the joint fit needs a linear, logistic or spline outcome model; use the fwl fit with other learners")
	case p.Bias.kind == linearBias:
		p.biasTerms, err = s.termsOf(p.Bias.covariates)
	case p.Bias.kind == knownBias && s.summary.Binary && !(p.Bias.value > -1 && p.Bias.value < 1):
		return fmt.Errorf("the known b is %g, but the outcome is binary; give a difference in risks between -1 and 1", p.Bias.value)
	case p.Bias.kind == knownFuncBias:
		p.known, err = s.evaluateKnown(p.Bias)
	}
	return err
}

func (s *Study) evaluateKnown(b Bias) ([]float64, error) {
	const name = "known b(X)"
	derived, err := s.data.Derive(name, b.function)
	if err != nil {
		return nil, err
	}
	column, err := derived.Column(name)
	if err != nil {
		return nil, err
	}
	values, err := column.Floats()
	if err != nil {
		return nil, err
	}
	known := gather(make([]float64, s.sample.n), values, s.frameRows)
	if i := slices.IndexFunc(known, func(b float64) bool { return !finite(b) }); i >= 0 {
		return nil, fmt.Errorf("%s: the known b(X) is missing or infinite; make its function handle that row", column.Where(s.frameRows[i]))
	}
	return known, nil
}

// ErrNotIdentified matches, under [errors.Is], the error of asking a single-arm
// trial for anything that needs concurrent controls.
var ErrNotIdentified = errors.New("b(X) is not identified without concurrent controls")

// needsTrialControls reports whether the estimator does not exist in a single-arm trial.
func (o Options) needsTrialControls() bool {
	if o.Comparator != "" {
		return o.Comparator != PS && o.Comparator != ANCOVAME
	}
	return !o.Bias.assumed()
}

func (o Options) trialOnly() bool {
	return o.Comparator == MD || o.Comparator == MDP || o.Comparator == ANCOVA
}

// assumesB reports whether the estimator takes the size of b as given, or as bounded.
func (o Options) assumesB() bool { return !o.needsTrialControls() || o.Bias.kind == boundedBias }

func (p *plan) checkGroups(s *Study) error {
	n, events, name := s.summary.N, s.summary.Events, p.Estimator().Name()
	switch {
	case n.Control == 0 && p.needsTrialControls():
		return fmt.Errorf("%s needs trial controls and this trial has a single arm: %w. Assume it with aug-me or aug-known (ps and ancova-me also exist), and vary it in a sensitivity analysis", name, ErrNotIdentified)
	case n.Control == 0 && (p.EstimateVarianceRatio || p.Allocation != 0):
		return errors.New("a single-arm trial has no allocation or variance ratio to use; leave both unset")
	case n.External == 0 && !p.trialOnly():
		return fmt.Errorf("%s needs external controls and there are none; check the source's coding, or use md, mdp "+
			"or ancova", name)
	case p.Scale == Difference && s.summary.Binary && !(p.Null > -1 && p.Null < 1):
		return fmt.Errorf("the null value is %g, but the outcome is binary; "+
			"give a difference in risks between -1 and 1, such as 0.1 for ten points", p.Null)
	case p.Scale == Difference:
		return nil
	case !s.summary.Binary:
		return fmt.Errorf("the scale %s needs a binary outcome, and %q is continuous; use the difference", p.Scale, s.summary.Outcome)
	}
	controls, controlEvents, who := n.Control, events.Control, trialControls
	if !p.needsTrialControls() {
		controls, controlEvents, who = controls+n.External, controlEvents+events.External, allControls
	}
	return cmp.Or(p.Scale.checkEvents(theTreated, events.Treated, n.Treated), p.Scale.checkEvents(who, controlEvents, controls))
}

func (s Scale) checkEvents(who population, events, n int) error {
	if events == 0 || (events == n && s == OddsRatio) {
		return fmt.Errorf("the %s have %d events in %d patients, so the %s has no finite estimate and interval; use the difference", who, events, n, s)
	}
	return nil
}
