// Package nuisance fits the regressions inside an estimator: the mean outcomes μ
// and the propensities e_Z and e_A. It fits each once, however many estimators
// ask for it, and carries an estimate's error back through the fit.
package nuisance

import (
	"context"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Fitter fits models to one sample, and remembers them. It is for one goroutine.
type Fitter struct {
	Sample *sample.Sample
	// Memory is where the fits live. An estimator keeps its own vectors there too.
	Memory *sample.Workspace

	ctx  context.Context
	done []attempt
	// warmStart, if set, has fits from which the logistic solver starts.
	warmStart *Fitter
	// parent, if set, has the same rows with another outcome, and fits the models that do not depend on that.
	parent *Fitter
	// These are made when they are first asked for.
	ofMore     []*Fitter
	atVisit    map[int]*Fitter
	pooled     *Fitter
	withSource map[sample.Source]*Fitter
}

// An attempt is a task, with the model or the error that came of it.
type attempt struct {
	task  Task
	model *Model
	err   error
}

// NewFitter has no fits yet. Its models are good for as long as the workspace is.
func NewFitter(ctx context.Context, s *sample.Sample, memory *sample.Workspace) *Fitter {
	return &Fitter{Sample: s, Memory: memory, ctx: ctx}
}

// Context is that of the call which the fits are for.
func (f *Fitter) Context() context.Context { return f.ctx }

// StartFrom makes each logistic fit start from the same task's in the original,
// as suits a resample. The original must fit nothing more meanwhile.
func (f *Fitter) StartFrom(original *Fitter) { f.warmStart = original }

// Branch is a fitter that has all of f's fits, and keeps any new ones to itself.
// It is for a step of a sweep over b, whose fits would pile up and serve no other.
func (f *Fitter) Branch() *Fitter {
	branch := *f
	branch.done, branch.ofMore, branch.atVisit, branch.pooled = slices.Clone(f.done), nil, nil, nil
	return &branch
}

// For is a fitter for a sample of the same rows with another outcome. It shares f's models of the source and the arm.
func (f *Fitter) For(other *sample.Sample) *Fitter {
	return &Fitter{Sample: other, Memory: f.Memory, ctx: f.ctx, parent: f}
}

// OfMore are the fitters for the sample's other outcomes.
func (f *Fitter) OfMore() []*Fitter {
	for _, y := range f.Sample.More[len(f.ofMore):] {
		f.ofMore = append(f.ofMore, f.For(f.Sample.WithOutcome(y)))
	}
	return f.ofMore
}

// AtVisit is the fitter for the outcome at the visit in place k, if it is measured at several.
func (f *Fitter) AtVisit(k int) (*Fitter, error) {
	if c := f.Sample.Completion; k == c.Visit && !c.Shifted {
		return f, nil
	}
	if f.atVisit[k] != nil {
		return f.atVisit[k], nil
	}

	other, err := f.Sample.Completion.AtVisit(k)
	if err != nil {
		return nil, err
	}
	if f.Sample.SourceSizes == nil && other.SourceSizes != nil {
		other = other.Pooled()
	}
	if f.atVisit == nil {
		f.atVisit = map[int]*Fitter{}
	}
	f.atVisit[k] = f.For(other)
	return f.atVisit[k], nil
}

// Pooled is the fitter for the sample with its external controls taken as one source.
func (f *Fitter) Pooled() *Fitter {
	if f.Sample.SourceSizes == nil {
		return f
	}
	if f.pooled == nil {
		f.pooled = f.For(f.Sample.Pooled())
	}
	return f.pooled
}

// TrialWith is the fitter for the trial and one source alone. It is for the model of being in the trial.
func (f *Fitter) TrialWith(source sample.Source) *Fitter {
	switch {
	case source == sample.AllSources:
		return f
	case f.parent != nil:
		return f.parent.TrialWith(source)
	case f.withSource == nil:
		f.withSource = map[sample.Source]*Fitter{}
	}

	if f.withSource[source] == nil {
		f.withSource[source] = NewFitter(f.ctx, f.Sample.TrialWith(source, f.Memory), f.Memory)
	}
	return f.withSource[source]
}

// Fit fits the task, unless that was done before. Callers share the model, and must not change it.
func (f *Fitter) Fit(t Task) (*Model, error) {
	if f.parent != nil && t.Target != Outcome {
		return f.parent.Fit(t)
	}
	if earlier := f.find(t); earlier != nil {
		return earlier.model, earlier.err
	}

	model, err := f.fit(t)
	f.done = append(f.done, attempt{task: t, model: model, err: err})
	return model, err
}

func (f *Fitter) find(t Task) *attempt {
	for i := range f.done {
		if f.done[i].task.same(t) {
			return &f.done[i]
		}
	}
	return nil
}

// startingFit is the fit to start a task from, or nil.
func (f *Fitter) startingFit(t Task) *glm.Fit {
	if f.warmStart == nil {
		return nil
	}
	if earlier := f.warmStart.find(t); earlier != nil && earlier.err == nil {
		return earlier.model.GLM
	}
	return nil
}

// OutcomeModel fits E[Y | X] in a group.
func (f *Fitter) OutcomeModel(spec Spec, g sample.Group) (*Model, error) {
	return f.Fit(Task{Target: Outcome, Group: g, Spec: spec})
}

// SourceModel fits P(Z = 1 | X) in a group. For everyone, that is e_Z.
func (f *Fitter) SourceModel(spec Spec, g sample.Group) (*Model, error) {
	return f.Fit(Task{Target: Source, Group: g, Spec: spec})
}

// ArmModel fits e_A = P(A = 1 | X) in the trial.
func (f *Fitter) ArmModel(spec Spec) (*Model, error) {
	return f.Fit(Task{Target: Arm, Group: sample.Trial, Spec: spec})
}
