package ecx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/limit"
)

// NullTrial resamples the study's own controls into a trial in which treatment
// does nothing. Both arms are drawn with replacement from the trial's controls,
// and the external group from the external controls. So the true effect is
// exactly nil, while the outcome's real shape, the real b(X) and the real faults
// of any model are kept. The new study's Columns and Hash are those of s.
// Several sources keep their shares of the external group.
func (s *Study) NullTrial(n Sizes, seed uint64) (*Study, error) {
	if err := s.checkMade(); err != nil {
		return nil, err
	}
	if err := s.checkNullTrial(n); err != nil {
		return nil, err
	}

	rows := s.sample.NullTrialRows(sample.Sizes(n), seed)
	trial, err := s.ofRows(rows, n)
	if err != nil {
		return nil, err
	}

	trial.summary.Name = "null trial"
	if s.summary.Name != "" {
		trial.summary.Name += " from " + s.summary.Name
	}
	return trial, nil
}

func (s *Study) checkNullTrial(n Sizes) error {
	if err := limit.Groups(limit.Drawn, n.Treated, n.Control, n.External); err != nil {
		return err
	}

	switch {
	case n.Treated < 1 || min(n.Control, n.External) < 0 || n.Control+n.External == 0:
		return fault.Options("a null trial has the sizes %d/%d/%d; use some treated patients and some controls",
			n.Treated, n.Control, n.External)
	case s.summary.N.Control < 2:
		return errors.New("null trials are drawn from the trial's controls, and there are fewer than two; " +
			"use the control arm of an earlier trial as the trial")
	case n.External > 0 && s.summary.N.External == 0:
		return errors.New("there are no external controls to draw; check the source's coding, or ask for none")
	case s.sample.SourceSizes != nil && n.External > 0 && slices.Min(s.sample.NullTrialSources(n.External)) < 2:
		return fmt.Errorf("with %d external controls, shared among the sources by their sizes, one source has "+
			"fewer than two; ask for more, or pool the sources", n.External)
	}
	return nil
}
