package estimator

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// sumDerivatives are those of an augmentedSum in each row's predictions, and in the variance ratio.
type sumDerivatives struct {
	mu11, mu10, mu00, eZ, eA []float64
	ratio                    float64
}

// pluginInfluence is the paper's influence function of c1 ψ1 + c0 ψ0, which takes every model as known.
func (a *augmentedSum) pluginInfluence(c1, c0 float64) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		a.differentiate(c1, c0, influence, scratch)
	}
}

// influence adds to that the error of every model.
func (a *augmentedSum) influence(c1, c0 float64) nuisance.InfluenceFunc {
	return func(influence *nuisance.Influence, scratch *sample.Workspace) {
		d := a.differentiate(c1, c0, influence, scratch)
		if a.ratio.estimated {
			a.throughVarianceRatio(influence, &d)
		}

		a.treated.ThroughMean(influence, d.mu11)
		a.eZ.model.ThroughMean(influence, d.eZ)
		a.eA.model.ThroughMean(influence, d.eA)
		a.controls.throughMeans(influence, d.mu10, d.mu00, scratch)
	}
}

// differentiate sets each row's own influence on c1 ψ1 + c0 ψ0, and returns the derivatives in the models.
// For ψ1, and likewise for ψ0, a row's influence is
//
//	[ g (μ11 − ψ1)  +  h R11 / (e_Z e_A) ] / Σ g
func (a *augmentedSum) differentiate(
	c1, c0 float64, influence *nuisance.Influence, work *sample.Workspace,
) sumDerivatives {
	s, mu11, mu10 := a.sample, a.treated.Mean, a.controls.mu10
	d := sumDerivatives{
		mu11: work.Zeros(s.N), mu10: work.Zeros(s.N), mu00: work.Zeros(s.N), eZ: work.Zeros(s.N), eA: work.Zeros(s.N),
	}
	c1, c0 = c1/a.total, c0/a.total

	for i, eZ := range a.eZ.values {
		// The regression term. The derivative of g in e_Z is (Z − e_Z) h″.
		h, hPrime := a.tilt.Weight(eZ), a.tilt.Derivative(eZ)
		g := h + (s.Z[i]-eZ)*hPrime
		departure := c1*(mu11[i]-a.psi1) + c0*(mu10[i]-a.psi0)
		influence.FromDesign[i] = g * departure
		d.mu11[i], d.mu10[i] = c1*g, c0*g
		d.eZ[i] = (s.Z[i] - eZ) * a.tilt.SecondDerivative(eZ) * departure

		// The row's arm decides its coefficient c, its residual, and how its weight's denominator varies.
		var c, residual, denominatorPerEZ, denominatorPerEA float64
		if s.IsTreated(i) {
			c, residual = c1, s.Y[i]-mu11[i]
			denominatorPerEZ, denominatorPerEA = a.eA.values[i], eZ
		} else {
			c, residual = c0, a.controlResidual(i)
			denominatorPerEZ, denominatorPerEA = 1-a.eA.values[i]-a.ratio.value, -eZ
		}

		// The residual term, c h weight (Y − μ), and its derivative in the row's own μ.
		weight, denominator := a.residualWeight(i)
		dY := c * h * weight
		influence.DerivativeInY[i], influence.FromResidual[i] = dY, dY*residual
		switch {
		case s.IsTreated(i):
			d.mu11[i] -= dY
		case s.InTrial(i):
			d.mu10[i] -= dY
		default:
			d.mu00[i] -= dY
		}

		// That term depends on e_Z through h, on r through an external row's numerator, and on all three below.
		dDenominator := -influence.FromResidual[i] / denominator
		d.eZ[i] += c*hPrime*weight*residual + dDenominator*denominatorPerEZ
		d.eA[i] = dDenominator * denominatorPerEA
		if !s.IsTreated(i) {
			d.ratio += dDenominator*(1-eZ) + (1-s.Z[i])*c*h*residual/denominator
		}
	}
	return d
}
