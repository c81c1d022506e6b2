package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/mvn"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
)

// A Kept is what a result keeps of its effect, so that it can be joined with others.
type Kept struct {
	// Effect has the errors that the rows show. Unseen has, for each row, that of the variance which
	// a [Correction] adds. It belongs to this outcome alone, and is nil if there is none.
	Effect design.Quantity
	Unseen []float64

	uncertainty Uncertainty
	// worstBias is what a drift of b adds to each margin.
	worstBias float64
}

// keep copies an effect out of its workspace.
func (c *Correction) keep(effect design.Quantity, u Uncertainty) *Kept {
	kept := &Kept{Effect: design.Quantity{Value: effect.Value, Total: slices.Clone(effect.Total)}, uncertainty: u}
	if slices.ContainsFunc(c.addedVariance, func(added float64) bool { return added != 0 }) {
		kept.Unseen = make([]float64, c.sample.N)
		for i, added := range c.addedVariance {
			kept.Unseen[i] = effect.DerivativeInY[i] * math.Sqrt(added)
		}
	}
	return kept
}

// Limits are those of the effect's own interval, on its scale, if each tail has the given probability.
func (k *Kept) Limits(eachTail float64, scale family.Scale) (lower, upper float64) {
	limit := func(d direction) float64 {
		return scale.Report(k.uncertainty.limit(k.Effect.Value, d, eachTail) - float64(d)*k.worstBias)
	}
	return limit(above), limit(below)
}

// Distance is how far the effect is from a supposed true value, as the normal score of its own test's tail.
func (k *Kept) Distance(truth float64) float64 {
	const leastTail = 1e-300

	u, value := k.uncertainty, k.Effect.Value
	tail := min(u.tail(value, above, truth+k.worstBias), u.tail(value, below, truth-k.worstBias), 0.5)
	return -distuv.UnitNormal.Quantile(max(tail, leastTail))
}

// A WeightedSum is Σ weight × effect, for effects with the given correlations.
type WeightedSum struct {
	Weights     []float64
	Effects     []*Kept
	Correlation [][]float64
}

// margin is the distance from the sum to a limit, by the method of variance estimates recovery (Zou and
// Donner, Statistics in Medicine, 2008). Each effect's own limit, on the side that moves the sum
// that way, takes the place of its standard error, so its allowance for skewness or few events is kept:
//
//	margin² = Σ_j Σ_k ρ_jk m_j m_k,    m_k = weight_k × |effect_k − limit_k|
//
// The worst biases of a drift are no errors of chance, and are added in full.
func (s WeightedSum) margin(d direction, probability float64) float64 {
	m, bias := make([]float64, len(s.Effects)), 0.0
	for k, e := range s.Effects {
		if s.Weights[k] == 0 {
			continue
		}
		bias += math.Abs(s.Weights[k]) * e.worstBias
		side := math.Copysign(1, s.Weights[k]) * float64(d)
		limit := e.uncertainty.limit(e.Effect.Value, direction(side), probability)
		if m[k] = s.Weights[k] * max(side*(e.Effect.Value-limit), 0); math.IsInf(m[k], 0) {
			return math.Inf(1)
		}
	}

	square := 0.0
	for j := range m {
		for k := range m {
			square += s.Correlation[j][k] * m[j] * m[k]
		}
	}
	return math.Sqrt(max(square, 0)) + bias
}

// Test is the interval around the sum, which has the given value and standard error. P is from the
// level at which a limit reaches the null value, and is no less than about 1e-15.
func (s WeightedSum) Test(sum, se, level float64, scale family.Scale, h Hypothesis) Interval {
	const greatestZ = 8
	excess := sum - h.Null
	beyondNull := func(z float64) float64 {
		margin := s.margin(direction(math.Copysign(1, excess)), distuv.UnitNormal.Survival(z))
		return math.Atan2(margin, math.Abs(excess)) - math.Pi/4 // an angle stays finite when the margin does not
	}
	z := math.Copysign(search.Root(beyondNull, 1e-9, greatestZ, 1e-10), excess)
	p := h.Alternative.pValue(distuv.UnitNormal.Survival(-z), distuv.UnitNormal.Survival(z))

	eachTail := (1 - level) / 2
	return Interval{
		Estimate: scale.Report(sum), SE: se, P: p,
		Lower: scale.Report(sum - s.margin(above, eachTail)), Upper: scale.Report(sum + s.margin(below, eachTail)),
	}
}

// MeanOfLimits is the mean of some intervals, on the scale's link. It takes their errors to be perfectly correlated
// and their worst biases to coincide, so it holds however they are related, and errs on the wide side. It has no P.
func MeanOfLimits(intervals []Interval, scale family.Scale) Interval {
	n := float64(len(intervals))

	var estimate, se, lower, upper float64
	for _, i := range intervals {
		estimate, se = estimate+scale.Contrast(i.Estimate)/n, se+i.SE/n
		lower, upper = lower+scale.Contrast(i.Lower)/n, upper+scale.Contrast(i.Upper)/n
	}
	return Interval{
		Estimate: scale.Report(estimate), SE: se, Lower: scale.Report(lower), Upper: scale.Report(upper), P: math.NaN(),
	}
}

// SimultaneousTail is the tail that each limit may have, if the two-sided intervals
// of estimates with these correlations are all to hold at once. It is that of the largest |t|.
func SimultaneousTail(correlation [][]float64, level float64) float64 {
	return mvn.NewMaximum(correlation, true).Critical(1-level) / 2
}

// Limits are those of a difference's own interval, if each tail has the given probability.
func (m Measured) Limits(eachTail float64) (lower, upper float64) {
	return m.Uncertainty.limit(m.Value, above, eachTail), m.Uncertainty.limit(m.Value, below, eachTail)
}
