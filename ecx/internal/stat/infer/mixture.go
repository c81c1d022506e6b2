package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A mixture holds aug-const and aug-me, ready to be combined in any proportion:
//
//	τ(w) = (1 − w) τ_const + w τ_ME
type mixture struct {
	fits *nuisance.Fitter
	// plan has a standard error by formula, whatever was asked for.
	plan         *Plan
	constant, me component
}

// A component is one estimator of a mixture, with each row's share of its error.
type component struct {
	estimate   *estimator.Estimate
	correction *Correction
	contrast
}

// newMixture is good for as long as the workspace is.
func newMixture(fits *nuisance.Fitter, plan *Plan, work *sample.Workspace) (*mixture, error) {
	analytic := *plan
	analytic.SE, analytic.KeepsEffect = plan.SE.Analytic(), false
	m := &mixture{fits: fits, plan: &analytic}

	constant, err := estimator.Evaluate(estimator.WithTrialTerms(estimator.ConstantB), fits, &plan.Plan)
	if err != nil {
		return nil, plan.named(err)
	}
	me, err := estimator.Evaluate(estimator.ZeroB, fits, &plan.Plan)
	if err != nil {
		return nil, plan.named(err)
	}

	m.constant, m.me = m.component(constant, work), m.component(me, work)
	return m, nil
}

func (m *mixture) component(est *estimator.Estimate, work *sample.Workspace) component {
	c := newCorrection(m.fits.Sample, est.Models, m.plan.SE, work)
	return component{est, c, c.contrastOf(est.Psi1, est.Psi0, est.Influence, m.plan.Scale, work)}
}

// contrast is τ(w): a difference, or the logarithm of a ratio.
func (m *mixture) contrast(w float64) float64 {
	return mix(m.constant.estimate.Contrast, m.me.estimate.Contrast, w)
}

func mix(constant, other, w float64) float64 { return (1-w)*constant + w*other }

// uncertainty is that of aug-const mixed with a share w of another component.
// The row errors of a mixture are the mixture of theirs, and the correction is mixed likewise.
func (m *mixture) uncertainty(w float64, other component) Uncertainty {
	weights, constant := []float64{1 - w, w}, m.constant

	var u Uncertainty
	sample.WithWorkspace(func(work *sample.Workspace) {
		mixed := contrast{whole: design.Combine(weights, []design.Quantity{constant.whole, other.whole}, work)}
		for k, own := range constant.terms {
			mixed.terms = append(mixed.terms, design.Combine(weights, []design.Quantity{own, other.terms[k]}, work))
		}

		c := constant.correction.mixedWith(other.correction, w, work)
		psi0 := mix(constant.estimate.Psi0, m.me.estimate.Psi0, w)
		u = c.uncertaintyOfEffect(mixed, m.plan.Scale, constant.estimate.Psi1, psi0)
		if u.score != nil {
			u.score.second.size = c.sizeOfMixedControls(constant, other, w, u.score.link)
		} else if w > 0 {
			u = c.withFittedWeight(u, mixed.whole)
		}
	})
	return u
}

// sizeOfMixedControls is the effective size of a mixture of two estimates of one control risk.
// With n their own sizes and r their correlation,
//
//	1 / size = (1 − w)² / n₁  +  w² / n₂  +  2 w (1 − w) r / √(n₁ n₂)
//
// The mixture's observed variance would not do. When the trial's few controls have too few events they
// show too little of it, and the mixed risk, which they move only in part, does not make up for that.
func (c *Correction) sizeOfMixedControls(first, second component, w float64, link family.RiskLink) float64 {
	own, _ := first.correction.proportionOf(first.terms[1], link)
	other, _ := second.correction.proportionOf(second.terms[1], link)
	a, b := first.terms[1], second.terms[1]
	r := c.Covariance(a, b) / math.Sqrt(c.varianceOf(a)*c.varianceOf(b))

	return 1 / ((1-w)*(1-w)/own.size + w*w/other.size + 2*w*(1-w)*r/math.Sqrt(own.size*other.size))
}

func (c *Correction) mixedWith(other *Correction, w float64, work *sample.Workspace) *Correction {
	mixed := &Correction{
		sample: c.sample, on: c.on, designEffect: c.designEffect, varianceWeight: c.varianceWeight,
		oneMinusLeverage: mixRows(c.oneMinusLeverage, other.oneMinusLeverage, w, work),
		addedVariance:    mixRows(c.addedVariance, other.addedVariance, w, work),
		unseen:           mixRows(c.unseen, other.unseen, w, work),
		variance:         mixRows(c.variance, other.variance, w, work),
	}
	for _, g := range sample.Groups {
		*mixed.skewness.At(g) = mix(*c.skewness.At(g), *other.skewness.At(g), w)
	}
	return mixed
}

// mixRows is mix for each row. It is nil if the vectors are.
func mixRows(constant, other []float64, w float64, work *sample.Workspace) []float64 {
	if constant == nil {
		return nil
	}
	mixed := work.Scaled(1-w, constant)
	floats.AddScaled(mixed, w, other)
	return mixed
}
