package store

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// textFor is a user's value as [Column.Text] would write it, if it is a
// label or the number that a date is stored as.
func (c *Column) textFor(value string) (string, error) {
	if c.Scale.Part != "" {
		if x, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(x) {
			return cmp.Or(c.Scale.Text(x), value), nil
		}
		return value, nil
	}

	code, err := c.ValueLabels.Code(value)
	if err != nil {
		return "", fmt.Errorf("in column %s, %w", say.Quote(c.Name), err)
	}
	return code, nil
}

// A Matcher compares a column's cells with a value that a user named.
type Matcher struct {
	column *Column
	// folded is the value under the function fold.
	folded string
	fold   func(string) string
	// part is set if the column holds dates and the value is one, which is then in days.
	part calendar.Part
	days float64
}

// MatcherOf prepares a value, which may be a label, for comparison with the column's cells.
func (c *Column) MatcherOf(value string) (Matcher, error) {
	text, err := c.textFor(value)
	text = c.inLogicalTerms(text)
	if x, unit := calendar.ParseDuration(text); c.Kind == Numeric && c.Unit != "" && unit != "" {
		// The cells were once written so, as "4 weeks".
		if unit != c.Unit {
			x = unit.Convert(x, c.Unit)
		}
		text = say.Exact(x)
	}
	m := Matcher{column: c, folded: fold.Value(text), fold: fold.Value}

	spelling := fold.Spelling(text)
	isSpelled := func(level string) bool { return fold.Spelling(level) == spelling }
	if c.Kind == Text && isFraction(text) && slices.ContainsFunc(c.Texts, isSpelled) {
		m.folded, m.fold = spelling, fold.Spelling
	}

	// A date that reads two ways is matched by its text alone.
	dayFirst, part, isDate := calendar.Parse(text, calendar.DayFirst)
	monthFirst, _, _ := calendar.Parse(text, calendar.MonthFirst)
	if stated, _, ok := calendar.Parse(text, calendar.StatedMonthFirst); ok && stated != dayFirst &&
		slices.Contains(c.Texts, text) {
		monthFirst = stated
	}
	if c.IsDate() && isDate && dayFirst == monthFirst {
		m.part, m.days = part, dayFirst
	}
	return m, err
}

// Matches reports whether a row holds the value.
func (m Matcher) Matches(row int) bool {
	if m.part != "" {
		date, err := m.column.Date(row)
		days := date
		if m.part == calendar.Date {
			days = math.Floor(days)
		}
		if err == nil && days == m.days {
			return true
		}
	}

	if m.column.Kind == Numeric {
		x := m.column.Numbers[row]
		if typed := decimal.AsTyped(x); !math.IsNaN(x) && typed != x && say.Exact(typed) == m.folded {
			return true
		}
	}
	return m.fold(m.column.Text(row)) == m.folded
}

func isFraction(text string) bool {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return err == nil && x != math.Trunc(x)
}

// FindLevel gives the place of a user's value among a column's levels, or -1. It prefers
// 1.10 to 1.1 if that is how the value is spelled, and takes TRUE for 1 in a column of nothing else.
func FindLevel(levels []string, value string) int {
	for _, key := range []func(string) string{fold.Spelling, fold.Value} {
		wanted := key(value)
		if k := slices.IndexFunc(levels, func(level string) bool { return key(level) == wanted }); k >= 0 {
			return k
		}
	}

	wanted, ok := bitOf(value)
	if !ok || slices.ContainsFunc(levels, isNoBit) {
		return -1
	}
	return slices.IndexFunc(levels, func(level string) bool { x, _ := bitOf(level); return x == wanted })
}

// FillBlanks puts a value in the empty cells of a column that arrived with its type.
// A special missing value is not empty.
func (c *Column) FillBlanks(value []byte) error {
	if len(value) == 0 {
		return nil
	}

	if c.Kind != Numeric {
		code := slices.Index(c.Texts, string(value))
		if code < 0 {
			code, c.Texts = len(c.Texts), append(c.Texts, string(value))
		}
		for row := range c.Codes {
			if c.Missing(row) {
				c.Codes[row] = int32(code)
			}
		}
		return nil
	}

	code, err := c.textFor(string(value))
	x, isNumber := decimal.ParseWith([]byte(code), '.')
	if err != nil || !isNumber {
		return fmt.Errorf("column %s is numeric, so its blanks cannot stand for %s; "+
			"give a number (ReadOptions.Blank, --blank)", say.Quote(c.Name), say.Quote(string(value)))
	}
	for row := range c.Numbers {
		if math.IsNaN(c.Numbers[row]) && c.MissingCode(row) == "" {
			c.Numbers[row] = x
		}
	}
	return nil
}

// AllMissing reports whether the column has no value at all.
func (c *Column) AllMissing() bool {
	for i := range c.Len() {
		if !c.Missing(i) {
			return false
		}
	}
	return true
}

// TypeName is the column's type as a user sees it.
func (c *Column) TypeName() string {
	switch part := c.numbering().Part; {
	case c.Kind == Mixed && !c.IsDate():
		return "mixed"
	case part != "":
		return string(part)
	case c.Kind == Numeric:
		return "number"
	}
	return "text"
}

// Position is where a row's value lies among the numbers or dates, or NaN if it is neither.
func (c *Column) Position(row int) float64 {
	switch {
	case c.Kind == Numeric:
		return c.Numbers[row]
	case c.Faults != nil && c.Faults[row] != NoFault:
	case c.Written != nil && c.Written.Doubt == nil:
		return c.Written.Days[row]
	case c.Unit != "" && !c.Missing(row):
		if x, err := c.parseDuration(row); err == nil {
			return x
		}
	case c.Kind == Mixed && c.Written == nil:
		if x, isNumber := decimal.ParseWith([]byte(c.Text(row)), c.Decimal); isNumber {
			return x
		}
	}
	return math.NaN()
}

var isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

// ISOText is [Column.Text], but with ISO 8601 for a date that the file wrote in another way.
func (c *Column) ISOText(row int) string {
	text := c.Text(row)
	if c.Written == nil || math.IsNaN(c.Position(row)) || isoDate.MatchString(text) {
		return text
	}

	scale := c.numbering()
	return scale.Text(scale.Number(c.Written.Days[row]))
}
