package decimal

import "math"

// The significant bits of the IEEE numbers that are shorter than a float64.
const (
	SingleBits = 24
	HalfBits   = 11
)

// AsTyped is the number that was typed, if x is what single precision made of it, and otherwise x.
// Stata stores 7.3 as 7.300000190734863, which is neither equal to 7.3 nor at most 7.3.
func AsTyped(x float64) float64 {
	if float64(float32(x)) != x {
		return x
	}

	// Nothing says that x had single precision, so only the digits that it always keeps are trusted.
	return typedWithin(x, SingleBits, 0, 0)
}

// Rounded is the short decimal that became x when it was rounded to so many bits, or x if there is none.
func Rounded(x float64, bits int) float64 { return typedWithin(x, bits, 0, 1) }

// Truncated is [Rounded] for a number whose last bits were dropped, as SAS drops those of a short numeric.
func Truncated(x float64, bits int) float64 { return typedWithin(x, bits, 0.5, 1) }

// typedWithin looks for a decimal among the numbers that so many bits store as x. Those fill one step of the last
// bit, whose middle is shift steps above the size of x. It tries the digits that the bits always keep, and then more.
func typedWithin(x float64, bits int, shift float64, moreDigits int) float64 {
	if x == math.Trunc(x) || math.IsNaN(x) {
		return x
	}

	size := math.Abs(x)
	_, exponent := math.Frexp(size)
	step := math.Ldexp(1, exponent-bits)
	middle := size + shift*step

	kept := int(float64(bits-1) * math.Ln2 / math.Ln10)
	fewest := kept - 1 - int(math.Floor(math.Log10(size)))
	for decimals := max(fewest, 1); decimals <= min(fewest+moreDigits, maxExactDecimals); decimals++ {
		// Both operands of the division are exact, so it gives the float64 nearest to the digits.
		typed := math.Round(middle*powersOfTen[decimals]) / powersOfTen[decimals]
		if typed >= middle-step/2 && typed < middle+step/2 {
			return math.Copysign(typed, x)
		}
	}
	return x
}
