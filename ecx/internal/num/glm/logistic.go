package glm

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	maxIterations = 100
	// Up to this many columns the information matrix costs less than the extra
	// iterations that reusing an old one would take.
	newtonColumns = 8
	// A step that moves no log odds by more than this ends the search. Newton's
	// error is then about the square of it.
	newtonTolerance = 5e-5
	secantTolerance = 1e-7
	// replicateTolerance leaves an error far below a bootstrap's own noise.
	replicateTolerance = 1e-4
	// Along a separating direction the gain from a step vanishes while the step does not.
	vanishedGain = 1e-7
)

// ErrNoSolution says that the logistic equations have no finite root, even with Firth's penalty.
var ErrNoSolution = errors.New("the logistic equations have no solution")

// Separation describes the direction in which the likelihood rises without end.
type Separation struct {
	// Columns are those that take part in it, other than the intercept.
	Columns []int
	// Complete says that every row is predicted perfectly.
	Complete bool
}

// Logistic solves X'W(Y - expit(X coef)) = 0 for any real Y, and writes the
// fitted values to mean, using eta as work space. If there is no root it adds
// Firth's penalty. warm, if not nil, is a fit to a resample's original data.
func Logistic(p Problem, warm *Fit, mean, eta []float64) (*Fit, error) {
	if warm != nil && warm.Separation == nil && warm.Aliased == nil && len(warm.Coef) == len(p.X) {
		s := newSearch(p, mean, eta)
		copy(s.Coef, warm.Coef)
		s.factor, s.stale, s.tolerance = warm.factor, true, replicateTolerance
		s.evaluate()
		if s.run() {
			return s.Fit, nil
		}
	}
	s := newSearch(p, mean, eta)
	s.startFlat()
	if s.run() {
		return s.Fit, nil
	}
	separation := s.separation()
	s = newSearch(p, mean, eta)
	s.startFlat()
	s.Separation = separation
	if !s.firth() {
		return nil, ErrNoSolution
	}
	return s.Fit, nil
}

// A search climbs the likelihood by Newton steps or, on wide designs, by BFGS
// steps that correct an old information matrix.
type search struct {
	*Fit
	eta, score, step []float64
	tolerance        float64
	secants          []secant
	// flatShare and flatTotal are the mean response and the total weight, after a flat start.
	flatShare, flatTotal float64
}

// A secant is a past step and the fall in the score along it.
type secant struct {
	step, fall []float64
	curvature  float64
}

func newSearch(p Problem, mean, eta []float64) *search {
	fit := &Fit{Coef: make([]float64, len(p.X)), problem: p, link: LogOdds, mean: mean}
	return &search{Fit: fit, eta: eta, tolerance: secantTolerance}
}

// startFlat starts from the overall share, where rank does not depend on the response.
func (s *search) startFlat() {
	p := s.problem
	events, total := floats.Sum(p.Y), float64(len(p.Y))
	if p.W != nil {
		events, total = floats.Dot(p.W, p.Y), floats.Sum(p.W)
	}
	share := min(max(events/total, 0.001), 0.999)
	s.flatShare, s.flatTotal = share, total
	s.Coef[0] = Logit(share)
	s.score = make([]float64, len(p.X))
	for i := range s.mean {
		s.eta[i], s.mean[i] = s.Coef[0], share
	}
	work := getBlock()
	defer blocks.Put(work)
	for lo := 0; lo < len(p.Y); lo += blockRows {
		p.addScore(s.score, lo, s.mean[lo:min(lo+blockRows, len(p.Y))], work)
	}
	s.factor, s.stale = sketch(p.X, len(p.Y), p.rowWeights), true
	if s.factor == nil {
		s.factor, s.stale = factorize(p.X, len(p.Y), nil, p.rowWeights), false
	}
	for _, row := range s.factor.lower {
		floats.Scale(math.Sqrt(share*(1-share)), row)
	}
	s.Aliased = s.factor.aliased()
}

// evaluate updates the means and the score, and returns the largest change in log odds.
func (s *search) evaluate() (moved float64) {
	p := s.problem
	s.score = make([]float64, len(p.X))
	work := getBlock()
	defer blocks.Put(work)
	for lo := 0; lo < len(p.Y); lo += blockRows {
		hi := min(lo+blockRows, len(p.Y))
		eta, old := work[:hi-lo], s.eta[lo:hi]
		combineBlock(eta, lo, p.X, s.Coef)
		for i, e := range eta {
			if change := math.Abs(e - old[i]); change > moved {
				moved = change
			}
			old[i] = e
		}
		ExpitTo(s.mean[lo:hi], eta)
		p.addScore(s.score, lo, s.mean[lo:hi], work)
	}
	return moved
}

func (s *search) run() (converged bool) {
	lastGain := math.Inf(1)
	for iteration := range maxIterations {
		step := s.direction()
		gain := floats.Dot(step, s.score)
		slow := gain > 0.3*lastGain && (iteration > 2 || gain > lastGain)
		if s.stale && (slow || len(s.Coef) <= newtonColumns) {
			if s.refactor(); len(s.factor.kept) < s.Rank() {
				return false
			}
			s.secants = s.secants[:0]
			step = s.direction()
			gain = floats.Dot(step, s.score)
		}
		if math.IsNaN(gain) || math.IsInf(gain, 0) {
			return false
		}
		exact := !s.stale
		if iteration == 0 && s.flatTotal > 0 {
			gain = s.stretchToDiscriminant(step, gain)
		}
		moved, whole := s.climb(step, gain)
		switch {
		case whole && (moved < s.tolerance || (exact && moved < newtonTolerance)):
			return true
		case exact && gain < vanishedGain && moved > 0.5:
			return false
		}
		lastGain = gain
	}
	return false
}

// stretchToDiscriminant turns the first step from a flat start, which falls short
// when covariates matter, into the linear discriminant. That saves about two iterations.
func (s *search) stretchToDiscriminant(step []float64, gain float64) float64 {
	explained := gain / s.flatTotal
	if explained > 0.5 {
		return gain
	}
	step[0] -= explained / 2 * (1/s.flatShare - 1/(1-s.flatShare))
	floats.Scale(1/(1-explained), step)
	return floats.Dot(step, s.score)
}

// direction is the BFGS step, which is Newton's when there are no secants.
func (s *search) direction() []float64 {
	step := slices.Clone(s.score)
	shares := make([]float64, len(s.secants))
	for k, past := range slices.Backward(s.secants) {
		shares[k] = floats.Dot(past.step, step) / past.curvature
		floats.AddScaled(step, -shares[k], past.fall)
	}
	s.factor.solve(step)
	for k, past := range s.secants {
		floats.AddScaled(step, shares[k]-floats.Dot(past.fall, step)/past.curvature, past.step)
	}
	return step
}

// climb takes the step, halving it for as long as it overshoots badly.
func (s *search) climb(step []float64, gain float64) (moved float64, whole bool) {
	start, before := slices.Clone(s.Coef), s.score
	s.step, s.stale = step, true
	floats.Add(s.Coef, step)
	moved, whole = s.evaluate(), true
	startLikelihood := math.NaN()
	for reach := moved; reach > secantTolerance; reach /= 2 {
		// The likelihood is concave, so a short step or a rising end needs no check.
		slope := floats.Dot(step, s.score)
		if slope >= 0 || (reach < 1 && slope > -0.9*gain) {
			break
		}
		if reach >= 1 {
			if math.IsNaN(startLikelihood) {
				startLikelihood = s.likelihood(start)
			}
			if s.likelihood(s.Coef) > startLikelihood {
				break
			}
		}
		floats.Scale(0.5, step)
		floats.AddTo(s.Coef, start, step)
		gain, whole = gain/2, reach < s.tolerance
		s.evaluate()
	}
	floats.Sub(before, s.score)
	if curvature := floats.Dot(step, before); curvature > 0 && len(s.Coef) > newtonColumns {
		s.secants = append(s.secants, secant{step, before, curvature})
	}
	return moved, whole
}

func (s *search) likelihood(coef []float64) float64 {
	p, total := s.problem, 0.0
	work := getBlock()
	defer blocks.Put(work)
	for lo := 0; lo < len(p.Y); lo += blockRows {
		terms := work[:min(blockRows, len(p.Y)-lo)]
		combineBlock(terms, lo, p.X, coef)
		for i, eta := range terms {
			terms[i] = math.Abs(eta)
			if p.W != nil {
				total += p.W[lo+i] * (p.Y[lo+i]*eta - softplus(eta))
			} else {
				total += p.Y[lo+i]*eta - (eta+terms[i])/2
			}
		}
		if p.W == nil {
			// These are each at least a half, so a block's product needs only one logarithm.
			ExpitTo(terms, terms)
			total += math.Log(floats.Prod(terms))
		}
	}
	return total
}
