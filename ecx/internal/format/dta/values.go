package dta

import (
	"encoding/binary"
	"math"
)

// A Type is how a variable is stored.
type Type int

// The types, under Stata's names. A String lies in its row, and a StrL after the rows.
const (
	Byte Type = iota
	Int
	Long
	Float
	Double
	String
	StrL
)

// The codes of the types. That of a String is its width.
var (
	plainTypes  = map[int]Type{251: Byte, 252: Int, 253: Long, 254: Float, 255: Double}
	taggedTypes = map[int]Type{65530: Byte, 65529: Int, 65528: Long, 65527: Float, 65526: Double, 32768: StrL}
)

// widths are the bytes that the types take in a row.
var widths = map[Type]int{Byte: 1, Int: 2, Long: 4, Float: 4, Double: 8, StrL: 8}

// The top of each type's range is kept for missing values: "." and then .a to .z. These are the
// values of ".", and for the floating types the steps between codes, as bit patterns.
const (
	missingByte = 101
	missingInt  = 32741
	missingLong = 2147483621

	missingFloat, floatStep   = 0x7f000000, 1 << 11
	missingDouble, doubleStep = 0x7fe0000000000000, 1 << 40
)

// Numeric reports whether the variable holds numbers.
func (v *Variable) Numeric() bool { return v.Type != String && v.Type != StrL }

func (v *Variable) field(row []byte) []byte { return row[v.offset : v.offset+v.width] }

// Text is the value of a String variable in a row.
func (v *Variable) Text(row []byte) []byte { return beforeZero(v.field(row)) }

// Number is the value of a numeric variable in a row; a Float is widened exactly. A missing
// value is NaN, and one of .a to .z also has its code, in upper case.
func (f *File) Number(v *Variable, row []byte) (x float64, code string) {
	field := v.field(row)
	switch v.Type {
	case Byte:
		return integer(int64(int8(field[0])), missingByte)
	case Int:
		return integer(int64(int16(f.order.Uint16(field))), missingInt)
	case Long:
		return integer(int64(int32(f.order.Uint32(field))), missingLong)
	case Float:
		return float(f.order.Uint32(field))
	}
	return double(f.order.Uint64(field))
}

func integer(n, firstMissing int64) (x float64, code string) {
	if n >= firstMissing {
		return missing(n - firstMissing)
	}
	return float64(n), ""
}

func float(bits uint32) (x float64, code string) {
	// As signed integers, the patterns of negative numbers are all below that of ".".
	if n := int64(int32(bits)); n >= missingFloat {
		return missing((n - missingFloat) / floatStep)
	}
	return float64(math.Float32frombits(bits)), ""
}

func double(bits uint64) (x float64, code string) {
	if n := int64(bits); n >= missingDouble {
		return missing((n - missingDouble) / doubleStep)
	}
	return math.Float64frombits(bits), ""
}

// missing is the missing value at a place in the order ".", .a, .b and so on. Any past .z is plain.
func missing(place int64) (x float64, code string) {
	const codes = ".A.B.C.D.E.F.G.H.I.J.K.L.M.N.O.P.Q.R.S.T.U.V.W.X.Y.Z"
	if place < 1 || place > 26 {
		return math.NaN(), ""
	}
	return math.NaN(), codes[2*place-2 : 2*place]
}

// A Key identifies a strL by the variable and row that first held it. The zero Key is the empty string.
type Key struct{ variable, row uint64 }

// Key is the value of a StrL variable in a row.
func (f *File) Key(v *Variable, row []byte) Key {
	field, split := v.field(row), f.layout.keyVariable
	return Key{variable: unsigned(field[:split], f.order), row: unsigned(field[split:], f.order)}
}

// signed is the 4-byte integer at a place in a list of them.
func signed(list []byte, place int64, order binary.ByteOrder) int64 {
	return int64(int32(order.Uint32(list[4*place:])))
}
