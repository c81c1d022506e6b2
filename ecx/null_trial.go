package ecx

import (
	"errors"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// NullTrial resamples the study's own controls into a trial in which treatment
// does nothing. Both arms are drawn with replacement from the trial's controls,
// and the external group from the external controls. So the true effect is
// exactly nil, while the outcome's real shape, the real b(X) and the real faults
// of any model are kept. The new study's Columns and Hash are those of s.
func (s *Study) NullTrial(n Sizes, seed uint64) (*Study, error) {
	const mostRows = 10_000_000
	switch {
	case s == nil || s.sample == nil:
		return nil, errNoStudy
	case n.Treated < 1 || min(n.Control, n.External) < 0 || n.Control+n.External == 0 ||
		max(n.Treated, n.Control, n.External) > mostRows:
		return nil, badOptions("a null trial has the sizes %d/%d/%d; use some treated patients, some controls, "+
			"and at most %d in a group", n.Treated, n.Control, n.External, mostRows)
	case s.summary.N.Control < 2:
		return nil, errors.New("null trials are drawn from the trial's controls, and there are fewer than two; " +
			"use the control arm of an earlier trial as the trial")
	case n.External > 0 && s.summary.N.External == 0:
		return nil, errors.New("there are no external controls to draw; check the source's coding, or ask for none")
	}

	rng, order := rand.New(rand.NewPCG(seed, 0x0171a1)), s.canonical()
	rows := make([]int, n.Total())
	for i := range rows {
		from := s.sample.rows(trialControls)
		if i >= n.Treated+n.Control {
			from = s.sample.rows(externalControls)
		}
		rows[i] = order[from.lo+rng.IntN(from.size())]
	}

	trial := s.rearranged(rows, n, nil)
	trial.summary = Summary{
		Name: "null trial", Rows: n.Total(), N: n, Events: trial.summary.Events,
		Outcome: s.summary.Outcome, Binary: s.summary.Binary, Covariates: s.summary.Covariates,
	}
	if s.summary.Name != "" {
		trial.summary.Name += " from " + s.summary.Name
	}
	return trial, nil
}

// rearranged is the study of the given rows of the sample, which fill the three
// groups in order. Its vectors come from memory, which may be nil.
func (s *Study) rearranged(rows []int, n Sizes, memory *arena) *Study {
	r := &sample{treated: n.Treated, trial: n.Treated + n.Control, n: n.Total()}
	r.ones, r.z, r.a = memory.get(r.n), memory.get(r.n), memory.get(r.n)
	r.markGroups()
	r.w = r.ones
	r.y = gather(memory.get(r.n), s.sample.y, rows)
	for _, column := range s.sample.x {
		r.x = append(r.x, gather(memory.get(r.n), column, rows))
	}

	other := *s
	other.sample, other.canonical = r, sync.OnceValue(r.canonicalOrder)
	other.frameRows = gather(make([]int, r.n), s.frameRows, rows)
	other.summary.N = n
	if s.summary.Binary {
		events := func(g population) int { return int(floats.Sum(r.rows(g).of(r.y))) }
		other.summary.Events = Sizes{events(theTreated), events(trialControls), events(externalControls)}
	}
	return &other
}
