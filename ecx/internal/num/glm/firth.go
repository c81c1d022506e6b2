package glm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// separation reads the diverging direction off the last step of a failed search.
func (s *search) separation() *Separation {
	found := &Separation{Complete: floats.Distance(s.problem.Y, s.mean, math.Inf(1)) < 1e-3}
	largest := floats.Norm(s.step, math.Inf(1))
	for j, change := range s.step {
		if j > 0 && math.Abs(change) > 0.05*largest {
			found.Columns = append(found.Columns, j)
		}
	}
	return found
}

// firth maximises the likelihood times Jeffreys' prior. That is the likelihood
// of data in which each row gains half its leverage as an event and half as a
// non-event, so each iteration is a Newton step on such data.
func (s *search) firth() (converged bool) {
	const iterations, longestStep = 2000, 2.0
	p, n := s.problem, len(s.mean)
	leverage, change := make([]float64, n), make([]float64, n)
	padded := Problem{X: p.X, Y: make([]float64, n), W: make([]float64, n)}
	work := getBlock()
	defer blocks.Put(work)
	for range iterations {
		if s.Leverage(leverage); len(s.factor.kept) < s.Rank() {
			return false
		}
		for i, h := range leverage {
			w := 1.0
			if p.W != nil {
				w = p.W[i]
			}
			padded.W[i], padded.Y[i] = w+h, (w*p.Y[i]+h/2)/(w+h)
		}
		score := make([]float64, len(p.X))
		for lo := 0; lo < n; lo += blockRows {
			padded.addScore(score, lo, s.mean[lo:min(lo+blockRows, n)], work)
		}
		step := (&Fit{problem: padded, link: LogOdds, mean: s.mean, Aliased: s.Aliased, stale: true}).Solve(score)
		Combine(change, p.X, step)
		reach := floats.Norm(change, math.Inf(1))
		floats.AddScaled(s.Coef, min(1, longestStep/reach), step)
		s.Predict(s.mean, p.X)
		s.stale = true
		if reach < secantTolerance {
			return true
		}
		if !(math.Abs(s.Coef[0]) < 200) {
			return false
		}
	}
	return false
}
