package ecx

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/search"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Sensitivity shows how the estimate depends on an assumed constant b.
type Sensitivity struct {
	Estimand Estimand `json:"estimand"`
	Scale    Scale    `json:"scale"`
	Level    float64  `json:"level"`
	// Null and Alternative are those of the options, with their defaults.
	Null        float64     `json:"null"`
	Alternative Alternative `json:"alternative"`
	// Points has aug-known at each value of b, in increasing order.
	Points []SensitivityPoint `json:"points"`
	// Tipping lists the values of b within that range at which a limit of the
	// interval equals Null: either limit, or the one that a one-sided Alternative
	// rests on. The first is the nearest to b = 0.
	Tipping []TippingPoint `json:"tipping"`
	// EstimatedB is the estimate of a constant b, or nil without trial controls.
	EstimatedB *Interval `json:"estimated_b"`
	// WeightedB is as in [Diagnostics], and is the one to judge a tipping point by.
	WeightedB *Interval `json:"weighted_b"`
	Study     *Study    `json:"-"`
	Warnings  []string  `json:"warnings"`
}

// A SensitivityPoint is the effect if b has one value.
type SensitivityPoint struct {
	B float64 `json:"b"`
	Interval
}

// A TippingPoint is a value of b at which the conclusion changes.
type TippingPoint struct {
	B float64 `json:"b"`
	// Limit is "lower" or "upper": the end of the interval that meets the null value.
	Limit string `json:"limit"`
}

// Sensitivity computes aug-known for each value of b, on the outcome's scale.
// With none, it covers 0, the weighted b and the tipping points. The options'
// own estimator is ignored, and intervals are by formula, never by bootstrap.
func (s *Study) Sensitivity(ctx context.Context, options Options, values ...float64) (*Sensitivity, error) {
	options = options.analytic()
	session, p, err := s.startTool(ctx, options.With(ZeroBias()))
	if err != nil {
		return nil, err
	}
	defer session.close()
	atZero, err := session.resultOf(p.given)
	if err != nil {
		return nil, err
	}
	out := &Sensitivity{
		Estimand: p.Estimand, Scale: p.Scale, Level: p.Level, Null: p.Null, Alternative: p.Alternative,
		Study: s, Tipping: []TippingPoint{},
		Warnings: append(session.counterpartAlerts(p, "the sensitivity analysis"), session.modelWarnings(atZero)...),
	}
	if !session.singleArm() {
		if out.EstimatedB, out.WeightedB, err = session.bothEstimatesOfB(options); err != nil {
			out.Warnings = append(out.Warnings, fmt.Sprintf("b could not be estimated: %v.", err))
		}
	}
	if len(values) == 0 {
		if values, err = session.plausibleB(p, atZero.Interval, out.WeightedB); err != nil {
			return nil, err
		}
	}
	if err := out.sweep(session, options, slices.Compact(slices.Sorted(slices.Values(values)))); err != nil {
		return nil, err
	}
	out.findTipping(session, options)
	return out, ctx.Err()
}

// modelWarnings leaves out the advice to run the analysis that is being run.
func (s *session) modelWarnings(r *Result) []string {
	return slices.DeleteFunc(cloneList(r.Warnings), func(w string) bool { return w == singleArmWarning })
}

// plausibleB extrapolates from b = 0 to where each limit should meet the null value.
func (s *session) plausibleB(p *plan, atZero Interval, estimated *Interval) ([]float64, error) {
	defer s.scratch.releaseTo(s.scratch.used)
	est, err := s.evaluate(p)
	if err != nil {
		return nil, err
	}
	slope := math.Min(est.influence(est.c1, est.c0, false).byB, -0.01*math.Abs(est.c0))
	marks := []float64{0}
	for _, name := range p.Alternative.limits() {
		marks = append(marks, (p.hypothesis().null-p.Scale.contrast(atZero.limit(name)))/slope)
	}
	if estimated != nil {
		marks = append(marks, estimated.Lower, estimated.Upper)
	}
	low, high := slices.Min(marks), slices.Max(marks)
	margin := 0.15 * max(high-low, atZero.SE/-slope)
	if s.study.summary.Binary {
		// Beyond these the external controls' risk, moved by b, is not a risk.
		risk := float64(s.study.summary.Events.External) / float64(s.study.summary.N.External)
		low, high = min(max(low-margin, -risk), 0), max(min(high+margin, 1-risk), 0)
		return slices.DeleteFunc(search.Grid(low, max(high, low+0.01), 16), func(b float64) bool { return b < -risk || b > 1-risk || math.Abs(b) >= 1 }), nil
	}
	return search.Grid(low-margin, high+margin, 16), nil
}

// knownAt does not keep its control model, which no other analysis shares.
func (s *session) knownAt(options Options, b float64) (Interval, error) {
	r, err := s.resultOf(options.With(KnownBias(b)))
	s.forgetPseudoOutcomes()
	if err != nil {
		return Interval{}, err
	}
	return r.Interval, nil
}

func (out *Sensitivity) sweep(s *session, options Options, values []float64) error {
	var skipped []float64
	var first error
	for _, b := range values {
		if _, err := s.plan(options.With(KnownBias(b))); err != nil {
			return err
		}
		interval, err := s.knownAt(options, b)
		if err == nil {
			out.Points = append(out.Points, SensitivityPoint{b, interval})
		} else if skipped = append(skipped, b); first == nil {
			first = err
		}
	}
	if out.Points == nil {
		return first
	}
	if skipped != nil {
		out.Warnings = append(out.Warnings, fmt.Sprintf("The sensitivity analysis has no estimate at %s of b, %v: %v.", words.Count(len(skipped), "value"), skipped, first))
	}
	return nil
}

// limits names the ends of an interval that a test rests on, as a TippingPoint does.
func (a Alternative) limits() []string {
	switch a {
	case Greater:
		return []string{"lower"}
	case Less:
		return []string{"upper"}
	}
	return []string{"lower", "upper"}
}

func (i Interval) limit(name string) float64 {
	if name == "lower" {
		return i.Lower
	}
	return i.Upper
}

func (out *Sensitivity) findTipping(s *session, options Options) {
	for _, name := range out.Alternative.limits() {
		gap := func(i Interval) float64 { return out.Scale.contrast(i.limit(name)) - out.Scale.contrast(out.Null) }
		for k := 1; k < len(out.Points); k++ {
			left, right := out.Points[k-1], out.Points[k]
			if (gap(left.Interval) > 0) == (gap(right.Interval) > 0) {
				continue
			}
			b := search.Root(func(b float64) float64 {
				interval, err := s.knownAt(options, b)
				if err != nil {
					return math.NaN()
				}
				return gap(interval)
			}, left.B, right.B, 1e-5*(right.B-left.B))
			out.Tipping = append(out.Tipping, TippingPoint{b, name})
		}
	}
	slices.SortFunc(out.Tipping, func(p, q TippingPoint) int { return cmp.Compare(math.Abs(p.B), math.Abs(q.B)) })
}
