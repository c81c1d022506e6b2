package frame

import (
	"bytes"
	"math"
	"strconv"
)

// numberShape says under which decimal marks a cell is a number.
type numberShape uint8

const (
	notNumber numberShape = iota
	// eitherMark has the same value under both marks: 12, 1 234, 1e3.
	eitherMark
	pointOnly // 1.5, 1,234.5
	commaOnly // 1,5, 1.234,5
	// pointOrThousands is such as 1.234, and commaOrThousands such as 1,234.
	pointOrThousands
	commaOrThousands
	shapeCount
)

// A plainNumber is digits with at most a minus sign and one point, as nearly all
// cells are. Reading those apart from the rest halves the time for a large file.
type plainNumber struct {
	digits          uint64
	whole, decimals int
	negative, point bool
}

func readPlain(cell []byte) (p plainNumber, ok bool) {
	if p.negative = len(cell) > 0 && cell[0] == '-'; p.negative {
		cell = cell[1:]
	}
	p.whole = len(cell)
	for i, c := range cell {
		switch {
		case c-'0' < 10:
			p.digits = 10*p.digits + uint64(c-'0')
		case c == '.' && !p.point:
			p.point, p.whole, p.decimals = true, i, len(cell)-i-1
		default:
			return p, false
		}
	}
	return p, p.whole+p.decimals > 0
}

func shapeOf(cell []byte) numberShape {
	if p, plain := readPlain(cell); plain && !p.point {
		return eitherMark
	} else if plain && p.decimals != 3 {
		return pointOnly
	}
	var buffer [40]byte
	_, point := normalizeNumber(buffer[:0], cell, '.')
	hasComma := bytes.IndexByte(cell, ',') >= 0
	hasPoint := bytes.IndexByte(cell, '.') >= 0
	if point && !hasComma && !hasPoint {
		return eitherMark
	}
	_, comma := normalizeNumber(buffer[:0], cell, ',')
	switch {
	case point && comma && hasComma:
		return commaOrThousands
	case point && comma:
		return pointOrThousands
	case point:
		return pointOnly
	case comma:
		return commaOnly
	}
	return notNumber
}

// parseNumber reads a cell whose decimal mark is a comma or else a point.
func parseNumber(cell []byte, decimal byte) (float64, bool) {
	if decimal != ',' {
		decimal = '.'
	}
	// Up to 15 digits both operands are exact, so the quotient is correctly rounded.
	if p, plain := readPlain(cell); plain && p.whole+p.decimals <= 15 && (decimal == '.' || !p.point) {
		x := float64(p.digits) / math.Pow10(p.decimals)
		if p.negative {
			x = -x
		}
		return x, true
	}
	var buffer [40]byte
	plain, ok := normalizeNumber(buffer[:0], cell, decimal)
	if !ok {
		return 0, false
	}
	// The only error left is overflow, which gives an infinity for a study to refuse.
	x, _ := strconv.ParseFloat(string(plain), 64)
	return x, true
}

// normalizeNumber appends cell to plain in Go's syntax, if it is a number.
func normalizeNumber(plain, cell []byte, decimal byte) ([]byte, bool) {
	if rest, minus := bytes.CutPrefix(cell, []byte("−")); minus {
		plain, cell = append(plain, '-'), rest
	} else if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		plain, cell = append(plain, cell[0]), cell[1:]
	}
	digits := countDigits(cell)
	if digits == 0 && (bytes.EqualFold(cell, []byte("inf")) || bytes.EqualFold(cell, []byte("infinity"))) {
		return append(plain, "inf"...), true
	}
	grouped := digits >= 1 && digits <= 3 && cell[0] != '0'
	plain, cell = append(plain, cell[:digits]...), cell[digits:]
	for grouped {
		mark := groupMarkLength(cell, decimal)
		if grouped = mark > 0 && countDigits(cell[mark:]) == 3; grouped {
			plain, cell = append(plain, cell[mark:mark+3]...), cell[mark+3:]
		}
	}
	if len(cell) > 0 && cell[0] == decimal {
		n := countDigits(cell[1:])
		plain, cell, digits = append(append(plain, '.'), cell[1:1+n]...), cell[1+n:], digits+n
	}
	if len(cell) > 1 && (cell[0] == 'e' || cell[0] == 'E') {
		exponent := cell[1:]
		if exponent[0] == '+' || exponent[0] == '-' {
			exponent = exponent[1:]
		}
		return append(plain, cell...), digits > 0 && len(exponent) > 0 && countDigits(exponent) == len(exponent)
	}
	return plain, digits > 0 && len(cell) == 0
}

func countDigits(b []byte) int {
	n := 0
	for n < len(b) && b[n]-'0' < 10 {
		n++
	}
	return n
}

var spaceMarks = [][]byte{[]byte("\u00a0"), []byte("\u202f"), []byte("\u2009"), []byte("’")}

func groupMarkLength(b []byte, decimal byte) int {
	if len(b) == 0 || b[0] == decimal {
		return 0
	}
	if b[0] == '.' || b[0] == ',' || b[0] == ' ' || b[0] == '\'' {
		return 1
	}
	for _, mark := range spaceMarks {
		if bytes.HasPrefix(b, mark) {
			return len(mark)
		}
	}
	return 0
}

// needsSpelling reports whether a number would lose something as a float64:
// the leading zeros of a code, or the last digits of a long identifier.
func needsSpelling(cell []byte) bool {
	return len(cell) > 1 && (cell[0] == '0' || len(cell) > 15) && countDigits(cell) == len(cell)
}
