package frame

import (
	"math"
	"slices"
	"strings"
)

// This file holds the arithmetic that shows a row to be a summary of others.

// tableTotals describes some rows.
type tableTotals struct {
	rows    int
	columns []columnTotals
}

// columnTotals describes a column's cells in those rows.
type columnTotals struct {
	filled, withDigits, withSpaces, longest int

	numbers int
	sum     float64
	span    span
}

func newTableTotals(width int) *tableTotals {
	return &tableTotals{columns: slices.Repeat([]columnTotals{{span: emptySpan}}, width)}
}

func (t *tableTotals) add(cells [][]byte) {
	t.rows++
	for j, cell := range cells[:min(len(cells), len(t.columns))] {
		if len(cell) == 0 || isMissingByDefault(cell) {
			continue
		}

		c := &t.columns[j]
		c.filled++
		c.longest = max(c.longest, len(cell))
		if slices.ContainsFunc(cell, isDigit) {
			c.withDigits++
		}
		if slices.Contains(cell, ' ') {
			c.withSpaces++
		}

		if x, isNumber := roughValue(cell); isNumber {
			c.numbers++
			c.sum += x
			c.span.add(x)
		}
	}
}

// roughValue reads a number before its column's decimal mark is known.
func roughValue(cell []byte) (x float64, ok bool) {
	if x, ok := parseNumber(cell, '.'); ok && !slices.Contains(cell, ',') {
		return x, true
	}

	shape := shapeOf(cell)
	return likelyValue(cell, shape), shape.isNumber()
}

// An agreement compares a row's numbers with the statistics of their columns.
type agreement struct {
	numbers, agreeing int
	// telling counts those that a patient would hardly match by chance: a sum or
	// count beyond all the column's values, or a mean to many digits. sums counts the first.
	telling, sums int
}

// agrees reports whether most of the numbers are statistics, and addsUp whether they are sums too.
func (a agreement) agrees() bool { return 2*a.agreeing > a.numbers }
func (a agreement) addsUp() bool { return a.agrees() && a.sums > 0 }

// compare tries each number of a row as its column's sum, mean and count. A row of totals often has some of each.
func (t *tableTotals) compare(r record, s suspicion) agreement {
	const manyDigits = 1e-3

	var a agreement
	for j, cell := range r.cells[:min(len(r.cells), len(t.columns))] {
		x, isNumber := roughValue([]byte(cell))
		if !isNumber {
			continue
		}
		a.numbers++

		c, rounding := t.columns[j], roundingOf(cell, x)
		beyond := x < c.span.low || x > c.span.high
		// A sum may be the only number of its column that is large enough for a thousands separator.
		isSum := math.Abs(x-c.sum) <= rounding ||
			(shapeOf([]byte(cell)).hasTwoReadings() && math.Round(1000*x) == math.Round(c.sum))
		switch {
		case c.filled < 2:
			continue
		case c.numbers > 1 && (s == saysTotal || s == unlabelled) && isSum:
			if c.sum < c.span.low || c.sum > c.span.high {
				a.sums++
				a.telling++
			}
		case c.numbers > 1 && math.Abs(x-c.sum/float64(c.numbers)) <= rounding:
			if rounding < manyDigits*(c.span.high-c.span.low) || (s == saysMean && x != math.Floor(x)) {
				a.telling++
			}
		case s != unlabelled && x == float64(c.filled):
			if beyond {
				a.telling++
			}
		default:
			continue
		}
		a.agreeing++
	}
	return a
}

// roundingOf is how far a number may be from the value that it was rounded from.
func roundingOf(cell string, x float64) float64 {
	const arithmetic = 1e-9

	decimals := 0
	if mark := strings.LastIndexAny(cell, ".,"); mark >= 0 {
		decimals = countDigits([]byte(cell[mark+1:]))
	}
	return math.Pow10(-decimals)/2 + arithmetic*math.Abs(x)
}
