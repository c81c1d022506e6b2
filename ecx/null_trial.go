package ecx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/limit"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// NullTrial resamples the study's own controls into a trial in which treatment
// does nothing. Both arms are drawn with replacement from the trial's controls,
// and the external group from the external controls. So the true effect is
// exactly nil, while the outcome's real shape, the real b(X) and the real faults
// of any model are kept. The new study's Columns and Hash are those of s.
// Several sources keep their shares of the external group.
//
// A patient brings all their visits, with their dropout, or their count with its exposure. With strata, the drawn
// patients are randomized in blocks within theirs. With clusters, as many as the study has are drawn with
// replacement, and then patients from those; if whole clusters were randomized, they are again. A visit
// after a crossover is refused, since the trial's controls are treated by then.
func (s *Study) NullTrial(n Sizes, seed uint64) (*Study, error) {
	if err := s.checkMade(); err != nil {
		return nil, err
	}
	if err := s.checkNullTrial(n); err != nil {
		return nil, err
	}

	drawn, rows, err := s.sample.NullTrial(sample.Sizes(n), seed)
	if err != nil {
		return nil, err
	}
	trial, err := s.ofSample(drawn, rows)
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

	if r, hasVisits := s.response.(*response.Repeated); hasVisits && r.AfterCrossover() {
		return fault.Options("null trials are drawn from the trial's controls, who are treated after the crossover "+
			"(Visits.Crossover, --crossover), so the effect at %s would not be nil; analyse %s or an earlier "+
			"visit (Visits.At, --at)", say.Quote(r.Names[r.At]), say.Quote(r.Names[r.Crossover]))
	}

	switch sampling := s.summary.Sampling; {
	case sampling.ClusterRandomized && sampling.Strata > 0:
		return fault.Options("null trials cannot randomize whole clusters (Columns.Cluster, --cluster) within " +
			"strata (Columns.StratifiedBy, --stratified-by); leave out the strata")
	case n.Treated < 1 || min(n.Control, n.External) < 0 || n.Control+n.External == 0:
		return fault.Options("a null trial has the sizes %d/%d/%d; use some treated patients and some controls",
			n.Treated, n.Control, n.External)
	case s.summary.N.Control < 2:
		return errors.New("null trials are drawn from the trial's controls, and there are fewer than two; " +
			"use the control arm of an earlier trial as the trial")
	case sampling.Clusters > 0 && sample.CountWith(s.sample.ClusterSizes(), sample.TrialControls) < 2:
		return errors.New("null trials are drawn from the clusters that have trial controls, and there is " +
			"only one; use more clusters, or leave them out (Columns.Cluster, --cluster)")
	case n.External > 0 && s.summary.N.External == 0:
		return errors.New("there are no external controls to draw; check the source's coding, or ask for none")
	case s.sample.SourceSizes != nil && n.External > 0 && slices.Min(s.sample.NullTrialSources(n.External)) < 2:
		return fmt.Errorf("with %d external controls, shared among the sources by their sizes, one source has "+
			"fewer than two; ask for more, or pool the sources", n.External)
	}
	return nil
}
