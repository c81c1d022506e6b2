package survival

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An efronPoint is the Cox model of two arms at some coefficients.
type efronPoint struct {
	coef          []float64
	logLikelihood float64

	// step is Newton's, and gain what it should add to the log-likelihood.
	step []float64
	gain float64
	// pivots has the information on each coefficient that the earlier ones leave, or 0 if that is next to none.
	pivots []float64
	// overshot says that the likelihood has a slope here and no curvature, so that Newton's method has no way back.
	overshot bool
}

// maximise is Newton's method, with the step halved whenever it would lower the likelihood.
func (arms TwoArms) maximise(point efronPoint) (_ efronPoint, converged bool) {
	const mostTries, leastGain, roundOff = 200, 1e-14, 1e-11

	share := 1.0
	for range mostTries {
		next := arms.efron(floats.AddScaledTo(make([]float64, len(point.coef)), point.coef, share, point.step))
		switch {
		case point.gain < leastGain:
			return next, true
		case !next.overshot && next.logLikelihood >= point.logLikelihood-roundOff*(1-point.logLikelihood):
			point, share = next, 1
		default:
			share /= 2
		}
	}
	return point, false
}

// efron evaluates the partial likelihood by Efron's (1977) method: for the j-th of d tied events, counting from 0,
// a share j / d of each has left the risk set. With r = exp(x′β), and the mean and covariance of x over that set
// when each patient is weighted by r, every event adds
//
//	x′β − log Σ r  to the log-likelihood,   x − mean  to the score,   the covariance  to the information
func (arms TwoArms) efron(coef []float64) efronPoint {
	p := len(coef)
	point := efronPoint{coef: coef}
	score, information := make([]float64, p), make([]float64, p*p)
	x, atRisk, tied, left := make([]float64, p), newMoments(p), newMoments(p), newMoments(p)

	for _, c := range arms.Strata {
		// row sets x to a patient's, measured from the stratum's last patient's, and gives x′β.
		// A column that is constant in the stratum is then exactly 0.
		row := func(i int) float64 {
			for j, column := range c.sorted.X {
				x[j] = column[i] - column[len(column)-1]
			}
			return floats.Dot(x, coef)
		}

		// Each r is divided by the greatest among those at risk, so that none overflows.
		greatest := 0.0
		clear(atRisk)
		for k := len(c.Steps) - 1; k >= 0; k-- {
			step := &c.Steps[k]
			for i := step.first; i < step.end; i++ {
				logRelative := row(i)
				if logRelative > greatest {
					floats.Scale(math.Exp(greatest-logRelative), atRisk)
					greatest = logRelative
				}
				atRisk.add(math.Exp(logRelative-greatest), x)
			}
			if !step.counts(Event, arms.Horizon) {
				continue
			}

			d := step.Ended[Event]
			clear(tied)
			for i := step.first; i < step.first+int(d); i++ {
				logRelative := row(i) - greatest
				tied.add(math.Exp(logRelative), x)
				point.logLikelihood += logRelative
				floats.Add(score, x)
			}

			for j := 0.0; j < d; j++ {
				floats.AddScaledTo(left, atRisk, -j/d, tied)
				point.logLikelihood -= math.Log(left[0])
				left.addToDerivatives(score, information)
			}
		}
	}

	point.solve(information, score, float64(arms.Events()))
	return point
}

// moments are the sums of r, of r x and of r x x′, one after another.
type moments []float64

func newMoments(p int) moments { return make(moments, 1+p+p*p) }

func (m moments) add(r float64, x []float64) {
	p := len(x)
	m[0] += r
	floats.AddScaled(m[1:1+p], r, x)
	for j, value := range x {
		floats.AddScaled(m[1+p+j*p:][:p], r*value, x)
	}
}

// addToDerivatives takes their mean from the score, and adds their covariance to the information.
func (m moments) addToDerivatives(score, information []float64) {
	p := len(score)
	total, sums, products := m[0], m[1:1+p], m[1+p:]

	floats.AddScaled(score, -1/total, sums)
	floats.AddScaled(information, 1/total, products)
	for j, sum := range sums {
		floats.AddScaled(information[j*p:][:p], -sum/(total*total), sums)
	}
}

// solve finds the step, information⁻¹ score, by Gaussian elimination, which overwrites the information.
// As in R's coxph, a coefficient stays where it is if the earlier ones leave next to no information on it.
func (point *efronPoint) solve(information, score []float64, events float64) {
	const leastPerEvent, flat = 1e-11, 0.01

	p := len(score)
	row := func(j int) []float64 { return information[j*p:][:p] }
	step, pivots, rest := make([]float64, p), make([]float64, p), slices.Clone(score)

	for j := range p {
		if !(row(j)[j] > leastPerEvent*events) {
			point.overshot = point.overshot || math.Abs(rest[j]) > flat
			continue
		}
		pivots[j] = row(j)[j]
		for l := j + 1; l < p; l++ {
			factor := row(l)[j] / pivots[j]
			floats.AddScaled(row(l), -factor, row(j))
			rest[l] -= factor * rest[j]
		}
	}

	for j := p - 1; j >= 0; j-- {
		if pivots[j] > 0 {
			step[j] = (rest[j] - floats.Dot(row(j), step)) / pivots[j]
		}
	}
	point.step, point.pivots, point.gain = step, pivots, floats.Dot(step, score)/2
}
