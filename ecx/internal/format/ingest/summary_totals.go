package ingest

import (
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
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
	span    Span
}

func newTableTotals(width int) *tableTotals {
	return &tableTotals{columns: slices.Repeat([]columnTotals{{span: EmptySpan}}, width)}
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
		if slices.ContainsFunc(cell, decimal.IsDigit) {
			c.withDigits++
		}
		if slices.Contains(cell, ' ') {
			c.withSpaces++
		}

		if x, isNumber := roughValue(cell); isNumber {
			c.numbers++
			c.sum += x
			c.span.Add(x)
		}
	}
}

// roughValue reads a number before its column's decimal mark is known.
func roughValue(cell []byte) (x float64, ok bool) {
	if x, ok := decimal.ParseWith(cell, '.'); ok && !slices.Contains(cell, ',') {
		return x, true
	}

	shape := decimal.ShapeOf(cell)
	return decimal.LikelyValue(cell, shape), shape.IsNumber()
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
func (t *tableTotals) compare(r Record, s suspicion) agreement {
	const manyDigits = 1e-3

	var a agreement
	for j, cell := range r.Cells[:min(len(r.Cells), len(t.columns))] {
		x, isNumber := roughValue([]byte(cell))
		if !isNumber {
			continue
		}
		a.numbers++

		c, rounding := t.columns[j], roundingOf(cell, x)
		beyond := x < c.span.Low || x > c.span.High
		// A sum may be the only number of its column that is large enough for a thousands separator.
		isSum := math.Abs(x-c.sum) <= rounding ||
			(decimal.ShapeOf([]byte(cell)).HasTwoReadings() && math.Round(1000*x) == math.Round(c.sum))
		switch {
		case c.filled < 2:
			continue
		case c.numbers > 1 && (s == saysTotal || s == unlabelled) && isSum:
			if c.sum < c.span.Low || c.sum > c.span.High {
				a.sums++
				a.telling++
			}
		case c.numbers > 1 && math.Abs(x-c.sum/float64(c.numbers)) <= rounding:
			if rounding < manyDigits*(c.span.High-c.span.Low) || (s == saysMean && x != math.Floor(x)) {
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
		decimals = decimal.CountDigits([]byte(cell[mark+1:]))
	}
	return math.Pow10(-decimals)/2 + arithmetic*math.Abs(x)
}

// A Span is the least and the greatest of some numbers.
type Span struct{ Low, High float64 }

// EmptySpan is that of no numbers.
var EmptySpan = Span{Low: math.Inf(1), High: math.Inf(-1)}

// Add widens the span to hold a number.
func (s *Span) Add(x float64) { s.Low, s.High = min(s.Low, x), max(s.High, x) }

// Padded adds zero values until there are at least n.
func Padded[T any](values []T, n int) []T {
	return append(values, make([]T, max(0, n-len(values)))...)
}
