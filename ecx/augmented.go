package ecx

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// An augmented is the estimator of docs/method.md, evaluated on one sample:
//
//	g  = h + (Z − e_Z) h′
//	ψ1 = Σ [g μ11 + h R11 / (e_Z e_A)] / Σ g
//	ψ0 = Σ [g μ10 + h (R10 + r R00) / (e_Z (1 − e_A) + (1 − e_Z) r)] / Σ g
//
// With r = 0 the ATT does not depend on e_Z, and is the trial's own doubly robust
// estimator: that is the RandomizationFormula. The comparators md, mdp and dr
// are the same sums with e_Z = Z and r = 0, the first two also without the residuals.
type augmented struct {
	*engine
	estimate
	tilt         Tilt
	curvature    func(e float64) float64
	source, arm  *model
	treatedModel *model
	eZ, eA       []float64
	ratio        float64
	// useResiduals is false for md and mdp, unless mdp is cross-fitted: without
	// them a learner's bias would stay in it, and no interval would be valid.
	useResiduals bool
	// meanSquares are those of the two control groups' residuals, if ratio was estimated from them.
	meanSquares [2]float64
	total       float64
}

func (e *engine) augment(p *plan) (*estimate, error) {
	a := &augmented{engine: e, tilt: p.tilt, eZ: e.z, eA: e.ones, useResiduals: !p.trialOnly() || (p.Comparator == MDP && p.outcome.kind == adaptiveKind)}
	a.curvature = func(float64) float64 { return -2 * indicate(p.Estimand == ATO) }
	if p.Estimand == Tilted {
		a.curvature = func(e float64) float64 { return derivative(p.tilt.Slope, e) }
	}
	if err := a.fitModels(p); err != nil {
		return nil, err
	}
	if err := a.sum(); err != nil {
		return nil, err
	}
	a.models = append([]*model{a.treatedModel}, a.controls.models...)
	a.helpers = append([]*model{a.source, a.arm}, a.controls.helpers...)
	a.fitted = fittedValues{eZ: a.eZ, eA: a.eA, mu11: a.treatedModel.mean, mu10: a.controls.mu10, mu00: a.controls.mu00}
	a.influence = a.back
	if a.ratio == 0 {
		a.weightingModel = a.arm
	}
	if a.source == nil {
		a.fitted.eZ, a.fitted.mu00 = nil, nil
	} else {
		a.varianceRatio = a.ratio
		a.describeBias(p)
	}
	if !a.useResiduals {
		a.fitted.eA = nil
	}
	return &a.estimate, nil
}

func (a *augmented) fitModels(p *plan) (err error) {
	spec := p.outcome
	if p.Comparator == MD {
		spec = meanOnly
	}
	// When the whole trial is treated, μ11 cancels from the ATT, and ψ1 is the treated mean.
	treatedSpec := spec
	if a.singleArm() && p.Estimand == ATT {
		treatedSpec = meanOnly
	}
	if a.treatedModel, err = a.outcomeModel(treatedSpec, theTreated); err != nil {
		return err
	}
	if a.useResiduals {
		if a.eA, a.arm, err = a.armModel(p); err != nil {
			return err
		}
	}
	if p.trialOnly() {
		a.controls, err = a.pooledControls(spec, trialControls)
		return err
	}
	if p.Comparator == DR {
		a.controls, err = a.pooledControls(spec, allControls)
		return err
	}
	if a.source, err = a.sourceModel(p.source, everyone); err != nil {
		return err
	}
	if a.controls, err = a.fitControls(p); err != nil {
		return err
	}
	a.eZ = a.source.mean
	if p.formula() == PaperFormula {
		a.ratio = cmp.Or(p.VarianceRatio, 1)
	}
	if p.EstimateVarianceRatio {
		return a.estimateRatio()
	}
	return nil
}

// controlMean is the prediction for a control row in its own source.
func (a *augmented) controlMean(i int) float64 {
	if i < a.trial {
		return a.controls.mu10[i]
	}
	return a.controls.mu00[i]
}

func (a *augmented) estimateRatio() error {
	for k, g := range []population{trialControls, externalControls} {
		rows := a.rows(g)
		for i := rows.lo; i < rows.hi; i++ {
			residual := a.y[i] - a.controlMean(i)
			a.meanSquares[k] += a.w[i] * residual * residual
		}
		a.meanSquares[k] /= floats.Sum(rows.of(a.w))
	}
	if a.ratio = a.meanSquares[0] / a.meanSquares[1]; !(a.ratio > 1e-12 && a.ratio < 1e12) {
		return errors.New("one control group has no residual variance, so the variance ratio cannot be estimated; " +
			"give it, or leave it unset")
	}
	return nil
}

// share is what h is multiplied by to weight row i's residual, and the denominator in it.
func (a *augmented) share(i int) (share, denominator float64) {
	eZ, eA := a.eZ[i], a.eA[i]
	switch {
	case !a.useResiduals || (i >= a.trial && a.ratio == 0):
		return 0, 1
	case i < a.treated:
		return 1 / (eZ * eA), eZ * eA
	}
	denominator = eZ*(1-eA) + (1-eZ)*a.ratio
	if i < a.trial {
		return 1 / denominator, denominator
	}
	return a.ratio / denominator, denominator
}

func (a *augmented) sum() error {
	mu11, mu10 := a.treatedModel.mean, a.controls.mu10
	for i, eZ := range a.eZ {
		h := a.tilt.Weight(eZ)
		g := a.w[i] * (h + (a.z[i]-eZ)*a.tilt.Slope(eZ))
		share, _ := a.share(i)
		a.total += g
		a.psi1 += g * mu11[i]
		a.psi0 += g * mu10[i]
		if i < a.treated {
			a.psi1 += a.w[i] * h * share * (a.y[i] - mu11[i])
		} else {
			a.psi0 += a.w[i] * h * share * (a.y[i] - a.controlMean(i))
		}
	}
	a.psi1, a.psi0 = a.psi1/a.total, a.psi0/a.total
	if !(a.total > 0) || !finite(a.psi1) || !finite(a.psi0) {
		return fmt.Errorf("the target population has no usable weight, or a propensity is exactly 0 or 1. %s. Use the ATT or ATO, or fewer covariates", overlapAdvice)
	}
	return nil
}

// back is the influence of c1 ψ1 + c0 ψ0.
func (a *augmented) back(c1, c0 float64, modelsKnown bool) *influence {
	inf := a.newInfluence()
	defer a.scratch.releaseTo(a.scratch.used)
	by11, by10, by00, byZ, byA := a.temp(), a.temp(), a.temp(), a.temp(), a.temp()
	c1, c0 = c1/a.total, c0/a.total
	mu11, mu10, byRatio := a.treatedModel.mean, a.controls.mu10, 0.0
	for i, eZ := range a.eZ {
		h, slope := a.tilt.Weight(eZ), a.tilt.Slope(eZ)
		g := h + (a.z[i]-eZ)*slope
		departure := c1*(mu11[i]-a.psi1) + c0*(mu10[i]-a.psi0)
		inf.base[i], by11[i], by10[i] = g*departure, c1*g, c0*g
		byZ[i] = (a.z[i] - eZ) * a.curvature(eZ) * departure

		// own is the derivative in the row's own prediction; the denominator's are in e_Z and e_A.
		c, mean, own, denominatorByZ, denominatorByA := c1, mu11[i], by11, a.eA[i], eZ
		if i >= a.treated {
			c, mean, own, denominatorByZ, denominatorByA = c0, a.controlMean(i), by10, 1-a.eA[i]-a.ratio, -eZ
			if i >= a.trial {
				own = by00
			}
		}
		share, denominator := a.share(i)
		residual := a.y[i] - mean
		inf.slope[i] = c * h * share
		inf.outcome[i] = inf.slope[i] * residual
		own[i] -= inf.slope[i]
		byDenominator := -inf.outcome[i] / denominator
		byZ[i] += c*slope*share*residual + byDenominator*denominatorByZ
		byA[i] = byDenominator * denominatorByA
		if i >= a.treated {
			byRatio += byDenominator*(1-eZ) + (1-a.z[i])*c*h*residual/denominator
		}
	}
	if modelsKnown {
		return inf
	}
	if a.meanSquares[0] > 0 {
		a.backThroughRatio(byRatio, by10, by00, inf)
	}
	a.throughMean(a.treatedModel, by11, inf)
	a.throughMean(a.source, byZ, inf)
	a.throughMean(a.arm, byA, inf)
	inf.byB = a.controls.back(by10, by00, inf)
	return inf
}

func (a *augmented) backThroughRatio(byRatio float64, by10, by00 []float64, inf *influence) {
	for k, byMean := range [][]float64{by10, by00} {
		rows := a.rows(trialControls + population(k))
		bySquare := float64(1-2*k) * byRatio * a.ratio / (a.meanSquares[k] * float64(rows.size()))
		for i := rows.lo; i < rows.hi; i++ {
			residual := a.y[i] - a.controlMean(i)
			inf.base[i] += bySquare * (residual*residual - a.meanSquares[k])
			byMean[i] -= 2 * bySquare * residual
		}
	}
}
