package mmrm

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	mostIterations = 200
	// quickIterations is the most that use the average information alone.
	quickIterations = 12
	mostHalvings    = 30
	leastDamping    = 1e-6

	// A step's decrement, g'H⁻¹g, is twice the fall in deviance that it promises. At converged, Σ is
	// within a millionth of a standard error of the maximum. Below tooSmallToSee rounding may hide the fall.
	converged     = 1e-12
	tooSmallToSee = 1e-4

	// mostUncertainty bounds the trace of H⁻¹, which is half the summed variances of θ. A change of 1 in θ spans all
	// that a correlation can be, so beyond this the steps have stopped on a ridge, and not at a maximum.
	mostUncertainty = 1e3
)

// maximize starts from independent visits, and takes steps by the average information. Newton's steps
// take over if those are slow. It stops only where the Hessian shows a strict maximum of the likelihood.
func (m *model) maximize(ctx context.Context) (*Fit, error) {
	variances, err := m.outcomeVariances()
	if err != nil {
		return nil, err
	}
	independent := mat.NewSymDense(m.visits, nil)
	for visit, variance := range variances {
		independent.SetSym(visit, visit, variance)
	}

	p, iteration := m.pointAt(independent), 0
	for ; p != nil && iteration < mostIterations; iteration++ {
		if err := cmp.Or(ctx.Err(), p.checkSingular(variances)); err != nil {
			return nil, err
		}

		d := p.differentiate()
		curvature, isHessian := d.curvature(iteration < quickIterations)
		if curvature == nil {
			return nil, m.notIdentified()
		}

		step := solve(curvature, d.gradient)
		switch decrement := mat.Dot(step, d.gradient); {
		case decrement >= converged:
			p = p.descend(step, decrement)
		case isHessian && inverse(curvature).Trace() < mostUncertainty:
			return &Fit{Deviance: p.deviance, Iterations: iteration, Aliased: m.aliased, at: p, hessian: curvature}, nil
		default:
			return nil, m.notIdentified()
		}
	}
	return nil, fmt.Errorf("the fit did not converge in %d iterations, with %s; %w",
		iteration, m.thinnest(), ErrTooRich)
}

// outcomeVariances are those of each visit's outcomes. It refuses a visit that leaves no residual.
func (m *model) outcomeVariances() ([]float64, error) {
	variances := make([]float64, m.visits)
	for visit := range variances {
		patients, _ := m.seenAt(visit, visit)
		for _, g := range m.patterns {
			variances[visit] += g.yy.At(visit, visit) / float64(patients)
		}

		slopes := 0
		for column, k := range m.place[visit] {
			if k != none && !m.isCommon(column) {
				slopes++
			}
		}

		const rounding = 1e-13
		switch name := m.data.Visits[visit]; {
		case patients <= slopes:
			return nil, fmt.Errorf("visit %q has %d outcomes for %d coefficients, which leaves none for its "+
				"variance; %w", name, patients, slopes, ErrTooRich)
		case math.Sqrt(variances[visit]) <= rounding*math.Abs(m.outcomeMeans[visit]):
			return nil, fmt.Errorf("everyone in the trial has the same outcome at visit %q; leave that visit out", name)
		}
	}
	return variances, nil
}

// curvature is the Cholesky factor by which to step: that of the average information if a quick step is wanted and
// would not be the last, and otherwise the Hessian's. Where the deviance is not convex, enough
// of its expectation is added to make it so (Levenberg and Marquardt).
func (d *derivatives) curvature(quick bool) (factor *mat.Cholesky, isHessian bool) {
	average := wellConditioned(d.average)
	if quick && average != nil && mat.Dot(d.gradient, solve(average, d.gradient)) >= converged {
		return average, false
	}

	expected := d.expected()
	hessian := d.hessian(expected)
	if factor := wellConditioned(hessian); factor != nil {
		return factor, true
	}

	var damped mat.SymDense
	for damping := leastDamping; damping < 1/leastDamping && factor == nil; damping *= 4 {
		damped.ScaleSym(damping, expected)
		damped.AddSym(&damped, hessian)
		factor = wellConditioned(&damped)
	}
	return factor, false
}

// wellConditioned is nil if the likelihood is flat in some direction, up to rounding.
func wellConditioned(curvature *mat.SymDense) *mat.Cholesky {
	const mostCondition = 1e10
	if factor := factorize(curvature); factor != nil && factor.Cond() < mostCondition {
		return factor
	}
	return nil
}

// descend moves against a step in θ, which it halves until the deviance falls. It is nil if that never does.
//
// The new Σ is L (I + Δ)⁻¹ L', which is L (I − Δ) L' to first order. With no missed visits, one such step by
// the average information reaches the maximum.
func (p *point) descend(step *mat.VecDense, decrement float64) *point {
	size := 1.0
	for range mostHalvings {
		precision := mat.NewSymDense(p.visits, nil)
		for a, v := range pairsOf(p.visits) {
			if change := size * step.AtVec(a); v.j == v.k {
				precision.SetSym(v.j, v.j, 1+2*change)
			} else {
				precision.SetSym(v.j, v.k, change)
			}
		}

		if factor := factorize(precision); factor != nil {
			sigma := between(p.root.T(), inverse(factor))
			next := p.pointAt(mat.NewSymDense(p.visits, sigma.RawMatrix().Data))
			if next != nil && (next.deviance < p.deviance || decrement < tooSmallToSee) {
				return next
			}
		}
		size /= 2
	}
	return nil
}

func (m *model) notIdentified() error {
	return fmt.Errorf("the data do not determine the covariance, with %s; %w", m.thinnest(), ErrTooRich)
}

// thinnest says where the data are fewest.
func (m *model) thinnest() string {
	var at pair
	fewest := math.MaxInt
	for _, v := range pairsOf(m.visits) {
		if patients, _ := m.seenAt(v.j, v.k); patients < fewest || (patients == fewest && v.j == v.k) {
			at, fewest = v, patients
		}
	}

	if at.j == at.k {
		return fmt.Sprintf("%d seen at visit %q", fewest, m.data.Visits[at.j])
	}
	return fmt.Sprintf("%d seen at both visit %q and visit %q", fewest, m.data.Visits[at.k], m.data.Visits[at.j])
}
