package mmrm

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A pair of visits j ≥ k indexes one parameter of the covariance. Near a point Σ = L L', the covariance is written
//
//	L (I + Δ) L',    Δ = Σ θ_jk E_jk,    E_jk = e_j e_k' + e_k e_j'
//
// So θ has no units, and its Hessian is well conditioned however strongly the visits are correlated.
type pair struct{ j, k int }

func pairsOf(visits int) (pairs []pair) {
	for j := range visits {
		for k := range j + 1 {
			pairs = append(pairs, pair{j, k})
		}
	}
	return pairs
}

// derivatives are those of the deviance in θ. With V_a the derivative in θ_a of the covariance of all the
// outcomes, and P = W − W X C X' W,
//
//	gradient_a  = tr(P V_a) − r'W V_a W r
//	average_ab  = r'W V_a P V_b W r
//	expected_ab = tr(P V_a P V_b)
//
// The Hessian is 2 average − expected, so the "average information" is the mean of it and its expectation.
type derivatives struct {
	*point
	pairs []pair

	// For each pattern, f is F = W L and omega is Ω = L'W L. leverage is F' (Σ X_i C X_i') F.
	f, omega, leverage []*mat.Dense

	gradient *mat.VecDense
	average  *mat.SymDense
}

// differentiate finds the gradient and the average information, which cost far less than the Hessian.
func (p *point) differentiate() *derivatives {
	d := &derivatives{point: p, pairs: pairsOf(p.visits)}
	d.gradient, d.average = mat.NewVecDense(len(d.pairs), nil), mat.NewSymDense(len(d.pairs), nil)

	root, fittedCovariances := mat.DenseCopyOf(p.root), p.fittedCovariances()
	for g, pattern := range p.patterns {
		f := product(p.precisions[g], root)
		omega, residuals := product(root.T(), f), between(f, p.rr[g])
		leverage := between(f, mat.NewDense(p.visits, p.visits, fittedCovariances.RawRowView(g)))
		d.f, d.omega, d.leverage = append(d.f, f), append(d.omega, omega), append(d.leverage, leverage)

		for a, v := range d.pairs {
			share := pattern.size()*omega.At(v.j, v.k) - leverage.At(v.j, v.k) - residuals.At(v.j, v.k)
			d.gradient.SetVec(a, d.gradient.AtVec(a)+2*share)
		}
		d.addTraces(d.average, residuals, omega)
	}

	d.allowForCoefficients()
	return d
}

// fittedCovariances has a row for each pattern, with the entries of Σ X_i C X_i' over its patients.
func (p *point) fittedCovariances() *mat.Dense {
	covariances := mat.NewDense(len(p.patterns), p.visits*p.visits, nil)
	block, c := make([]float64, p.columns*p.columns), p.betaCovariance.RawMatrix().Data

	for _, v := range pairsOf(p.visits) {
		clear(block)
		p.eachEntry(v.j, v.k, func(inBlock, inC int) { block[inBlock] = c[inC] })
		for g, pattern := range p.patterns {
			sum := floats.Dot(block, pattern.xx.RawMatrix().Data)
			covariances.Set(g, v.j*p.visits+v.k, sum)
			covariances.Set(g, v.k*p.visits+v.j, sum)
		}
	}
	return covariances
}

// addTraces adds tr(A E_a B E_b) to each entry of a sum, for symmetric A and B.
func (d *derivatives) addTraces(sum *mat.SymDense, a, b *mat.Dense) {
	for row, v := range d.pairs {
		aj, ak, bj, bk := a.RawRowView(v.j), a.RawRowView(v.k), b.RawRowView(v.j), b.RawRowView(v.k)
		upper := sum.RawSymmetric().Data[row*len(d.pairs)+row:]
		for n, w := range d.pairs[row:] {
			upper[n] += aj[w.k]*bk[w.j] + aj[w.j]*bk[w.k] + ak[w.k]*bj[w.j] + ak[w.j]*bj[w.k]
		}
	}
}

// allowForCoefficients takes u_a' C u_b from the average information, where u_a = X'W V_a W r.
func (d *derivatives) allowForCoefficients() {
	tables := make([]*mat.Dense, len(d.pairs))
	for a := range tables {
		tables[a] = mat.NewDense(d.columns, d.visits, nil)
	}
	for g, f := range d.f {
		xrF, columnsOfF := product(d.xr[g], f), mat.DenseCopyOf(f.T())
		for a, v := range d.pairs {
			for column := range d.columns {
				floats.AddScaled(tables[a].RawRowView(column), xrF.At(column, v.j), columnsOfF.RawRowView(v.k))
				floats.AddScaled(tables[a].RawRowView(column), xrF.At(column, v.k), columnsOfF.RawRowView(v.j))
			}
		}
	}

	u := mat.NewDense(len(d.pairs), d.coefficients, nil)
	for a, table := range tables {
		d.addByCoefficient(u.RawRowView(a), table)
	}
	uCu := between(u.T(), d.betaCovariance)
	for a := range d.pairs {
		for b := range a + 1 {
			d.average.SetSym(b, a, d.average.At(b, a)-uCu.At(b, a))
		}
	}
}

// expected is the Hessian's expectation. With Q_a = X'W V_a W X, it is
//
//	Σ over patterns of tr((n Ω − 2 leverage) E_a Ω E_b)  +  tr(C Q_a C Q_b)
func (d *derivatives) expected() *mat.SymDense {
	expected := mat.NewSymDense(len(d.pairs), nil)
	cq := make([]*mat.Dense, len(d.pairs))
	for a, e := range d.pairs {
		q := d.weightedSquares(func(g, v, w int) float64 {
			return d.f[g].At(v, e.j)*d.f[g].At(w, e.k) + d.f[g].At(v, e.k)*d.f[g].At(w, e.j)
		})
		cq[a] = product(d.betaCovariance, mat.DenseCopyOf(q))

		transposed := mat.DenseCopyOf(cq[a].T())
		for b := range a + 1 {
			expected.SetSym(b, a, traceOfProduct(transposed, cq[b]))
		}
	}

	var left mat.Dense
	for g, pattern := range d.patterns {
		left.Apply(func(j, k int, omega float64) float64 {
			return pattern.size()*omega - 2*d.leverage[g].At(j, k)
		}, d.omega[g])
		d.addTraces(expected, &left, d.omega[g])
	}
	return expected
}

// hessian is that along the path of [point.descend], on which Σ moves by −Δ + Δ² to second order. That
// adds 2 tr(G E_a E_b), for the gradient laid out as a matrix G, which is 0 at the maximum.
func (d *derivatives) hessian(expected *mat.SymDense) *mat.SymDense {
	hessian := mat.NewSymDense(len(d.pairs), nil)
	for a := range d.pairs {
		for b := range a + 1 {
			hessian.SetSym(b, a, 2*d.average.At(b, a)-expected.At(b, a))
		}
	}

	twiceG, identity := mat.NewDense(d.visits, d.visits, nil), mat.NewDense(d.visits, d.visits, nil)
	for a, v := range d.pairs {
		twiceG.Set(v.j, v.k, d.gradient.AtVec(a))
		twiceG.Set(v.k, v.j, d.gradient.AtVec(a))
		identity.Set(v.j, v.j, 1)
	}
	d.addTraces(hessian, twiceG, identity)
	return hessian
}

// varianceGradient is the gradient in θ of a contrast's variance c'Cc, given Cc. Its entries are c'C Q_a C c.
func (p *point) varianceGradient(direction *mat.VecDense) *mat.VecDense {
	table, sum := p.byVisit(direction), mat.NewDense(p.visits, p.visits, nil)
	for g, pattern := range p.patterns {
		sum.Add(sum, between(product(product(table, p.precisions[g]), p.root), pattern.xx))
	}

	var gradient []float64
	for _, v := range pairsOf(p.visits) {
		gradient = append(gradient, 2*sum.At(v.j, v.k))
	}
	return mat.NewVecDense(len(gradient), gradient)
}
