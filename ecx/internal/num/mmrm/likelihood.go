package mmrm

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A point is the model at one value of Σ, with the coefficients that generalized least squares then gives.
type point struct {
	*model
	// sigma is Σ = L L', and root is the lower triangle L.
	sigma *mat.SymDense
	root  *mat.TriDense
	// precisions has each pattern's W: the inverse of its part of Σ, with zeros for the missed visits.
	precisions []*mat.Dense

	// betaCovariance is C = (X'WX)⁻¹.
	beta           *mat.VecDense
	betaCovariance *mat.Dense
	// xr and rr have each pattern's Σ x r' and Σ r r', for the residuals r. W cancels their entries for a missed visit.
	xr, rr []*mat.Dense

	deviance float64
}

// pointAt is nil unless Σ is positive definite. For N outcomes and p coefficients, the deviance is
//
//	(N − p) log 2π  +  Σ_i log |Σ_i|  +  log |X'WX|  +  r'Wr
func (m *model) pointAt(sigma *mat.SymDense) *point {
	whole := factorize(sigma)
	if whole == nil {
		return nil
	}
	p := &point{model: m, sigma: sigma, root: &mat.TriDense{}}
	whole.LTo(p.root)

	if !p.invertCovariances() || !p.fitCoefficients() {
		return nil
	}
	p.sumResiduals()
	return p
}

var log2Pi = math.Log(2 * math.Pi)

func (p *point) invertCovariances() (ok bool) {
	for _, g := range p.patterns {
		var part mat.SymDense
		part.SubsetSym(p.sigma, g.seen)
		factor := factorize(&part)
		if factor == nil {
			return false
		}
		p.deviance += g.size() * (float64(len(g.seen))*log2Pi + factor.LogDet())

		inverted, precision := inverse(factor), mat.NewDense(p.visits, p.visits, nil)
		for j, v := range g.seen {
			for k, w := range g.seen {
				precision.Set(v, w, inverted.At(j, k))
			}
		}
		p.precisions = append(p.precisions, precision)
	}
	return true
}

func (p *point) fitCoefficients() (ok bool) {
	factor := factorize(p.weightedSquares(func(g, v, w int) float64 { return p.precisions[g].At(v, w) }))
	if factor == nil {
		return false
	}
	p.deviance += factor.LogDet() - float64(p.coefficients)*log2Pi

	xWy := make([]float64, p.coefficients)
	for g, pattern := range p.patterns {
		p.addByCoefficient(xWy, product(pattern.xy, p.precisions[g]))
	}
	p.beta, p.betaCovariance = solve(factor, mat.NewVecDense(len(xWy), xWy)), mat.DenseCopyOf(inverse(factor))
	return true
}

// sumResiduals uses r = y − B'x, for the table B of the coefficients by visit.
func (p *point) sumResiduals() {
	b := p.byVisit(p.beta)
	for g, pattern := range p.patterns {
		xr := product(pattern.xx, b)
		xr.Sub(pattern.xy, xr)

		rr := product(pattern.xy.T(), b)
		rr.Sub(pattern.yy, rr)
		rr.Sub(rr, product(b.T(), xr))

		p.xr, p.rr = append(p.xr, xr), append(p.rr, rr)
		p.deviance += traceOfProduct(p.precisions[g], rr)
	}
}
