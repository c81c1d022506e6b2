package glm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

var errNoLogLinearFit = errors.New("the log-linear equations have no solution")

// Poisson solves X'W(Y - exp(X coef)) = 0 by Newton's method, for any Y that is never negative and not all 0.
// It writes the fitted values to mean, using eta as work space.
//
// Counts N with the offset log T have the same equations as the rates N / T with the weights T.
// If the covariates set apart some rows without events, their means are taken to their limit, which is 0.
func Poisson(p Problem, mean, eta []float64) (*Fit, error) {
	// The search ends when a step gains less than this for each event. Newton's error is then about as small.
	const leastGain = 1e-13

	events, total := floats.Sum(p.Y), float64(len(p.Y))
	if p.W != nil {
		events, total = floats.Dot(p.W, p.Y), floats.Sum(p.W)
	}
	if !(events > 0) {
		return nil, errNoLogLinearFit
	}

	// At a flat start the rank does not depend on the response.
	f := &Fit{Coef: make([]float64, len(p.X)), problem: p, link: Log, mean: mean}
	f.Coef[0] = math.Log(events / total)
	likelihood := f.poissonLikelihood(eta)
	f.refactor()
	f.Aliased = f.factor.aliased()

	work := getBlock()
	defer blocks.Put(work)
	for range maxIterations {
		score := make([]float64, len(p.X))
		for lo := 0; lo < len(p.Y); lo += blockRows {
			p.addScore(score, lo, mean[lo:min(lo+blockRows, len(mean))], work)
		}
		step := f.Solve(score)
		gain := floats.Dot(step, score)
		if math.IsNaN(gain) || math.IsInf(gain, 0) {
			break
		}

		likelihood = f.climbPoisson(step, likelihood, eta)
		if gain < leastGain*events {
			return f, nil
		}
	}
	return nil, errNoLogLinearFit
}

// climbPoisson takes the step, halving it until the likelihood rises from the given one, and returns the new one.
func (f *Fit) climbPoisson(step []float64, from float64, eta []float64) float64 {
	// A Newton step that moves no log mean by more than this always climbs, though rounding may hide that.
	const safeReach = 0.5

	Combine(eta, f.problem.X, step)
	reach := floats.Norm(eta, math.Inf(1))

	floats.Add(f.Coef, step)
	f.stale = true
	for {
		likelihood := f.poissonLikelihood(eta)
		if likelihood > from || !(reach > safeReach) {
			return likelihood
		}
		floats.Scale(0.5, step)
		floats.Sub(f.Coef, step)
		reach /= 2
	}
}

// poissonLikelihood updates the means, and gives Σ w (y log mean − mean).
func (f *Fit) poissonLikelihood(eta []float64) float64 {
	p, total := f.problem, 0.0
	Combine(eta, p.X, f.Coef)
	for i, e := range eta {
		f.mean[i] = math.Exp(e)
		term := p.Y[i]*e - f.mean[i]
		if p.W != nil {
			term *= p.W[i]
		}
		total += term
	}
	return total
}
