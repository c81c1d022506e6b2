package parquetfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
)

// exactBelow is where a float64 stops holding every whole number.
const exactBelow = 1 << 53

var falseText, trueText = []byte("FALSE"), []byte("TRUE")

func addNull(_ value, to sink) error {
	to.Missing()
	return nil
}

func addBoolean(v value, to sink) error {
	if v.integer == 0 {
		to.Text(falseText)
	} else {
		to.Text(trueText)
	}
	return nil
}

func addText(v value, to sink) error {
	to.Text(v.bytes)
	return nil
}

// isPlainText reports whether bytes are UTF-8 with no control characters but tabs and line ends.
func isPlainText(b []byte) bool {
	return utf8.Valid(b) && !bytes.ContainsFunc(b, func(r rune) bool {
		return unicode.IsControl(r) && r != '\t' && r != '\n' && r != '\r'
	})
}

func addUUID(v value, to sink) error {
	b := v.bytes
	if len(b) != 16 {
		return fmt.Errorf("a UUID has %d bytes", len(b))
	}

	to.Text(fmt.Appendf(nil, "%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
	return nil
}

func addFloat(v value, to sink) error {
	to.Number(v.float)
	return nil
}

// addFloat16 adds an IEEE half: a sign, five bits of exponent and ten of fraction.
func addFloat16(v value, to sink) error {
	if len(v.bytes) != 2 {
		return fmt.Errorf("a half-precision number has %d bytes", len(v.bytes))
	}
	bits := binary.LittleEndian.Uint16(v.bytes)
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)/1024

	var x float64
	switch {
	case exponent == 0:
		x = math.Ldexp(fraction, -14)
	case exponent < 0x1f:
		x = math.Ldexp(1+fraction, exponent-15)
	case fraction == 0:
		x = math.Inf(1)
	default:
		x = math.NaN()
	}

	if bits>>15 == 1 {
		x = -x
	}
	to.Number(x)
	return nil
}

func addInteger(v value, to sink) error {
	if -exactBelow < v.integer && v.integer < exactBelow {
		to.Number(float64(v.integer))
	} else {
		to.LongNumber(float64(v.integer), strconv.FormatInt(v.integer, 10))
	}
	return nil
}

// unsignedAdder reads the bits of a signed integer as unsigned.
func unsignedAdder(physical format.Type) func(value, sink) error {
	return func(v value, to sink) error {
		n := uint64(v.integer)
		if physical == format.Int32 {
			n = uint64(uint32(n))
		}

		if n < exactBelow {
			to.Number(float64(n))
		} else {
			to.LongNumber(float64(n), strconv.FormatUint(n, 10))
		}
		return nil
	}
}

// decimalAdder reads whole numbers that are 10^scale times what they stand for. Each
// becomes the float64 nearest to its digits, as it would from a text file.
func decimalAdder(physical format.Type, scale int) func(value, sink) error {
	// The widest decimals in use have 32 bytes and 76 digits. Powers of ten are exact as far as 10^22.
	const mostBytes, mostDecimals, exactPowers = 64, 150, 22

	return func(v value, to sink) error {
		if scale < 0 || scale > mostDecimals || len(v.bytes) > mostBytes {
			return fmt.Errorf("a decimal has %d bytes and %d decimal places", len(v.bytes), scale)
		}

		n := big.NewInt(v.integer)
		if physical == format.ByteArray || physical == format.FixedLenByteArray {
			n = twosComplement(v.bytes)
		}
		if n.BitLen() <= 53 && scale <= exactPowers {
			to.Number(float64(n.Int64()) / math.Pow10(scale))
			return nil
		}

		exact := new(big.Rat).SetFrac(n, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil))
		x, _ := exact.Float64()
		if exact.IsInt() && math.Abs(x) >= exactBelow {
			to.LongNumber(x, exact.Num().String())
		} else {
			to.Number(x)
		}
		return nil
	}
}

// twosComplement reads a signed integer whose most significant byte comes first.
func twosComplement(b []byte) *big.Int {
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return n
}

// addDate adds a count of days since 1970.
func addDate(v value, to sink) error {
	to.Number(calendar.SASDate.Number(float64(v.integer)))
	return nil
}

// timeMeaning is that of a count of units since 1970, or since midnight. The scale is one that counts seconds.
func timeMeaning(scale calendar.Scale, unit time.Duration) meaning {
	perSecond, start := int64(time.Second/unit), scale.Number(0)

	return meaning{scale: scale, add: func(v value, to sink) error {
		// pandas has the least integer for a missing time, and some writers store it as it is.
		if v.integer == math.MinInt64 {
			to.Missing()
			return nil
		}

		seconds, rest := v.integer/perSecond, v.integer%perSecond
		to.Number(start + float64(seconds) + float64(rest)/float64(perSecond))
		return nil
	}}
}

// addInt96 adds the timestamp of Impala, Hive and Spark: nanoseconds since midnight, and then a Julian day.
func addInt96(v value, to sink) error {
	const julian1970 = 2440588

	nanoseconds := int64(binary.LittleEndian.Uint64(v.bytes))
	days := float64(int32(binary.LittleEndian.Uint32(v.bytes[8:]))) - julian1970
	to.Number(calendar.SASDateTime.Number(days) + float64(nanoseconds)/1e9)
	return nil
}
