package ecx

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/search"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A Bound says how aug-bounded used the assumption |b| ≤ Delta.
type Bound struct {
	Delta float64 `json:"delta"`
	// Weight is the share of aug-me in the estimate; the rest is aug-const.
	Weight float64 `json:"weight"`
	// WorstBias is the largest bias that the bound allows, for which the interval
	// is widened. For a ratio it is that of the logarithm.
	WorstBias float64 `json:"worst_bias"`
	// Contradicted says that the confidence interval of b lies wholly outside the bound.
	Contradicted bool `json:"contradicted"`
}

// A mixture holds aug-const and aug-me, ready to be combined in any proportion.
type mixture struct {
	*engine
	plan        *plan
	ends        [2]*estimate
	errors      [2]rowErrors
	corrections [2]*correction
	// biasPerB is the size of aug-me's bias for each unit of b.
	biasPerB float64
	constant *Result
	b        Interval
}

// newMixture lives in the scratch arena.
func (e *engine) newMixture(bounded *plan) (*mixture, error) {
	p := *bounded
	p.Options = p.analytic()
	m := &mixture{engine: e, plan: &p}
	for k, bias := range []Bias{ConstantBias(), ZeroBias()} {
		end := p
		end.Bias = bias
		est, err := e.evaluate(&end)
		if err != nil {
			return nil, fmt.Errorf("aug-bounded: %w", err)
		}
		inf := est.influence(est.c1, est.c0, false)
		m.ends[k], m.corrections[k], m.biasPerB = est, e.newCorrection(est, p.SE == Corrected), math.Abs(inf.byB)
		m.errors[k] = m.corrections[k].apply(inf)
	}
	m.constant = e.newResult(&p, m.ends[0])
	if err := e.addIntervals(m.constant, &p, m.ends[0]); err != nil {
		return nil, fmt.Errorf("aug-bounded: %w", err)
	}
	m.b = e.biasInterval(m.ends[0], &p)
	m.constant.Warnings = lists.Add(m.constant.Warnings, e.warnings(&p, m.ends[1])...)
	if bounded.SE == Bootstrap || bounded.SE == Plugin {
		m.constant.Warnings = append(m.constant.Warnings, fmt.Sprintf("aug-bounded has no %s interval; it uses the corrected one.", bounded.SE))
	}
	return m, nil
}

// biasInterval is that of the trial's mean of an estimated b(X).
func (e *engine) biasInterval(est *estimate, p *plan) Interval {
	defer e.scratch.releaseTo(e.scratch.used)
	c := e.newCorrection(est, p.SE == Corrected)
	return c.spread(c.apply(est.bInfluence())).interval(est.bMean, p.Level, Difference)
}

func (m *mixture) spread(w float64) spread {
	defer m.scratch.releaseTo(m.scratch.used)
	mix := func(constant, me []float64) []float64 {
		if constant == nil {
			return nil
		}
		mixed := floats.ScaleTo(m.temp(), 1-w, constant)
		floats.AddScaled(mixed, w, me)
		return mixed
	}
	a, b, ca, cb := m.errors[0], m.errors[1], m.corrections[0], m.corrections[1]
	c := correction{engine: m.engine, on: ca.on, room: mix(ca.room, cb.room), unseen: mix(ca.unseen, cb.unseen), variance: mix(ca.variance, cb.variance)}
	return c.spread(rowErrors{total: mix(a.total, b.total), outcome: mix(a.outcome, b.outcome), slope: mix(a.slope, b.slope)}).on(m.plan.Scale)
}

// beyond is the chance that an estimate with this bias misses by more than distance.
func (s spread) beyond(distance, bias float64) float64 {
	d := s.distribution()
	return d.Survival((distance-bias)/s.se) + d.Survival((distance+bias)/s.se)
}

// halfLength is that of the shortest interval that covers under any bias up to the given one.
func (s spread) halfLength(bias, level float64) float64 {
	unbiased := s.se * s.distribution().Quantile((1+level)/2)
	if bias == 0 {
		return unbiased
	}
	return search.Root(func(half float64) float64 { return s.beyond(half, bias) - (1 - level) }, max(unbiased, bias), unbiased+bias, 1e-10*s.se)
}

func (m *mixture) result(delta float64) *Result {
	p := m.plan
	w := search.Minimum(func(w float64) float64 { return m.spread(w).halfLength(w*m.biasPerB*delta, p.Level) }, 0, 1, 1e-5)
	mix := func(constant, me float64) float64 { return (1-w)*constant + w*me }
	s, bias, contrast := m.spread(w), w*m.biasPerB*delta, mix(m.ends[0].contrast, m.ends[1].contrast)
	half := s.halfLength(bias, p.Level)

	r := *m.constant
	r.Estimator, r.Options = BoundedBias(delta).Name(), p.given.With(BoundedBias(delta))
	r.TreatedMean, r.ControlMean = mix(m.ends[0].psi1, m.ends[1].psi1), mix(m.ends[0].psi0, m.ends[1].psi0)
	r.Interval = Interval{
		Estimate: p.Scale.report(contrast), SE: s.se, DF: s.df, P: min(s.beyond(math.Abs(contrast), bias), 1),
		Lower: p.Scale.report(contrast - half), Upper: p.Scale.report(contrast + half),
	}
	r.Bound = &Bound{Delta: delta, Weight: w, WorstBias: bias, Contradicted: m.b.Lower > delta || m.b.Upper < -delta}
	if r.Warnings = slices.Clone(r.Warnings); r.Bound.Contradicted {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The data contradict the bound |b| <= %s: b is estimated at %s (%s to %s), so the interval of aug-bounded may not cover; widen the bound, or use aug-const.",
			words.Short(delta), words.Short(m.b.Estimate), words.Short(m.b.Lower), words.Short(m.b.Upper)))
	}
	return &r
}

func (e *engine) boundedResult(p *plan) (*Result, error) {
	m, err := e.newMixture(p)
	if err != nil {
		return nil, err
	}
	r := m.result(p.Bias.value)
	return r, e.checkInterval(r.Interval, p.Scale)
}
