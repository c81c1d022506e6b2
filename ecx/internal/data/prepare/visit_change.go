package prepare

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// takeChanges makes each visit's outcome its difference from the baseline, if that was asked for.
// A missing baseline is filled as it is among the covariates, whose indicator then takes up the error.
func (s *Selection) takeChanges() error {
	v := s.Schedule
	if !s.Columns.Visits.Change {
		return nil
	}

	baseline, err := s.Numbers(v.baseline)
	if err != nil {
		return fmt.Errorf("a change from baseline (Visits.Change, --change) needs numbers: %w", err)
	}
	recorded := finite(slices.Clone(baseline))
	newDesign(s, nil).fill(baseline)

	for k, outcome := range v.Outcomes {
		y, err := s.Numbers(outcome)
		if err != nil {
			return err
		}
		recorded = append(recorded, finite(y)...)

		changes := slices.Repeat([]float64{math.NaN()}, s.data.Len())
		for i, row := range s.FrameRows {
			changes[row] = y[i] - baseline[i]
		}
		v.Outcomes[k] = Frames.Revalued(outcome, changes)
	}
	if vec.Distinct(recorded, 2) != nil && !s.Columns.Continuous {
		return fmt.Errorf("the outcome %q is binary, and has no change from baseline; leave that unset "+
			"(Visits.Change, --change)", s.Outcome.Name())
	}

	s.Used[slices.Index(s.Used, s.Outcome)] = v.Outcomes[v.At]
	s.Outcome, s.Columns.Continuous = v.Outcomes[v.At], true
	s.Record.Describe("Change: each visit's outcome is its difference from that at %s.", say.Quote(v.Baseline))
	s.data, err = Frames.Holding(s.data, v.addTo(s.data.Columns()))
	return err
}
