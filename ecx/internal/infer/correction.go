package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A Correction adapts the sandwich variance to small groups and few events. With
// φ a row's influence, h its leverage and c the estimate's derivative in its outcome,
//
//	sandwich  = Σ φ²
//	corrected = Σ φ² / (1 − h)  +  Σ c² × added variance
//
// The first term is HC2 (MacKinnon and White, 1985), carried over to an
// influence function: a fitted model shrinks a residual's variance by 1 − h.
// The second is for variance that a residual cannot show. docs/validation.md measures the result.
type Correction struct {
	sample *sample.Sample
	// on is false for the plain sandwich, and then the vectors are nil.
	on bool

	oneMinusLeverage, addedVariance []float64
	// variance is each outcome's under the model, up to a common factor.
	variance []float64
	// varianceWeight, if outcomes are missing, is how much of that each row's completed outcome has.
	varianceWeight []float64
	// risk is each binary outcome's under the model, and is nil for a continuous one.
	risk []float64
	// designEffect is each group's, for a binary outcome. It is 1 unless that was completed.
	designEffect sample.PerGroup[float64]
	// skewness is that of each group's residuals, for a continuous outcome.
	skewness sample.PerGroup[float64]
}

// exactFit is the 1 − h below which a row counts as fitted exactly, as the only one at its level is.
const exactFit = 1e-3

// WithCorrection calls use with the correction for an estimate's models, which lasts until use returns.
// It corrects nothing unless the method is [Corrected].
func WithCorrection(s *sample.Sample, models estimator.Models, method SEMethod, use func(*Correction)) {
	sample.WithWorkspace(func(work *sample.Workspace) { use(newCorrection(s, models, method, work)) })
}

// newCorrection works out every leverage first, since the added variances depend on them.
func newCorrection(s *sample.Sample, models estimator.Models, method SEMethod, work *sample.Workspace) *Correction {
	if method != Corrected {
		return &Correction{sample: s}
	}
	c := &Correction{
		sample: s, on: true,
		oneMinusLeverage: work.Filled(s.N, 1), addedVariance: work.Zeros(s.N), variance: work.Filled(s.N, 1),
	}

	for _, m := range models.Outcome {
		c.addLeverage(m)
	}
	if models.Theta != nil && models.Theta.FWL != nil {
		c.addLeverage(models.Theta.Model)
	}
	if models.Weighting != nil {
		c.addWeightingLeverage(models.Weighting)
	}
	c.countObservedRowsOnly(work)

	if s.Binary {
		c.risk, c.designEffect = work.Zeros(s.N), designEffects(s)
	}
	for _, m := range models.Outcome {
		if s.Binary {
			c.addUnseenEvents(m)
		} else {
			c.measureSkewness(m)
		}
		c.coverExactFits(m)
	}
	return c
}

// addLeverage counts a row's leverage in one more model. Each shrinks what the
// others left, so their factors multiply: 1 − h = Π (1 − h of each model).
func (c *Correction) addLeverage(m *nuisance.Model) {
	factors := m.Rows.Of(c.oneMinusLeverage)
	for k, h := range m.Leverage() {
		factors[k] *= 1 - h
	}
}

// addWeightingLeverage allows for the arm model, whose p slopes shrink the
// weighted residuals of the smaller arm as a regression on its n patients would.
// That has a mean leverage of p / n, here counted up to three quarters. The rule is this project's.
func (c *Correction) addWeightingLeverage(arm *nuisance.Model) {
	if arm.Task.Spec.CrossFitted() {
		return
	}

	smaller := c.sample.Rows(sample.TrialControls)
	if treated := c.sample.Rows(sample.Treated); treated.Len() < smaller.Len() {
		smaller = treated
	}
	meanLeverage := float64(arm.GLM.Rank()-1) / float64(smaller.Len())
	floats.Scale(max(1-meanLeverage, 0.25), smaller.Of(c.oneMinusLeverage))
}

// addUnseenEvents is for a binary outcome, whose variance looks small just when
// few events make the estimate low. As Agresti and Coull (1998) do for one
// proportion, it adds k events and k non-events to a group of n, though to the
// variance alone. To first order that raises a row's p (1 − p) by
//
//	k (1 − 4 p (1 − p)) / n
//
// k is a half. A group whose outcomes are all alike gets 2, which is near the rule of three.
// With a design effect f they are added to a group of n / f, which makes the term f² times as large.
// Each of several sources counts as a group.
func (c *Correction) addUnseenEvents(m *nuisance.Model) {
	y := c.sample.Y
	for _, run := range c.sample.RunsWithin(m.Rows) {
		rows, k := run.Rows, 0.5
		if !vec.Varies(rows.Of(y)) {
			k = 2
		}
		k *= math.Pow(*c.designEffect.At(run.Group), 2)

		for i := rows.Start; i < rows.End; i++ {
			// A model of pseudo-outcomes fitted the risk plus b, which is taken off again.
			b := m.Y[i] - y[i]
			p := min(max(m.Fitted[i-m.Rows.Start]-b, 0.01), 0.99)

			c.risk[i], c.variance[i] = p, p*(1-p)
			c.addedVariance[i] = k * (1 - 4*c.variance[i]) / float64(rows.Len())
		}
	}
}

// coverExactFits is for a row with no residual of its own, where HC2 would divide
// 0 by 0. It takes its model's usual estimate of the variance: Σ residual² / Σ (1 − h).
func (c *Correction) coverExactFits(m *nuisance.Model) {
	factors, added := m.Rows.Of(c.oneMinusLeverage), m.Rows.Of(c.addedVariance)
	if floats.Min(factors) >= exactFit {
		return
	}

	meanSquare := math.Pow(floats.Distance(m.Rows.Of(m.Y), m.Fitted, 2), 2) / floats.Sum(factors)
	for k := range factors {
		if factors[k] < exactFit {
			added[k], factors[k] = meanSquare, exactFit
		}
	}
}
