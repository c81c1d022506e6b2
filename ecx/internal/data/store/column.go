// Package store holds the values of one column, and where each came from. The readers fill a
// [Column], and package frame gives users a view of it that never changes.
package store

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Kind is the type in which a column's values are held. See frame.Kind.
type Kind string

// The kinds of column.
const (
	Numeric Kind = "numeric"
	Text    Kind = "text"
	Mixed   Kind = "mixed"
)

// goType is the type that a column had in gota, and takes again on its way back.
type goType int

// The types that a column keeps for gota.
const (
	InferredType goType = iota
	FloatType
	BoolType
)

// A Column is a named run of numbers or texts, any of which may be missing.
type Column struct {
	Name, Label string
	Kind        Kind
	GoType      goType
	Places      *Places
	Consulted   bool

	// Numbers holds a Numeric column, with NaN for missing.
	Numbers []float64
	// Spellings holds, where set, what a number cannot: leading zeros, long
	// identifiers, and the codes of special missing values.
	Spellings []string
	// Scale is set if the numbers stand for dates or times, and valueLabels if they are labelled codes.
	Scale       calendar.Scale
	ValueLabels Labels
	// Unit is set if the values are durations.
	Unit calendar.Unit
	// Factor is set if the numbers are the levels of a factor of R.
	Factor bool

	// Codes is nil for a Numeric column, and holds any other as indexes into levels or -1 for missing.
	Codes []int32
	Texts []string
	// Written is set if the texts are dates.
	Written *WrittenDates
	// Writing is what had to be settled in reading any dates that the file held as text.
	Writing calendar.Writing
	// Serials is set if those dates came from a workbook, whose numbers they keep.
	Serials calendar.Scale
	// Faults is set if some cells of a sheet are not what they seem; see [Column.Fault].
	Faults []CellFault
	// Unreadable overrides the search for a stray cell as the error of Floats.
	Unreadable error
	// Decimal is the mark under which the texts are read as numbers: a comma, or else a point.
	Decimal byte
}

// OfTexts makes a text column, in which "" is missing.
func OfTexts(name string, values []string) *Column {
	b := NewBuilder(name, Text, len(values))
	for _, v := range values {
		b.AddText([]byte(v))
	}

	c := b.Finish()
	c.FindDates("", 0)
	return c
}

// Len is the number of rows.
func (c *Column) Len() int { return len(c.Numbers) + len(c.Codes) }

// Missing reports whether a row, counted from 0, has no value.
func (c *Column) Missing(row int) bool {
	if c.Codes == nil {
		return math.IsNaN(c.Numbers[row])
	}
	return c.Codes[row] < 0
}

// MissingCode is the code of a special missing value, such as SAS's ".A", or "".
func (c *Column) MissingCode(row int) string {
	if c.Spellings == nil || !c.Missing(row) {
		return ""
	}
	return c.Spellings[row]
}

// Text is a row's value as text. See frame.Column.Text.
func (c *Column) Text(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.Kind != Numeric:
		return c.Texts[c.Codes[row]]
	case c.Spellings != nil && c.Spellings[row] != "":
		return c.Spellings[row]
	case c.Scale.Part != "":
		return cmp.Or(c.Scale.Text(c.Numbers[row]), say.Exact(c.Numbers[row]))
	}
	return say.Exact(c.Numbers[row])
}

// Float is a row's value as a number. See frame.Column.Float.
func (c *Column) Float(row int) (float64, error) {
	if c.Codes == nil {
		return c.Numbers[row], nil
	}
	return c.parse(row)
}

// Floats gives every row as [Column.Float] does, in a new slice.
func (c *Column) Floats() ([]float64, error) {
	if c.Codes == nil {
		return slices.Clone(c.Numbers), nil
	}

	numbers := make([]float64, c.Len())
	for row := range numbers {
		x, err := c.parse(row)
		if err != nil {
			return nil, err
		}
		numbers[row] = x
	}
	return numbers, nil
}

// parse reads a row of a Text or Mixed column as a number.
func (c *Column) parse(row int) (float64, error) {
	if err := c.Fault(row); err != nil {
		return 0, err
	}

	switch {
	case c.Missing(row):
		return math.NaN(), nil
	case c.Unreadable != nil:
		return 0, c.Unreadable
	case c.Written != nil:
		date, err := c.Date(row)
		return c.numbering().Number(date), err
	case c.Unit != "":
		return c.parseDuration(row)
	}

	x, ok := decimal.ParseWith([]byte(c.Text(row)), c.Decimal)
	if !ok && c.Kind == Text {
		x, ok = truthOf(c.Text(row))
	}

	remedy := "correct the cell or list the value as missing (ReadOptions.Missing, --na)"
	switch {
	case ok:
		return x, nil
	case calendar.LacksCentury(c.Text(row)):
		return c.Date(row) // whose error names the remedy
	case unreadDuration.MatchString(c.Text(row)):
		remedy = "it is a time or a duration, so write it as a number in one unit, such as days"
	case limit.MatchString(c.Text(row)):
		remedy = "it is a limit, so replace it with the number to use, or select rows by listing their values. " +
			"To list it as missing (ReadOptions.Missing, --na) would drop the patients at one end of the range"
	}
	return 0, fmt.Errorf("%s: column %s holds %s, which is not a number; %s",
		c.Where(row), say.Quote(c.Name), say.Quote(c.Text(row)), remedy)
}

// limit matches such as <0.1 and 3+.
var limit = regexp.MustCompile(`^([<>≤≥]=? ?-?[\d.,]+|[\d.,]+ ?\+)$`)

// unreadDuration matches ISO 8601's P12D, and 36:00:00.
var unreadDuration = regexp.MustCompile(`^(P(T?[\d.]+[YMWDHS])+|\d+:\d\d:\d\d)$`)

// Levels lists the distinct values, and numbers each row's. See frame.Column.Levels.
func (c *Column) Levels() (levels []string, codes []int32) {
	foldLevel := fold.Value
	if c.Kind == Text {
		foldLevel = fold.Spelling
	}

	byFoldedText := make(map[string]int32, min(len(c.Texts), c.Len()))
	lookUp := func(row int) int32 {
		text := c.Text(row)
		key := foldLevel(text)
		code, known := byFoldedText[key]
		if !known {
			code = int32(len(levels))
			byFoldedText[key] = code
			levels = append(levels, text)
		}
		return code
	}

	// Folding is slow, so each stored text or number is folded once.
	byText := slices.Repeat([]int32{MissingLevel}, len(c.Texts))
	byNumber, byDigit := map[float64]int32{}, slices.Repeat([]int32{MissingLevel}, 10)
	codes = make([]int32, c.Len())
	for i := range codes {
		switch {
		case c.Missing(i):
			codes[i] = MissingLevel
		case c.Kind != Numeric:
			if byText[c.Codes[i]] == MissingLevel {
				byText[c.Codes[i]] = lookUp(i)
			}
			codes[i] = byText[c.Codes[i]]
		case c.Spellings != nil:
			// Two long identifiers may be stored as one number.
			codes[i] = lookUp(i)
		case isDigit(c.Numbers[i]):
			digit := int(c.Numbers[i])
			if byDigit[digit] == MissingLevel {
				byDigit[digit] = lookUp(i)
			}
			codes[i] = byDigit[digit]
		default:
			code, known := byNumber[c.Numbers[i]]
			if !known {
				code = lookUp(i)
				byNumber[c.Numbers[i]] = code
			}
			codes[i] = code
		}
	}
	return levels, codes
}

// isDigit picks out the usual codes of an arm, a source or an event, which a map would be slow to find.
func isDigit(x float64) bool { return uint(int(x)) < 10 && float64(int(x)) == x }

// Where says where a row came from, such as "trial.csv line 17".
func (c *Column) Where(row int) string { return c.Places.Describe(row) }

// Renamed is the column under another name. The two share their values.
func (c *Column) Renamed(name string) *Column {
	other := *c
	other.Name = name
	return &other
}

// TakeRows picks rows from every column; row -1 is missing.
func TakeRows(columns []*Column, rows []int) []*Column {
	taken := make([]*Column, len(columns))
	shared := map[*Places]*Places{}
	for j, c := range columns {
		if shared[c.Places] == nil {
			shared[c.Places] = c.Places.take(rows)
		}

		t := *c
		t.Places = shared[c.Places]
		t.Numbers = pick(c.Numbers, rows, math.NaN())
		t.Spellings = pick(c.Spellings, rows, "")
		t.Codes = pick(c.Codes, rows, MissingLevel)
		t.Faults = pick(c.Faults, rows, NoFault)
		t.Written = c.Written.take(rows)
		taken[j] = &t
	}
	return taken
}

// pick gives the values at rows, with missing for row -1. Nil stays nil.
func pick[T any](values []T, rows []int, missing T) []T {
	if values == nil {
		return nil
	}

	picked := make([]T, len(rows))
	for i, row := range rows {
		if row >= 0 {
			picked[i] = values[row]
		} else {
			picked[i] = missing
		}
	}
	return picked
}

// NamesOf lists those of some columns.
func NamesOf(columns []*Column) []string {
	names := make([]string, len(columns))
	for j, c := range columns {
		names[j] = c.Name
	}
	return names
}

// Find looks for a name as it is spelled, and then by its fold. Its errors call the columns subject.
func Find(columns []*Column, subject, name string) (*Column, error) {
	for _, c := range columns {
		if c.Name == name {
			return c, nil
		}
	}

	var match *Column
	folded := fold.Name(name)
	for _, c := range columns {
		if fold.Name(c.Name) != folded {
			continue
		}
		if match != nil {
			return nil, fmt.Errorf("%s: %s could be column %s or %s; spell it exactly",
				subject, say.Quote(name), say.Quote(match.Name), say.Quote(c.Name))
		}
		match = c
	}

	if match == nil {
		return nil, fmt.Errorf("%s has no column %s; %s",
			subject, say.Quote(name), fold.Choices(name, NamesOf(columns)))
	}
	return match, nil
}
