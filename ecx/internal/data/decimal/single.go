package decimal

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// AsTyped is the number that was typed, if x is what single precision made of it, and otherwise x.
// Stata stores 7.3 as 7.300000190734863, which is neither equal to 7.3 nor at most 7.3.
func AsTyped(x float64) float64 {
	const typedDigits = 6 // all of which single precision keeps
	if float64(float32(x)) != x || x == math.Trunc(x) {
		return x
	}

	typed := vec.ToDigits(x, typedDigits)
	if float32(typed) != float32(x) {
		return x
	}
	return typed
}
