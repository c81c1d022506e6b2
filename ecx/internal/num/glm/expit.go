package glm

import "math"

// Expit is the inverse of the logit.
func Expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Logit is the log of the odds.
func Logit(p float64) float64 { return math.Log(p / (1 - p)) }

const tableSize = 256

// powersOfTwo holds 2^(j/tableSize).
var powersOfTwo = func() (table [tableSize]float64) {
	for j := range table {
		table[j] = math.Exp2(float64(j) / tableSize)
	}
	return table
}()

// ExpitTo sets dst to the [Expit] of each of eta, to within rounding. Calls to
// math.Exp take 40% of a small logistic fit, so the exponential is written out:
// exp(x) = 2^(k/256) exp(r), with r small enough for five terms of the series.
func ExpitTo(dst, eta []float64) {
	const (
		// Adding this leaves the nearest integer in a float's low bits.
		rounder = 3 << 51
		// The high part of log(2)/256 is short enough to multiply exactly.
		stepHigh = 0x1.62e42fep-9
		stepLow  = math.Ln2/tableSize - stepHigh
	)
	dst = dst[:len(eta)]
	for i, x := range eta {
		if !(x < 700 && x > -700) {
			dst[i] = Expit(x)
			continue
		}
		shifted := rounder - x*(tableSize/math.Ln2)
		bits, k := math.Float64bits(shifted), shifted-rounder
		r := -x - k*stepHigh - k*stepLow
		scale := math.Float64frombits(math.Float64bits(powersOfTwo[bits%tableSize]) + bits/tableSize<<52)
		r2 := r * r
		dst[i] = 1 / (1 + scale*(1+r+r2*(0.5+r*(1.0/6)+r2*(1.0/24))))
	}
}

// softplus is log(1 + exp(x)) without overflow.
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
