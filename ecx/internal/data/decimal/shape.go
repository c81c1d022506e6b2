package decimal

import (
	"bytes"
	"math"
	"strconv"
)

// Shape says under which decimal marks a cell is a number.
type Shape uint8

// The shapes.
const (
	NotNumber Shape = iota
	// FaultyCell is such as #VALUE!, and says nothing of whether its column holds numbers.
	FaultyCell
	// EitherMark has the same value under both marks: 12, 1 234, 1e3.
	EitherMark
	PointOnly // 1.5, 1,234.5
	CommaOnly // 1,5, 1.234,5
	// PointOrThousands is such as 1.234, and commaOrThousands such as 1,234.
	PointOrThousands
	CommaOrThousands
	// StoredNumber is a cell of a sheet that is not text, and so has no mark.
	StoredNumber
	ShapeCount
)

// IsNumber reports whether the cell is a number under either decimal mark.
func (s Shape) IsNumber() bool { return s >= EitherMark }

// HasTwoReadings reports whether the value depends on the decimal mark.
func (s Shape) HasTwoReadings() bool { return s == PointOrThousands || s == CommaOrThousands }

// ShapeOf finds the shape of a trimmed cell, by trying it under both marks.
func ShapeOf(cell []byte) Shape {
	var buffer [40]byte
	_, point := normalizeNumber(buffer[:0], cell, '.')
	_, comma := normalizeNumber(buffer[:0], cell, ',')

	switch {
	case point && comma && bytes.IndexByte(cell, ',') >= 0:
		return CommaOrThousands
	case point && comma && bytes.IndexByte(cell, '.') >= 0:
		return PointOrThousands
	case point && comma:
		return EitherMark
	case point:
		return PointOnly
	case comma:
		return CommaOnly
	case IsErrorValue(cell):
		return FaultyCell
	}
	return NotNumber
}

// ShapeOfPlain is a quick [shapeOf] for a cell that [decimal.Parse] has read.
func ShapeOfPlain(cell []byte, number Number) Shape {
	// The mark could separate thousands if three digits follow it and a first group precedes it.
	grouped := number.Decimals == 3 && isFirstGroup(cell[len(cell)-4-number.Whole:], number.Whole)

	switch {
	case number.Mark == 0:
		return EitherMark
	case number.Mark == '.' && grouped:
		return PointOrThousands
	case number.Mark == '.':
		return PointOnly
	case grouped:
		return CommaOrThousands
	}
	return CommaOnly
}

// LikelyValue reads a cell before its column's decimal mark is known. That is
// certain unless the cell has two readings; its mark is then taken for decimal.
func LikelyValue(cell []byte, shape Shape) float64 {
	mark := byte('.')
	switch shape {
	case NotNumber, FaultyCell:
		return math.NaN()
	case CommaOnly, CommaOrThousands:
		mark = ','
	}

	x, _ := ParseWith(cell, mark)
	return x
}

// ParseWith reads a cell whose decimal mark is a comma or else a point.
func ParseWith(cell []byte, mark byte) (float64, bool) {
	if mark != ',' {
		mark = '.'
	}

	number, isPlain := Parse(cell)
	if isPlain && (number.Mark == 0 || number.Mark == mark) {
		return number.Value, true
	}

	var buffer [40]byte
	normal, ok := normalizeNumber(buffer[:0], cell, mark)
	if !ok {
		return 0, false
	}

	// The only error left is overflow, which gives an infinity for a study to refuse.
	x, _ := strconv.ParseFloat(string(normal), 64)
	return x, true
}

// normalizeNumber appends a cell to normal in Go's syntax, if it is a number under the decimal mark.
func normalizeNumber(normal, cell []byte, mark byte) ([]byte, bool) {
	// The sign, which may be a typeset minus.
	const typesetMinus = "−"
	switch {
	case bytes.HasPrefix(cell, []byte(typesetMinus)):
		normal, cell = append(normal, '-'), cell[len(typesetMinus):]
	case startsWithSign(cell):
		normal, cell = append(normal, cell[0]), cell[1:]
	}

	digits := CountDigits(cell)
	if digits == 0 && (bytes.EqualFold(cell, []byte("inf")) || bytes.EqualFold(cell, []byte("infinity"))) {
		return append(normal, "inf"...), true
	}

	// The whole part, which may come in groups of three.
	grouped := isFirstGroup(cell, digits)
	normal, cell = append(normal, cell[:digits]...), cell[digits:]
	for grouped {
		gap := groupMarkLength(cell, mark)
		if gap == 0 || CountDigits(cell[gap:]) != 3 {
			break
		}
		normal, cell = append(normal, cell[gap:gap+3]...), cell[gap+3:]
	}

	// The decimals.
	if len(cell) > 0 && cell[0] == mark {
		decimals := CountDigits(cell[1:])
		normal = append(normal, '.')
		normal, cell = append(normal, cell[1:1+decimals]...), cell[1+decimals:]
		digits += decimals
	}

	if digits == 0 || (len(cell) > 0 && !isExponent(cell)) {
		return nil, false
	}
	return append(normal, cell...), true
}

// IsDigit reports whether a byte is one of 0 to 9.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

func startsWithSign(text []byte) bool { return len(text) > 0 && (text[0] == '-' || text[0] == '+') }

// CountDigits counts the digits that start text.
func CountDigits(text []byte) int {
	n := 0
	for n < len(text) && IsDigit(text[n]) {
		n++
	}
	return n
}

// isFirstGroup reports whether the digits that start text could come before a thousands separator.
func isFirstGroup(text []byte, digits int) bool { return digits >= 1 && digits <= 3 && text[0] != '0' }

// isExponent reports whether text is such as e5 or E-07.
func isExponent(text []byte) bool {
	if len(text) == 0 || (text[0] != 'e' && text[0] != 'E') {
		return false
	}

	power := text[1:]
	if startsWithSign(power) {
		power = power[1:]
	}
	return len(power) > 0 && CountDigits(power) == len(power)
}

// typesetGroupMarks are the no-break, narrow and thin spaces, and the curly apostrophe.
var typesetGroupMarks = [][]byte{[]byte("\u00a0"), []byte("\u202f"), []byte("\u2009"), []byte("’")}

// groupMarkLength is the length in bytes of the thousands separator that starts text, or 0.
func groupMarkLength(text []byte, decimalMark byte) int {
	if len(text) == 0 || text[0] == decimalMark {
		return 0
	}
	if text[0] == '.' || text[0] == ',' || text[0] == ' ' || text[0] == '\'' {
		return 1
	}

	for _, mark := range typesetGroupMarks {
		if bytes.HasPrefix(text, mark) {
			return len(mark)
		}
	}
	return 0
}

// NeedsSpelling reports whether a number would lose something as a float64:
// the leading zeros of a code, or the last digits of a long identifier.
func NeedsSpelling(cell []byte) bool {
	const exactDigits = 15
	return len(cell) > 1 && (cell[0] == '0' || len(cell) > exactDigits) && CountDigits(cell) == len(cell)
}
