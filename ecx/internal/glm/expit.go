package glm

import "math"

// Expit is the inverse of the logit.
func Expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// Logit is the log of the odds.
func Logit(p float64) float64 { return math.Log(p / (1 - p)) }

// ExpitTo sets dst to the [Expit] of each of eta.
func ExpitTo(dst, eta []float64) {
	for i, x := range eta {
		dst[i] = Expit(x)
	}
}

// softplus is log(1 + exp(x)) without overflow.
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
