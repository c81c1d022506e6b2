package sim

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// A timing spreads a hazard over follow-up. Time u runs from 0 to 1, the horizon. A patient whose cumulative
// hazard by the horizon is Λ has the survival S(u) = exp(−Λ H(u)), where H rises from 0 to 1.
type timing interface {
	// accrued is H(u), and when is its inverse.
	accrued(u float64) float64
	when(share float64) float64
	// meanSurvival is the integral of S from 0 to 1: the restricted mean, as a share of the horizon.
	meanSurvival(hazard float64) float64
}

// greatestHazard stands for a risk of 1, from which rounding cannot tell it.
const greatestHazard = 37

// hazardOf is the cumulative hazard −log(1 − risk), and riskOf its inverse.
func hazardOf(risk float64) float64 { return min(-math.Log1p(-min(max(risk, 0), 1)), greatestHazard) }

func riskOf(hazard float64) float64 { return -math.Expm1(-hazard) }

// timeOf turns a uniform number into the time of something that has the given chance of
// happening before the horizon. It is infinite if that thing does not happen by then.
func timeOf(t timing, chance, uniform float64) float64 {
	if uniform >= chance {
		return math.Inf(1)
	}
	return t.when(hazardOf(uniform) / hazardOf(chance))
}

// weibull is the timing H(u) = u^k, for a shape k.
type weibull float64

const exponential = weibull(1)

func (k weibull) accrued(u float64) float64 { return math.Pow(u, float64(k)) }

func (k weibull) when(share float64) float64 { return math.Pow(share, 1/float64(k)) }

// meanSurvival is Γ(1 + 1/k) Λ^(−1/k) P(1/k, Λ), with P the regularized incomplete gamma function.
func (k weibull) meanSurvival(hazard float64) float64 {
	switch a := 1 / float64(k); {
	case hazard < 1e-8:
		return 1 - hazard/float64(k+1)
	case k == exponential:
		return riskOf(hazard) / hazard
	default:
		return math.Gamma(1+a) * math.Pow(hazard, -a) * mathext.GammaIncReg(a, hazard)
	}
}

// piecewise is a hazard that is constant within equal pieces of follow-up. It holds H at their ends, from 0 to 1.
type piecewise []float64

func (h piecewise) pieces() float64 { return float64(len(h) - 1) }

func (h piecewise) accrued(u float64) float64 {
	j := min(int(u*h.pieces()), len(h)-2)
	return h[j] + (u*h.pieces()-float64(j))*(h[j+1]-h[j])
}

func (h piecewise) when(share float64) float64 {
	j := sort.SearchFloat64s(h, min(share, 1))
	if j == 0 {
		return 0
	}
	return (float64(j) - (h[j]-min(share, 1))/(h[j]-h[j-1])) / h.pieces()
}

// meanSurvival adds up the pieces, each of which is exponential for those who reach it.
func (h piecewise) meanSurvival(hazard float64) float64 {
	sum := 0.0
	for j, start := range h[:len(h)-1] {
		sum += math.Exp(-hazard*start) * exponential.meanSurvival(hazard*(h[j+1]-start))
	}
	return sum / h.pieces()
}
