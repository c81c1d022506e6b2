package response

import (
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Repeated is an outcome that is measured at several visits, and is missing at random given the group, the
// covariates and the earlier outcomes. That at visit K is completed by sequential regression with augmented
// inverse-probability weights (Bang and Robins, Biometrics, 2005):
//
//	Y* = Q_0 + Σ_j R_j (Q_j − Q_(j−1)) / (p_1 ⋯ p_j)
//
// R_j is 1 for a patient who was seen at any of visits j to K, and H_j is the covariates with the outcomes up to j.
// Q_K is the outcome, and Q_(j−1) the regression of Q_j on H_(j−1). p_j is the chance of R_j = 1 given H_(j−1)
// and R_(j−1) = 1. Y* has the right mean if either the Q or the p are right. Visits after K play no part.
type Repeated struct {
	// Names are the visits', in order. Y has the outcomes at each, and is NaN where one was missed.
	Names []string
	Y     [][]float64

	// At is the place of the analysed visit.
	// Crossover is that of the last visit before the controls cross over, or -1 if they never do.
	At, Crossover int
}

// AtVisit is the response at another visit, given by its place.
func (r *Repeated) AtVisit(k int) *Repeated {
	other := *r
	other.At = k
	return &other
}

// Subset implements [Response].
func (r *Repeated) Subset(rows []int) Response {
	subset := *r
	subset.Y = sample.Heap.GatherColumns(r.Y, rows)
	return &subset
}

// Supply implements [Response]. The other visits are completed when they are first asked for.
func (r *Repeated) Supply(s *sample.Sample, work *sample.Workspace) error {
	visits := make([][]float64, len(r.Y))
	for j, y := range r.Y {
		visits[j] = s.FromStudy(y, work)
	}

	samples := make([]func() (*sample.Sample, error), len(visits))
	atVisit := func(k int) (*sample.Sample, error) { return samples[k]() }
	for k := range samples {
		samples[k] = sync.OnceValues(func() (*sample.Sample, error) {
			other, there := s.WithOutcome(nil), r.AtVisit(k)
			other.Resupply = there.Supply
			return other, there.complete(other, visits, atVisit, work)
		})
	}
	samples[r.At] = func() (*sample.Sample, error) { return s, nil }
	return r.complete(s, visits, atVisit, work)
}

// complete gives a sample its Y*, from its rows' outcomes at every visit.
func (r *Repeated) complete(
	s *sample.Sample, visits [][]float64, atVisit func(int) (*sample.Sample, error), work *sample.Workspace,
) error {
	y := visits[r.At]
	s.Y = work.Copy(y)
	s.Completion = &sample.Completion{
		Recorded: y, Details: visits, ChanceKnown: work.Filled(s.N, 1), OfMissing: true,
		Leverage: work.Zeros(s.N), ThroughModel: work.Zeros(s.N), Visit: r.At, AtVisit: atVisit,
		Predicted: work.Copy(y),
	}

	if r.AfterCrossover() {
		if err := r.holdControlsAtCrossover(s, work); err != nil {
			return err
		}
	}

	for _, run := range runsWithMissing(s, s.Completion.Recorded) {
		if seen := len(seenOf(run.Rows.Of(s.Completion.Recorded))); seen < 2 {
			return fmt.Errorf("at the visit %s the outcome is observed for %d of the %d %s, and a group needs at "+
				"least two; analyse another visit (Visits.At, --at)",
				say.Quote(r.Names[r.At]), seen, run.Rows.Len(), run)
		}
	}

	for _, source := range sourcesWithMissing(s, y) {
		var err error
		sample.WithWorkspace(func(work *sample.Workspace) {
			err = newHistory(s, source.Rows, visits[:r.At+1], work).complete()
		})
		if err != nil {
			return fmt.Errorf("%w for the dropout of the %s by the visit %s; use fewer covariates",
				err, source, say.Quote(r.Names[r.At]))
		}
	}

	if s.Family.IsRisk() {
		keepLikeOutcomes(s)
	}
	return checkCompleted(s)
}

// sourcesWithMissing lists those of the trial and the external sources in which some of y is missing.
// After a crossover the treated stand alone for the trial.
func sourcesWithMissing(s *sample.Sample, y []float64) []sample.Run {
	sources := s.TrialAndSources()
	if s.AfterCrossover() {
		sources[0] = s.RunsWithin(s.Rows(sample.Treated))[0]
	}
	return slices.DeleteFunc(sources, func(run sample.Run) bool { return !floats.HasNaN(run.Rows.Of(y)) })
}

// keepLikeOutcomes is for a group in which none of those seen has the event, or all have. Its completed outcomes are
// then alike too, so that the score interval allows for that. The other arm's slopes would give it a risk just
// above or below 0, and a ratio of any size.
func keepLikeOutcomes(s *sample.Sample) {
	for _, run := range runsWithMissing(s, s.Completion.Recorded) {
		seen := seenOf(run.Rows.Of(s.Completion.Recorded))
		if !vec.Varies(seen) {
			vec.Fill(run.Rows.Of(s.Y), seen[0])
			vec.Fill(run.Rows.Of(s.Completion.Predicted), seen[0])
			clear(run.Rows.Of(s.Completion.ThroughModel))
		}
	}
}
