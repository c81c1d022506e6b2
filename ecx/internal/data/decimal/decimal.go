// Package decimal reads plainly written numbers, such as -12.5 and 0,25, quickly.
//
// Nearly every cell of a large table is such a number. One walk over its bytes
// gives both its form and its value, and the value is the float64 nearest to the
// digits, bit for bit what strconv.ParseFloat gives.
package decimal

import (
	"bytes"
	"math"
	"math/bits"
)

const (
	// maxDigits is the most significant digits that always fit in a uint64.
	maxDigits = 19
	// maxDecimals is the largest k for which 5^k fits in a uint64.
	maxDecimals = 27

	// A float64 holds every integer up to 2^53, and every power of ten up to 10^22, exactly.
	maxExactInteger  = 1 << 53
	maxExactDecimals = 22
)

// A Number is the value of a plainly written number, and how it was written.
type Number struct {
	Value float64
	// Mark is the decimal mark, '.' or ',', or 0 if there is none.
	Mark byte
	// Whole and Decimals count the digits before and after the mark.
	Whole, Decimals int
}

// Parse reads digits with an optional minus sign and at most one point or comma,
// which it takes for the decimal mark.
//
// It reports false for any other text. It may also do so for more than 18
// significant digits or 27 decimals, so false does not mean "not a number": the
// caller then needs a general parser.
func Parse(text []byte) (number Number, ok bool) {
	if len(text) == 0 {
		return Number{}, false
	}

	// Signs come in no order that a processor can predict, so the sign is kept
	// as 0 or 1 and used in arithmetic, which is faster here than branching on it.
	var minus uint64
	if text[0] == '-' {
		minus = 1
	}
	text = text[minus:]

	digits, whole := takeDigits(0, text)
	decimals, mark := 0, byte(0)
	if whole < len(text) {
		mark = text[whole]
		digits, decimals = takeDigits(digits, text[whole+1:])
		if (mark != '.' && mark != ',') || whole+1+decimals < len(text) {
			return Number{}, false
		}
	}

	if whole+decimals == 0 || (whole+decimals > maxDigits && !fitsWithoutZeros(text, decimals)) {
		return Number{}, false
	}

	var size float64
	if digits <= maxExactInteger && decimals <= maxExactDecimals {
		// Both operands are exact, so the division's own rounding is the only one.
		size = float64(int64(digits)) / powersOfTen[decimals]
	} else {
		size = divideLong(digits, decimals)
	}

	// The top bit of a float64 is its sign.
	value := math.Float64frombits(math.Float64bits(size) | minus<<63)
	return Number{Value: value, Mark: mark, Whole: whole, Decimals: decimals}, true
}

// takeDigits writes the digits that start text to the right of number, and counts them.
func takeDigits(number uint64, text []byte) (longer uint64, count int) {
	for i, c := range text {
		// A byte below '0' wraps round to a large value.
		digit := c - '0'
		if digit > 9 {
			return number, i
		}
		number = 10*number + uint64(digit)
	}
	return number, len(text)
}

// fitsWithoutZeros reports whether a long number, such as 0.00012345678901234567,
// is within reach once its leading zeros are set aside.
func fitsWithoutZeros(text []byte, decimals int) bool {
	return decimals <= maxDecimals && len(bytes.TrimLeft(text, "0.,")) <= maxDigits
}

// divideLong gives the float64 nearest to digits / 10^decimals, by exact integer division.
func divideLong(digits uint64, decimals int) float64 {
	if digits == 0 {
		return 0
	}

	// 10^k is 5^k times 2^k, and powers of two only move the binary point. Both
	// sides are shifted to fill 64 bits, so their ratio lies between 1/2 and 2.
	divisor := powersOfFive[decimals]
	digitsShift, divisorShift := bits.LeadingZeros64(digits), bits.LeadingZeros64(divisor)
	digits <<= digitsShift
	divisor <<= divisorShift

	// The quotient of digits * 2^62 has 62 or 63 bits, of which a float64 keeps 53.
	quotient, remainder := bits.Div64(digits>>2, digits<<62, divisor)

	// A remainder matters only in making what looks like a tie round up. Setting
	// the last bit does that, and can change no other rounding.
	if remainder != 0 {
		quotient |= 1
	}
	return float64(int64(quotient)) * powerOfTwo(divisorShift-digitsShift-62-decimals)
}

// powerOfTwo is 2^k for k from -1022 to 1023: a float64 stores k + 1023 above its 52 bits of fraction.
func powerOfTwo(k int) float64 { return math.Float64frombits(uint64(k+1023) << 52) }

var powersOfTen = [maxExactDecimals + 1]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

var powersOfFive = func() (powers [maxDecimals + 1]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()
