package nuisance

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// newFitter is for a synthetic sample with two covariates and a binary outcome, all independent.
func newFitter(t *testing.T) *Fitter {
	rng := rand.New(rand.NewPCG(1, 1))
	x, y := [][]float64{make([]float64, 120), make([]float64, 120)}, make([]float64, 120)
	for i := range y {
		x[0][i], x[1][i], y[i] = rng.NormFloat64(), rng.NormFloat64(), float64(rng.IntN(2))
	}

	terms := []sample.Term{{Name: "x1", Scaling: glm.Standardize(x[0])}, {Name: "x2", Scaling: glm.Standardize(x[1])}}
	s := sample.New(sample.Sizes{Treated: 40, Control: 40, External: 40}, terms, x, &family.Binary)
	s.Y = y
	return NewFitter(t.Context(), s, sample.Heap)
}

// incomparable is a learner that == would panic on.
type incomparable struct {
	learn.Linear
	_ []int
}

// differentTasks differ from each other in one way at a time. Each call makes them anew.
func differentTasks() []Task {
	spec := func(l learn.Learner, folds int, seed uint64, terms ...int) Spec {
		s := NewSpec(l, glm.LogOdds, folds, seed)
		s.Terms = terms
		return s
	}
	controls := func(s Spec) Task { return Task{Target: Outcome, Group: sample.AllControls, Spec: s} }
	linear, boost := spec(learn.Linear{}, 5, 0, 0), learn.Boost{MaxTrees: 2}

	tasks := []Task{
		controls(linear),
		controls(spec(learn.Linear{}, 5, 0, 1)),
		controls(spec(learn.Logistic{}, 5, 0, 0)),
		controls(spec(learn.Spline{DF: 2}, 5, 0, 0)),
		controls(spec(learn.Spline{DF: 3}, 5, 0, 0)),
		controls(spec(boost, 5, 0, 0)),
		controls(spec(boost, 4, 0, 0)),
		controls(spec(boost, 5, 1, 0)),
		controls(spec(learn.Boost{MaxTrees: 3}, 5, 0, 0)),
		{Target: Source, Group: sample.AllControls, Spec: linear},
		{Target: Outcome, Group: sample.Everyone, Spec: linear},
	}
	for _, extra := range []Extra{{Arm: true}, {Source: true}, {Source: true, SourceBy: []int{1}}} {
		tasks = append(tasks, Task{Target: Outcome, Group: sample.Everyone, Spec: linear, Extra: extra})
	}

	b := sample.Heap.Filled(120, 0.1)
	for _, shift := range []Shift{
		{Constant: 0.1}, {Constant: 0.2}, {Known: b}, {Known: sample.Heap.Filled(120, 0.2)},
		{FWL: &FWLRecipe{}}, {FWL: &FWLRecipe{U: linear}}, {FWL: &FWLRecipe{V: linear}},
		{FWL: &FWLRecipe{Terms: []int{0}}},
	} {
		shift.B = b
		tasks = append(tasks, Task{Target: Outcome, Group: sample.AllControls, Spec: linear, Shift: &shift})
	}
	return tasks
}

func TestOnlyTheSameTasksShareAFit(t *testing.T) {
	fits := newFitter(t)
	var models []*Model
	for k, task := range differentTasks() {
		model := kit.Must(fits.Fit(task))
		if other := slices.Index(models, model); other >= 0 {
			t.Errorf("task %d got the fit of task %d", k, other)
		}
		models = append(models, model)
	}

	for k, task := range differentTasks() {
		if kit.Must(fits.Fit(task)) != models[k] {
			t.Errorf("task %d was fitted twice", k)
		}
	}
}

func TestAnIncomparableLearnerSharesWithItsOwnSpecAlone(t *testing.T) {
	first, second := NewSpec(incomparable{}, glm.Identity, 5, 0), NewSpec(incomparable{}, glm.Identity, 5, 0)
	if copied := first; !first.Same(copied) || first.Same(second) {
		t.Errorf("the same as its copy: %t; as another: %t", first.Same(copied), first.Same(second))
	}
}

func TestABranchKeepsItsFitsToItself(t *testing.T) {
	fits := newFitter(t)
	treated := kit.Must(fits.OutcomeModel(MeanOnly, sample.Treated))

	branch := fits.Branch()
	if kit.Must(branch.OutcomeModel(MeanOnly, sample.Treated)) != treated {
		t.Error("the branch refitted what its parent had")
	}
	controls := kit.Must(branch.OutcomeModel(MeanOnly, sample.AllControls))
	if kit.Must(fits.OutcomeModel(MeanOnly, sample.AllControls)) == controls {
		t.Error("the branch's fit reached its parent")
	}
}

// The mean of a logistic model's predictions over its own n rows is their mean
// outcome, whose derivative in each outcome is 1 / n.
func TestThroughMeanLeavesItsArgumentAlone(t *testing.T) {
	fits := newFitter(t)
	m := kit.Must(fits.OutcomeModel(Spec{Form: Logistic, Link: glm.LogOdds, Terms: []int{0, 1}}, sample.Everyone))
	dMean := sample.Heap.Filled(120, 1.0/120)

	ofMean := InfluenceFunc(func(influence *Influence, _ *sample.Workspace) { m.ThroughMean(influence, dMean) })
	for _, derivative := range ofMean.Evaluate(120, sample.Heap).DerivativeInY {
		kit.Near(t, "the derivative in an outcome", derivative, 1.0/120, 1e-9)
	}
	if vec.Varies(dMean) || dMean[0] != 1.0/120 {
		t.Error("the derivative that was passed in has changed")
	}
}

// Only two external rows lie among the trial's, and the resample leaves both out.
func TestSeparatedSourcesAreAnErrorOnlyInAStudysOwnRows(t *testing.T) {
	x := floats.Span(make([]float64, 30), -1.5, 1.5)
	x[20], x[21] = x[3], x[8]
	study := sample.New(sample.Sizes{Treated: 10, Control: 10, External: 10}, []sample.Term{{Name: "x"}},
		[][]float64{x}, &family.Continuous)
	study.Y = x
	fit := func(s *sample.Sample) (*Model, error) {
		spec := Spec{Form: Logistic, Link: glm.LogOdds, Terms: []int{0}}
		return NewFitter(t.Context(), s, sample.Heap).SourceModel(spec, sample.Everyone)
	}

	// A group's lowest values come first in its weights.
	withoutLowestTwo := func(_ *rand.Rand, weights []float64) { vec.Fill(weights[2:], 1) }
	resample := study.Resample(nil, withoutLowestTwo, sample.Heap)
	kit.Contains(t, fmt.Sprint(kit.Must(fit(resample)).Findings), "Separation in the source (e_Z) model")

	sameRows := slices.Delete(vec.Sequence(30), 20, 22)
	_, err := fit(study.AsStudy(sameRows, sample.Sizes{Treated: 10, Control: 10, External: 8}))
	kit.Fails(t, err, "together determine the source")
}
