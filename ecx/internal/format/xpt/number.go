package xpt

import (
	"encoding/binary"
	"math"
)

// Number decodes a numeric field, an IBM hexadecimal float of up to eight bytes.
// A missing value is NaN, with code ".A" to ".Z" or "._" if it is a special one.
//
// The first byte holds a sign bit and a power of 16, plus 64. The other seven are
// a binary fraction, whose last bytes a short field leaves out.
func Number(field []byte) (value float64, code string) {
	const fractionBits = 56

	var full [8]byte
	copy(full[:], field)
	first := full[0]
	fraction := binary.BigEndian.Uint64(full[:]) & (1<<fractionBits - 1)

	// With no fraction, the first byte tells zero from the missing values.
	if fraction == 0 {
		switch {
		case first == '.':
			return math.NaN(), ""
		case first == '_' || (first >= 'A' && first <= 'Z'):
			return math.NaN(), "." + string(rune(first))
		}
		return 0, ""
	}

	powerOf16 := int(first&0x7f) - 64
	value = math.Ldexp(float64(fraction), 4*powerOf16-fractionBits)
	if first&0x7f == 0x7f && fraction == 1<<fractionBits-1 {
		value = math.Inf(1) // which the format lacks, and R and Python write as its largest number
	}
	if first&0x80 != 0 {
		value = -value
	}
	return value, ""
}
