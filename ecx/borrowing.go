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
	B Interval `json:"b"`
	// WeightedB is as in [Diagnostics], and decides which bounds the data contradict.
	WeightedB Interval `json:"weighted_b"`
	Warnings  []string `json:"warnings"`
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
	shared, err := m.sharedResult(p)
	if err != nil {
		return nil, err
	}
	b := &Borrowing{
		B:        session.biasInterval(m.constant.estimate, p),
		Warnings: append(session.counterpartAlerts(p, shared.Estimator), shared.Warnings...),
	}
	if b.WeightedB, err = session.weightedB(p); err != nil {
		return nil, err
	}
	if len(deltas) == 0 {
		deltas = search.Grid(0, 2*b.B.SE, 12)
	}
	if b.Constant, err = session.resultOf(options.With(ConstantBias())); err != nil {
		return nil, err
	}
	b.TrialOnly, _ = session.resultOf(options.With(MDP)) // a comparison only, and nil without one
	for _, delta := range slices.Sorted(slices.Values(deltas)) {
		r := m.result(shared, delta, b.WeightedB)
		r.alert(boundAlerts(r, b.WeightedB))
		b.Results = append(b.Results, r)
	}
	if b.Results[0].Bound.Contradicted {
		least := max(b.WeightedB.Lower, -b.WeightedB.Upper)
		b.Warnings = append(b.Warnings, fmt.Sprintf("The data contradict any bound below %s: the weighted b is %s. "+
			"Intervals under such a bound may not cover.", words.Short(least), b.WeightedB.inWords()))
	}
	return b, ctx.Err()
}
