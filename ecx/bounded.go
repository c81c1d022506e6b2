package ecx

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/search"
)

// A Bound says how aug-bounded used the assumption |b| ≤ Delta.
type Bound struct {
	Delta float64 `json:"delta"`
	// Weight is the share of aug-me in the estimate; the rest is aug-const.
	Weight float64 `json:"weight"`
	// BiasAbove and BiasBelow are the most by which the bound allows the estimate
	// to be too high and too low. The lower limit allows for the first, and the
	// upper for the second. For a ratio they are those of the logarithm.
	BiasAbove float64 `json:"bias_above"`
	BiasBelow float64 `json:"bias_below"`
	// WorstBias is the larger of the two.
	WorstBias float64 `json:"worst_bias"`
	// Contradicted says that the confidence interval of the weighted b lies wholly outside the bound.
	Contradicted bool `json:"contradicted"`
}

// An edge is the world in which b is at one end of its bound, and aug-known with that b is unbiased.
type edge struct {
	// bias is how far aug-me errs in that world: upward if b is δ, and downward if it is −δ.
	bias float64
	// unbiased has the errors of aug-me less that bias.
	unbiased component
}

// edge refits aug-known at one end of the bound, since a derivative at b = 0
// understates the shift of a risk ratio by a third.
func (m *mixture) edge(d direction, delta float64) edge {
	b, scale := float64(d)*delta, m.plan.Scale
	known, err := m.evaluate(m.plan.with(KnownBias(b)))
	m.forgetPseudoOutcomes()

	if err != nil {
		// So large a b leaves no logistic fit or no ratio. ψ0 is nearly linear in b, and is extrapolated.
		perB := m.me.influence(0, 1, false).byB
		shift := scale.extendedLink(m.me.psi0+b*perB) - scale.extendedLink(m.me.psi0)
		return edge{math.Abs(shift), m.me}
	}
	bias := max(float64(d)*(m.me.contrast-known.contrast), 0)

	// A risk's error depends on the risk, above all that of its logarithm. A mean's does not.
	if !m.study.summary.Binary {
		return edge{bias, m.me}
	}
	return edge{bias, m.withErrors(known)}
}

// weigh finds the w that gives the shortest interval under a bound.
func (m *mixture) weigh(delta float64) (w float64, high, low edge) {
	high, low = m.edge(above, delta), m.edge(below, delta)

	eachTail := (1 - m.plan.Level) / 2
	margins := func(w float64) float64 {
		s := m.spread(w, m.me)
		return s.margin(above, eachTail) + s.margin(below, eachTail)
	}
	if m.study.summary.Binary {
		ifHigh, ifLow := m.expectedSE(high), m.expectedSE(low)
		quantile := distuv.UnitNormal.Quantile(1 - eachTail)
		margins = func(w float64) float64 { return quantile * (ifHigh(w) + ifLow(w)) }
	}

	length := func(w float64) float64 { return w*(high.bias+low.bias) + margins(w) }
	return search.Minimum(length, 0, 1, 1e-3), high, low
}

// expectedSE gives one limit's standard error as a function of w, for a binary
// outcome: √Σ slope² p (1 − p), with the risks p of aug-me. The observed one will not do
// for choosing w. It is smallest when the trial's controls happen to have too few events
// or, for a ratio, too many, so aug-const would gain weight just when it is most wrong.
func (m *mixture) expectedSE(world edge) func(w float64) float64 {
	var ofConstant, ofKnown, covariance float64
	for i, known := range world.unbiased.errors.slope {
		// aug-const's slopes include the link's derivative at its own ψ0, which gives way to aug-me's.
		constant, risk := m.constant.errors.slope[i], m.me.fitted.mu11[i]
		if i >= m.treated {
			constant, risk = constant*m.me.c0/m.constant.c0, m.me.fitted.mu10[i]
		}
		variance := max(risk*(1-risk), 0)
		ofConstant += constant * constant * variance
		ofKnown += known * known * variance
		covariance += constant * known * variance
	}
	return func(w float64) float64 {
		return math.Sqrt((1-w)*(1-w)*ofConstant + 2*w*(1-w)*covariance + w*w*ofKnown)
	}
}

// sharedResult is the part of aug-bounded's result that does not depend on the bound.
func (m *mixture) sharedResult(bounded *plan) (*Result, error) {
	p := m.plan
	r := m.newResult(p, m.constant.estimate)
	if err := m.addIntervals(r, p, m.constant.estimate); err != nil {
		return nil, fmt.Errorf("aug-bounded: %w", err)
	}

	r.Warnings = lists.Add(r.Warnings, m.warnings(p, m.me.estimate)...)
	if p.formula() == MixedFormula && !p.given.statesArmModel() {
		r.Warnings = append(r.Warnings, m.imbalanceWarnings()...)
	}
	if bounded.SE == Bootstrap || bounded.SE == Plugin {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("aug-bounded has no %s interval; it uses the corrected one.", bounded.SE))
	}
	return r, nil
}

// result completes a copy of the shared result for one bound.
func (m *mixture) result(shared *Result, delta float64, weightedB Interval) *Result {
	defer m.scratch.releaseTo(m.scratch.used)
	p := m.plan
	w, high, low := m.weigh(delta)
	contrast, s := m.contrast(w), m.spread(w, m.me)

	// Each limit is the usual one of the estimate less its worst bias on that side.
	ifHigh, ifLow := m.spread(w, high.unbiased), m.spread(w, low.unbiased)
	least, most := contrast-w*high.bias, contrast+w*low.bias
	eachTail, h := (1-p.Level)/2, p.hypothesis()

	r := *shared
	r.Options, r.Warnings = p.given.With(BoundedBias(delta)), slices.Clone(shared.Warnings)
	r.TreatedMean = (1-w)*m.constant.psi1 + w*m.me.psi1
	r.ControlMean = (1-w)*m.constant.psi0 + w*m.me.psi0
	r.Interval = Interval{
		Estimate: p.Scale.report(contrast), SE: s.se, DF: s.df,
		Lower: p.Scale.report(least - ifHigh.margin(above, eachTail)),
		Upper: p.Scale.report(most + ifLow.margin(below, eachTail)),
		P:     h.alternative.pValue(ifLow.tail(below, h.null-most), ifHigh.tail(above, least-h.null)),
	}
	r.Bound = &Bound{
		Delta: delta, Weight: w, BiasAbove: w * high.bias, BiasBelow: w * low.bias,
		WorstBias:    w * math.Max(high.bias, low.bias),
		Contradicted: weightedB.Lower > delta || weightedB.Upper < -delta,
	}
	return &r
}

func (e *engine) boundedResult(p *plan) (*Result, error) {
	m, err := e.newMixture(p)
	if err != nil {
		return nil, err
	}
	shared, err := m.sharedResult(p)
	if err != nil {
		return nil, err
	}

	// If the weighted b fails, nothing contradicts the bound, and an alert says why.
	b, _ := e.weightedB(p)
	r := m.result(shared, p.Bias.value, b)
	return r, e.checkInterval(r.Interval, p.Scale)
}
