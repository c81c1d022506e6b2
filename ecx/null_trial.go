package ecx

import (
	"errors"

	"github.com/ecxstats/go-ecx/ecx/internal/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// NullTrial resamples the study's own controls into a trial in which treatment
// does nothing. Both arms are drawn with replacement from the trial's controls,
// and the external group from the external controls. So the true effect is
// exactly nil, while the outcome's real shape, the real b(X) and the real faults
// of any model are kept. The new study's Columns and Hash are those of s.
func (s *Study) NullTrial(n Sizes, seed uint64) (*Study, error) {
	if err := s.checkMade(); err != nil {
		return nil, err
	}
	if err := s.checkNullTrial(n); err != nil {
		return nil, err
	}

	rows := s.sample.NullTrialRows(sample.Sizes(n), seed)
	trial := *s
	trial.sample, trial.response = s.sample.AsStudy(rows, sample.Sizes(n)), s.response.Subset(rows)
	trial.frameRows = vec.Gather(s.frameRows, rows)
	trial.summary = newSummary(s.data, s.summary.Outcome, trial.sample)
	trial.summary.Name, trial.summary.Rows = "null trial", n.Total()
	if s.summary.Name != "" {
		trial.summary.Name += " from " + s.summary.Name
	}

	if err := trial.supplyOutcomes(); err != nil {
		return nil, err
	}
	return &trial, nil
}

func (s *Study) checkNullTrial(n Sizes) error {
	const mostRows = 10_000_000
	switch {
	case n.Treated < 1 || min(n.Control, n.External) < 0 || n.Control+n.External == 0 ||
		max(n.Treated, n.Control, n.External) > mostRows:
		return fault.Options("a null trial has the sizes %d/%d/%d; use some treated patients, some controls, "+
			"and at most %d in a group", n.Treated, n.Control, n.External, mostRows)
	case s.summary.N.Control < 2:
		return errors.New("null trials are drawn from the trial's controls, and there are fewer than two; " +
			"use the control arm of an earlier trial as the trial")
	case n.External > 0 && s.summary.N.External == 0:
		return errors.New("there are no external controls to draw; check the source's coding, or ask for none")
	}
	return nil
}
