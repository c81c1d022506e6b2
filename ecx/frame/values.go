package frame

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// ValueLabels gives the label that a Stata file has for each code, such as "Placebo"
// for "0", or nil. The column holds the codes. Wherever a value is named, its label may stand for it.
func (c *Column) ValueLabels() map[string]string { return maps.Clone(c.valueLabels) }

// takeNumbersFromLabels replaces codes by their labels, if those are other numbers, and reports whether it did.
// R and pandas store a factor of doses 10, 20 and 40 so, and its codes mean nothing.
func (c *Column) takeNumbersFromLabels() bool {
	meant, differs := map[float64]float64{}, false
	for code, label := range c.valueLabels {
		x, _ := parseNumber([]byte(code), '.')
		number, err := strconv.ParseFloat(label, 64)
		if err != nil || math.IsNaN(number) {
			return false
		}
		meant[x], differs = number, differs || number != x
	}

	lacksLabel := func(x float64) bool {
		_, labelled := meant[x]
		return !labelled && !math.IsNaN(x)
	}
	if !differs || slices.ContainsFunc(c.numbers, lacksLabel) {
		return false
	}

	for row, x := range c.numbers {
		if !math.IsNaN(x) {
			c.numbers[row] = meant[x]
		}
	}
	c.valueLabels = nil
	return true
}

// textFor is a user's value as [Column.Text] would write it, if it is a
// label or the number that a date is stored as.
func (c *Column) textFor(value string) (string, error) {
	if c.scale.Part != "" {
		if x, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(x) {
			return cmp.Or(c.scale.Text(x), value), nil
		}
		return value, nil
	}

	code, err := c.valueLabels.Code(value)
	if err != nil {
		return "", fmt.Errorf("in column %s, %w", say.Quote(c.name), err)
	}
	return code, nil
}

// A matcher compares a column's cells with a value that a user named.
type matcher struct {
	column *Column
	folded string
	// part is set if the column holds dates and the value is one, which is then in days.
	part calendar.Part
	days float64
}

func (c *Column) matcherOf(value string) (matcher, error) {
	text, err := c.textFor(value)
	m := matcher{column: c, folded: fold.Value(text)}

	// A date that reads two ways is matched by its text alone.
	dayFirst, part, isDate := calendar.Parse(text, calendar.DayFirst)
	monthFirst, _, _ := calendar.Parse(text, calendar.MonthFirst)
	if c.IsDate() && isDate && dayFirst == monthFirst {
		m.part, m.days = part, dayFirst
	}
	return m, err
}

// matches reports whether a row holds the value.
func (m matcher) matches(row int) bool {
	if m.part != "" {
		date, err := m.column.Date(row)
		days := float64(date)
		if m.part == calendar.Date {
			days = math.Floor(days)
		}
		if err == nil && days == m.days {
			return true
		}
	}

	if m.column.kind == Numeric {
		x := m.column.numbers[row]
		if typed := decimal.AsTyped(x); !math.IsNaN(x) && typed != x && say.Exact(typed) == m.folded {
			return true
		}
	}
	return fold.Value(m.column.Text(row)) == m.folded
}
