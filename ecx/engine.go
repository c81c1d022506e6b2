package ecx

import "context"

// An engine fits models to one sample, each once however many estimators use it.
type engine struct {
	*sample
	ctx   context.Context
	study *Study
	// kept holds what outlives a computation, and is nil if that may outlive the engine.
	kept    *arena
	scratch *arena
	fits    map[fitKey]fitOutcome
	// original is set when the sample is a resample: its fits are the starting values.
	original *engine
	// weightedBs holds the weighted b for each choice of its models.
	weightedBs map[weightedBKey]weightedBOutcome
}

type fitKey struct {
	response string
	rows     population
	spec     string
}

type fitOutcome struct {
	model *model
	err   error
}

func (s *Study) newEngine(ctx context.Context) *engine {
	return &engine{sample: s.sample, ctx: ctx, study: s, scratch: arenas.Get().(*arena), fits: map[fitKey]fitOutcome{}}
}

func (e *engine) close() {
	e.scratch.releaseTo(0)
	arenas.Put(e.scratch)
}

// temp is a zeroed vector with a place for every row, valid until the scratch arena is released.
func (e *engine) temp() []float64 { return e.scratch.get(e.n) }

func (e *engine) keep() []float64 { return e.kept.get(e.n) }

// shared fits a model, or returns the fit that an earlier estimator made.
func (e *engine) shared(task task) (*model, error) {
	key := task.key()
	outcome, done := e.fits[key]
	if !done {
		outcome.model, outcome.err = e.fit(task)
		e.fits[key] = outcome
	}
	return outcome.model, outcome.err
}

// forgetPseudoOutcomes drops the fits made for one assumed b, which a sweep over b would pile up.
func (e *engine) forgetPseudoOutcomes() {
	for key, fit := range e.fits {
		if fit.model != nil && fit.model.role == pseudoRole {
			delete(e.fits, key)
		}
	}
}

func (e *engine) outcomeModel(spec modelSpec, rows population) (*model, error) {
	return e.shared(task{role: outcomeRole, name: "y", spec: spec, rows: rows, y: e.y})
}

func (e *engine) sourceModel(spec modelSpec, rows population) (*model, error) {
	return e.shared(task{role: sourceRole, name: "z", spec: spec, rows: rows, y: e.z})
}

// armModel returns e_A for every row, and its model unless it is known.
func (e *engine) armModel(p *plan) ([]float64, *model, error) {
	if e.singleArm() {
		return e.ones, nil, nil
	}
	if p.Allocation != 0 {
		return fill(e.keep(), p.Allocation), nil, nil
	}

	spec := p.arm
	if p.defaultsToTreatedShare() {
		spec = meanOnly
	}
	m, err := e.shared(task{role: armRole, name: "a", spec: spec, rows: theTrial, y: e.a})
	if err != nil {
		return nil, nil, err
	}
	return m.mean, m, nil
}
