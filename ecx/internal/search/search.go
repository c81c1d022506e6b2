// Package search finds roots and minima of functions of one variable, and lays out grids.
package search

import (
	"math"
	"strconv"
)

// Root finds where f changes sign between low and high, by false position with
// the Illinois rule. Without a change of sign it returns the end nearer to one.
func Root(f func(float64) float64, low, high, tolerance float64) float64 {
	a, b, fa, fb := low, high, f(low), f(high)
	if fa*fb >= 0 {
		if math.Abs(fa) < math.Abs(fb) {
			return a
		}
		return b
	}
	for range 100 {
		x := b - fb*(b-a)/(fb-fa)
		fx := f(x)
		if fx == 0 || math.IsNaN(fx) || math.Abs(x-b) <= tolerance {
			return x
		}
		if fx*fb < 0 {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = x, fx
	}
	return b
}

// Minimum finds the least value of f from low to high, ends included, by golden section.
func Minimum(f func(float64) float64, low, high, tolerance float64) float64 {
	const shrink = 1 / math.Phi
	a, b := low, high
	c, d := b-shrink*(b-a), a+shrink*(b-a)
	fc, fd := f(c), f(d)
	for b-a > tolerance {
		if fc < fd {
			b, d, fd = d, c, fc
			c = b - shrink*(b-a)
			fc = f(c)
		} else {
			a, c, fc = c, d, fd
			d = a + shrink*(b-a)
			fd = f(d)
		}
	}
	best, least := c, fc
	for _, end := range []float64{high, low} {
		if value := f(end); value <= least {
			best, least = end, value
		}
	}
	return best
}

// Grid covers low to high with round numbers, in at most about the given number of steps.
func Grid(low, high float64, steps int) []float64 {
	rough := (high - low) / float64(steps)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 2.5, 5, 10} {
		if step*multiple >= rough {
			step *= multiple
			break
		}
	}
	var grid []float64
	for k := math.Floor(low / step); k <= math.Ceil(high/step); k++ {
		// Printing and parsing turns 0.30000000000000004 into 0.3.
		x, _ := strconv.ParseFloat(strconv.FormatFloat(k*step, 'g', 12, 64), 64)
		grid = append(grid, x+0)
	}
	return grid
}
