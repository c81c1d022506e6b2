package response

import "github.com/ecxstats/go-ecx/ecx/internal/stat/sample"

// AfterCrossover reports whether the trial's controls are on the treatment at the analysed visit.
func (r *Repeated) AfterCrossover() bool { return r.Crossover >= 0 && r.At > r.Crossover }

// holdControlsAtCrossover gives the trial's controls their outcomes at the crossover, in a sample of a later visit.
// So what they record on the treatment has no part in any estimate, and they need not be followed at all.
func (r *Repeated) holdControlsAtCrossover(s *sample.Sample, work *sample.Workspace) error {
	then, err := s.Completion.AtVisit(r.Crossover)
	if err != nil {
		return err
	}

	c, controls := s.Completion, s.Rows(sample.TrialControls)
	c.BeforeCrossover, c.Recorded = r.Crossover+1, work.Copy(c.Recorded)
	copy(controls.Of(s.Y), controls.Of(then.Y))
	copy(controls.Of(c.Recorded), controls.Of(then.Completion.Recorded))
	copy(controls.Of(c.ChanceKnown), controls.Of(then.Completion.ChanceKnown))
	copy(controls.Of(c.Leverage), controls.Of(then.Completion.Leverage))
	return nil
}
