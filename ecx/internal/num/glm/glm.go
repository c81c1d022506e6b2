// Package glm fits linear, logistic and Poisson regressions to designs stored by column.
//
// Columns should be centred and scaled, with the intercept first. A column that
// depends on earlier ones keeps its place and gets the coefficient zero, so
// coefficients always line up with the design.
//
// Products of whole columns go through package vek, which uses wider vector instructions than gonum does.
package glm

import (
	"slices"
	"sync"

	"github.com/viterin/vek"
	"gonum.org/v1/gonum/floats"
)

// blockRows keeps a block of every column in cache between its several uses.
const blockRows = 512

type block [blockRows]float64

// blocks recycles work space, which escapes to the heap through gonum's assembly.
var blocks = sync.Pool{New: func() any { return new(block) }}

func getBlock() *block { return blocks.Get().(*block) }

// A Problem is a regression of Y on the columns of X.
type Problem struct {
	X [][]float64
	Y []float64
	// W holds positive row weights, or is nil for equal ones.
	W []float64
}

// A Fit is a solved [Problem].
type Fit struct {
	Coef []float64
	// Aliased lists the columns that depend on earlier ones.
	Aliased []int
	// Separation is set if the likelihood had no maximum, and Coef is then Firth's.
	Separation *Separation

	problem Problem
	link    Link
	mean    []float64
	factor  *factor
	// pad is added to each row's p (1 − p) in the information.
	pad float64
	// held lists the columns, besides the aliased ones, whose coefficients count as known.
	held []int
	// stale says that factor was not computed at the solution.
	stale bool
}

// Rank is the number of coefficients that were estimated.
func (f *Fit) Rank() int { return len(f.Coef) - len(f.Aliased) }

// Linear fits least squares and writes the fitted values to mean.
func Linear(p Problem, mean []float64) *Fit {
	f := &Fit{Coef: make([]float64, len(p.X)), problem: p, mean: mean}
	f.factor = factorize(p.X, len(p.Y), nil, p.rowWeights)
	f.Aliased = f.factor.aliased()
	clear(mean)
	passes := 1
	if f.factor.illConditioned {
		passes = 3 // refitting the residuals recovers the digits that one solve loses
	}
	residuals := getBlock()
	defer blocks.Put(residuals)
	for range passes {
		score := make([]float64, len(p.X))
		for lo := 0; lo < len(p.Y); lo += blockRows {
			p.addScore(score, lo, mean[lo:min(lo+blockRows, len(mean))], residuals)
		}
		floats.Add(f.Coef, f.factor.solve(score))
		Combine(mean, p.X, f.Coef)
	}
	return f
}

// Aliased lists the columns of x, which has n rows, that depend on earlier ones.
func Aliased(x [][]float64, n int) []int {
	if sketch(x, n, Problem{}.rowWeights) != nil {
		return nil
	}
	return factorize(x, n, nil, Problem{}.rowWeights).aliased()
}

func (p Problem) rowWeights(lo int, dst []float64) []float64 {
	if p.W == nil {
		return nil
	}
	return p.W[lo : lo+len(dst)]
}

// addScore adds X'W(Y - mean) over the rows from lo that mean covers.
func (p Problem) addScore(score []float64, lo int, mean []float64, work *block) {
	hi := lo + len(mean)
	residuals := work[:len(mean)]
	vek.Sub_Into(residuals, p.Y[lo:hi], mean)
	if p.W != nil {
		vek.Mul_Inplace(residuals, p.W[lo:hi])
	}
	for j, column := range p.X {
		score[j] += vek.Dot(column[lo:hi], residuals)
	}
}

// Combine sets dst to the sum of coef[j] * x[j] over the columns of x.
func Combine(dst []float64, x [][]float64, coef []float64) {
	for lo := 0; lo < len(dst); lo += blockRows {
		combineBlock(dst[lo:min(lo+blockRows, len(dst))], lo, x, coef)
	}
}

func combineBlock(dst []float64, lo int, x [][]float64, coef []float64) {
	clear(dst)
	// Four columns at a time make a quarter of the passes over dst.
	for ; len(x) >= 4; x, coef = x[4:], coef[4:] {
		x0, x1, x2, x3 := x[0][lo:][:len(dst)], x[1][lo:][:len(dst)], x[2][lo:][:len(dst)], x[3][lo:][:len(dst)]
		c0, c1, c2, c3 := coef[0], coef[1], coef[2], coef[3]
		for i := range dst {
			dst[i] += (c0*x0[i] + c1*x1[i]) + (c2*x2[i] + c3*x3[i])
		}
	}
	for j, column := range x {
		floats.AddScaled(dst, coef[j], column[lo:lo+len(dst)])
	}
}

// Predict sets dst to the fitted mean at x. Columns that x lacks at its end count as zero.
func (f *Fit) Predict(dst []float64, x [][]float64) {
	Combine(dst, x, f.Coef)
	f.link.invert(dst)
}

// information gives each row's weight in X'WX at the current means.
func (f *Fit) information(lo int, dst []float64) []float64 {
	if f.link == Identity {
		return f.problem.rowWeights(lo, dst)
	}
	link, pad := f.link, f.pad
	for i, mu := range f.mean[lo : lo+len(dst)] {
		dst[i] = link.Variance(mu) + pad
	}
	if f.problem.W != nil {
		vek.Mul_Inplace(dst, f.problem.W[lo:lo+len(dst)])
	}
	return dst
}

func (f *Fit) refactor() {
	skip := slices.Concat(f.Aliased, f.held)
	f.factor, f.stale = factorize(f.problem.X, len(f.mean), skip, f.information), false
}

// Padded is a logistic fit with the same coefficients, in whose information each row's p (1 − p) is larger by pad.
func (f *Fit) Padded(pad float64) *Fit {
	padded := *f
	padded.pad, padded.stale = pad, true
	return &padded
}

// Solve returns the inverse of the information matrix times v, with zeros for aliased columns.
func (f *Fit) Solve(v []float64) []float64 {
	if f.stale {
		f.refactor()
	}
	return f.factor.solve(slices.Clone(v))
}

// DerivativeInY sets dst to the derivative of gradient·Coef in each row's
// response, for a fit without weights. That is X I⁻¹ gradient, with I the information matrix.
func (f *Fit) DerivativeInY(dst, gradient []float64) { Combine(dst, f.problem.X, f.Solve(gradient)) }

// Leverage sets dst to the diagonal of the hat matrix.
func (f *Fit) Leverage(dst []float64) {
	if f.stale {
		f.refactor()
	}
	inverse := f.factor.inverseRows()
	work := getBlock()
	defer blocks.Put(work)
	for lo := 0; lo < len(dst); lo += blockRows {
		h := dst[lo:min(lo+blockRows, len(dst))]
		clear(h)
		q := work[:len(h)]
		for _, row := range inverse {
			combineBlock(q, lo, f.problem.X[:len(row)], row)
			for i, v := range q {
				h[i] += v * v
			}
		}
		if w := f.information(lo, q); w != nil {
			floats.Mul(h, w)
		}
	}
}

// Slice returns rows lo to hi of every column, without copying.
func Slice(x [][]float64, lo, hi int) [][]float64 {
	sliced := make([][]float64, len(x))
	for j, column := range x {
		sliced[j] = column[lo:hi]
	}
	return sliced
}
