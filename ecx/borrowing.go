package ecx

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/search"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Borrowing shows what each bound on b buys.
type Borrowing struct {
	// Results has aug-bounded for each bound, in increasing order.
	Results []*Result `json:"results"`
	// Constant is aug-const, which needs no bound.
	Constant *Result `json:"constant"`
	// TrialOnly is mdp, or nil if that does not exist for these options and data.
	TrialOnly *Result `json:"trial_only"`
	// B is the estimate of the constant b.
	B        Interval `json:"b"`
	Warnings []string `json:"warnings"`
}

// Borrowing computes aug-bounded for each bound in deltas, or for a range that
// runs from full borrowing to almost none. The options' own estimator is ignored.
func (s *Study) Borrowing(ctx context.Context, options Options, deltas ...float64) (*Borrowing, error) {
	for _, delta := range deltas {
		if err := (Options{Bias: BoundedBias(delta)}).checkEstimator(); err != nil {
			return nil, err
		}
	}
	options = options.analytic()
	session, p, err := s.startTool(ctx, options.With(BoundedBias(0)))
	if err != nil {
		return nil, err
	}
	defer session.close()
	m, err := session.newMixture(p)
	if err != nil {
		return nil, err
	}
	if len(deltas) == 0 {
		deltas = search.Grid(0, 4*m.b.SE, 12)
	}
	b := &Borrowing{B: m.b, Warnings: slices.Clone(m.constant.Warnings)}
	if b.Constant, err = session.resultOf(options.With(ConstantBias())); err != nil {
		return nil, err
	}
	b.TrialOnly, _ = session.resultOf(options.With(MDP)) // a comparison only, and nil without one
	for _, delta := range slices.Sorted(slices.Values(deltas)) {
		b.Results = append(b.Results, m.result(delta))
	}
	if b.Results[0].Bound.Contradicted {
		b.Warnings = append(b.Warnings, fmt.Sprintf("The data contradict any bound below %s: b is estimated at %s (%s to %s). Intervals under such a bound may not cover.",
			words.Short(max(m.b.Lower, -m.b.Upper)), words.Short(m.b.Estimate), words.Short(m.b.Lower), words.Short(m.b.Upper)))
	}
	return b, ctx.Err()
}
