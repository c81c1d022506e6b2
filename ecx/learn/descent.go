package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// Tolerances on a coefficient's change, in standard deviations of the response.
const (
	pathTolerance  = 1e-4
	finalTolerance = 1e-9
)

// A descent solves the elastic net by coordinate descent on a quadratic model
// of the loss, starting each penalty from the solution at the one before.
type descent struct {
	// x has the intercept first.
	x                 [][]float64
	y                 []float64
	scalings          []glm.Scaling
	logistic          bool
	alpha, responseSD float64
	coef              []float64
	// curvature is X'WX/n. It only steers the steps, so an old one is reused while it serves.
	curvature [][]float64
	work      []float64
}

func newDescent(data Data, alpha float64) *descent {
	n := len(data.Y)
	columns, scalings := standardized(data.X)
	d := &descent{
		x: append([][]float64{slices.Repeat([]float64{1}, n)}, columns...), y: data.Y, scalings: scalings,
		logistic: data.Probability, alpha: alpha, coef: make([]float64, len(columns)+1), work: make([]float64, n),
	}
	d.coef[0], d.responseSD = stat.PopMeanStdDev(data.Y, nil)
	if d.logistic {
		d.coef[0] = startingLogOdds(d.coef[0])
	}
	if d.logistic || !(d.responseSD > 0) {
		d.responseSD = 1
	}
	d.updateCurvature()
	return d
}

// path runs from the penalty that zeroes every coefficient down to a thousandth of it.
func (d *descent) path() []float64 {
	const steps = 40
	largest := max(floats.Norm(d.score()[1:], math.Inf(1))/d.alpha, 1e-12*d.responseSD)
	return floats.LogSpan(make([]float64, steps), largest, largest/1000)
}

func (d *descent) means() []float64 {
	glm.Combine(d.work, d.x, d.coef)
	if d.logistic {
		glm.ExpitTo(d.work, d.work)
	}
	return d.work
}

func (d *descent) score() []float64 {
	residuals := floats.SubTo(d.work, d.y, d.means())
	score := make([]float64, len(d.x))
	for j, column := range d.x {
		score[j] = floats.Dot(column, residuals) / float64(len(d.y))
	}
	return score
}

func (d *descent) updateCurvature() {
	weights := d.means()
	for i, mu := range weights {
		weights[i] = 1
		if d.logistic {
			weights[i] = max(mu*(1-mu), 1e-5)
		}
	}
	weighted := make([]float64, len(d.y))
	d.curvature = make([][]float64, len(d.x))
	for j, column := range d.x {
		floats.MulTo(weighted, column, weights)
		d.curvature[j] = make([]float64, len(d.x))
		for k := range j + 1 {
			v := floats.Dot(weighted, d.x[k]) / float64(len(d.y))
			d.curvature[j][k], d.curvature[k][j] = v, v
		}
	}
}

// solve moves to the solution at lambda, and reports whether there is one.
func (d *descent) solve(lambda, tolerance float64) bool {
	if mean := stat.Mean(d.y, nil); d.logistic && (mean <= 0 || mean >= 1) {
		return true // no penalty gives a finite intercept, and the starting one is as near as any
	}

	last := math.Inf(1)
	for range 200 {
		before := slices.Clone(d.coef)
		d.minimiseQuadratic(d.score(), lambda, tolerance*d.responseSD/10)
		change := floats.Distance(before, d.coef, math.Inf(1))

		switch {
		case !d.logistic || change < tolerance:
			return true
		case !(math.Abs(d.coef[0]) < 100):
			return false
		case change > 1:
			// The quadratic model holds only nearby.
			for j := range d.coef {
				d.coef[j] = before[j] + (d.coef[j]-before[j])/change
			}
		}

		if change > last/3 {
			d.updateCurvature()
		}
		last = change
	}
	return false
}

func (d *descent) minimiseQuadratic(score []float64, lambda, tolerance float64) {
	for range 10_000 {
		largest := 0.0
		for j, row := range d.curvature {
			if row[j] == 0 {
				continue
			}

			unpenalized := score[j] + row[j]*d.coef[j]
			next := unpenalized / row[j]
			if j > 0 {
				shrunk := math.Copysign(max(math.Abs(unpenalized)-lambda*d.alpha, 0), unpenalized)
				next = shrunk / (row[j] + lambda*(1-d.alpha)/d.responseSD)
			}
			if change := next - d.coef[j]; change != 0 {
				floats.AddScaled(score, -change, row)
				d.coef[j], largest = next, max(largest, math.Abs(change))
			}
		}

		if largest < tolerance {
			return
		}
	}
}

// A penalized model has coefficients in the covariates' own units.
type penalized struct {
	intercept float64
	slopes    []float64
	logistic  bool
}

func (d *descent) model() *penalized {
	m := &penalized{intercept: d.coef[0], slopes: make([]float64, len(d.scalings)), logistic: d.logistic}
	for j, s := range d.scalings {
		if s.SD > 0 {
			m.slopes[j] = d.coef[j+1] / s.SD
			m.intercept -= m.slopes[j] * s.Center
		}
	}
	return m
}

func (m *penalized) Predict(x [][]float64, n int) []float64 {
	mean := make([]float64, n)
	glm.Combine(mean, x, m.slopes)
	floats.AddConst(m.intercept, mean)
	if m.logistic {
		glm.ExpitTo(mean, mean)
	}
	return mean
}
