package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Kind is the type in which a column's values are held. Dates may be held in either; see [Column.IsDate].
type Kind string

// The kinds of column.
const (
	Numeric Kind = "numeric"
	Text    Kind = "text"
	// Mixed is text that was probably meant as numbers: a stray "<0.1" among
	// them, or an ambiguous "1,234". [Column.Floats] says which cell is at fault.
	Mixed Kind = "mixed"
)

// goType is the type that a column had in gota, and takes again on its way back.
type goType int

const (
	inferredType goType = iota
	floatType
	boolType
)

// A Column is a named run of numbers or texts, any of which may be missing.
type Column struct {
	name, label string
	kind        Kind
	goType      goType
	places      *places
	consulted   bool

	// numbers holds a Numeric column, with NaN for missing.
	numbers []float64
	// spellings holds, where set, what a number cannot: leading zeros, long
	// identifiers, and the codes of special missing values.
	spellings []string
	// scale is set if the numbers stand for dates or times, and valueLabels if they are labelled codes.
	scale       calendar.Scale
	valueLabels store.Labels

	// codes is nil for a Numeric column, and holds any other as indexes into levels or -1 for missing.
	codes  []int32
	levels []string
	// written is set if the texts are dates.
	written *writtenDates
	// serials is set if those dates came from a workbook, whose numbers they keep.
	serials calendar.Scale
	// faults is set if some cells of a sheet are not what they seem; see [Column.Fault].
	faults []cellFault
	// unreadable overrides the search for a stray cell as the error of Floats.
	unreadable error
	// decimal is the mark under which the texts are read as numbers: a comma, or else a point.
	decimal byte
}

// Numbers makes a numeric column from a copy of values, in which NaN is missing.
func Numbers(name string, values []float64) *Column {
	return &Column{name: name, kind: Numeric, numbers: slices.Clone(values)}
}

// Texts makes a text column, in which "" is missing.
func Texts(name string, values []string) *Column {
	b := newColumnBuilder(name, Text, len(values))
	for _, v := range values {
		b.addText([]byte(v))
	}

	c := b.finish()
	c.findDates("")
	return c
}

// Name is the column's name.
func (c *Column) Name() string { return c.name }

// Label is the description that its file gave the column, or "".
func (c *Column) Label() string { return c.label }

// Kind is the type of the column's values.
func (c *Column) Kind() Kind { return c.kind }

// Consulted reports whether a [Frame.Filter] or [Frame.Derive] has read the column's numbers or dates.
// A study looks for codes for missing in such columns too.
func (c *Column) Consulted() bool { return c.consulted }

// Len is the number of rows.
func (c *Column) Len() int { return len(c.numbers) + len(c.codes) }

// Missing reports whether a row, counted from 0, has no value.
func (c *Column) Missing(row int) bool {
	if c.codes == nil {
		return math.IsNaN(c.numbers[row])
	}
	return c.codes[row] < 0
}

// MissingCode is the code of a special missing value, such as SAS's ".A", or "".
func (c *Column) MissingCode(row int) string {
	if c.spellings == nil || !c.Missing(row) {
		return ""
	}
	return c.spellings[row]
}

// Text is a row's value as text, or "" if it is missing. Dates and times that
// were stored as numbers are written in ISO 8601.
func (c *Column) Text(row int) string {
	switch {
	case c.Missing(row):
		return ""
	case c.kind != Numeric:
		return c.levels[c.codes[row]]
	case c.spellings != nil && c.spellings[row] != "":
		return c.spellings[row]
	case c.scale.Part != "":
		return cmp.Or(c.scale.Text(c.numbers[row]), say.Exact(c.numbers[row]))
	}
	return say.Exact(c.numbers[row])
}

// Float is a row's value as a number, or NaN if it is missing. The error names
// a cell that is not a number. A date gives Excel's serial number if it came from a
// workbook, and otherwise SAS's; [Column.Date] is the same for all.
func (c *Column) Float(row int) (float64, error) {
	if c.codes == nil {
		return c.numbers[row], nil
	}
	return c.parse(row)
}

// parse reads a row of a Text or Mixed column as a number.
func (c *Column) parse(row int) (float64, error) {
	if err := c.Fault(row); err != nil {
		return 0, err
	}

	switch {
	case c.Missing(row):
		return math.NaN(), nil
	case c.unreadable != nil:
		return 0, c.unreadable
	case c.written != nil:
		date, err := c.Date(row)
		return c.numbering().Number(float64(date)), err
	}

	x, ok := parseNumber([]byte(c.Text(row)), c.decimal)
	if !ok {
		return 0, fmt.Errorf("%s: column %s holds %s, which is not a number; "+
			"correct the cell or list the value as missing (ReadOptions.Missing, --na)",
			c.Where(row), say.Quote(c.name), say.Quote(c.Text(row)))
	}
	return x, nil
}

// Floats returns every row as [Column.Float] does, in a new slice.
func (c *Column) Floats() ([]float64, error) {
	if c.kind == Numeric {
		return slices.Clone(c.numbers), nil
	}

	values := make([]float64, c.Len())
	for i := range values {
		x, err := c.Float(i)
		if err != nil {
			return nil, err
		}
		values[i] = x
	}
	return values, nil
}

// Levels lists the distinct values in order of appearance, and gives for each
// row the index of its value, or -1 if it is missing. Values that differ only in
// case or padding are one level, under their first spelling.
func (c *Column) Levels() (levels []string, codes []int32) {
	byFoldedText := make(map[string]int32, min(len(c.levels), c.Len()))
	lookUp := func(row int) int32 {
		text := c.Text(row)
		key := fold.Value(text)
		code, known := byFoldedText[key]
		if !known {
			code = int32(len(levels))
			byFoldedText[key] = code
			levels = append(levels, text)
		}
		return code
	}

	// Folding is slow, so each stored text or number is folded once.
	byText := slices.Repeat([]int32{missingLevel}, len(c.levels))
	byNumber := map[float64]int32{}
	codes = make([]int32, c.Len())
	for i := range codes {
		switch {
		case c.Missing(i):
			codes[i] = missingLevel
		case c.kind != Numeric:
			if byText[c.codes[i]] == missingLevel {
				byText[c.codes[i]] = lookUp(i)
			}
			codes[i] = byText[c.codes[i]]
		case c.spellings != nil:
			// Two long identifiers may be stored as one number.
			codes[i] = lookUp(i)
		default:
			code, known := byNumber[c.numbers[i]]
			if !known {
				code = lookUp(i)
				byNumber[c.numbers[i]] = code
			}
			codes[i] = code
		}
	}
	return levels, codes
}

// Where says where a row came from, such as "trial.csv line 17".
func (c *Column) Where(row int) string { return c.places.describe(row) }

// renamed is the column under another name. The two share their values.
func (c *Column) renamed(name string) *Column {
	other := *c
	other.name = name
	return &other
}

// takeRows picks rows from every column; row -1 is missing.
func takeRows(columns []*Column, rows []int) []*Column {
	taken := make([]*Column, len(columns))
	shared := map[*places]*places{}
	for j, c := range columns {
		if shared[c.places] == nil {
			shared[c.places] = c.places.take(rows)
		}

		t := *c
		t.places = shared[c.places]
		t.numbers = pick(c.numbers, rows, math.NaN())
		t.spellings = pick(c.spellings, rows, "")
		t.codes = pick(c.codes, rows, missingLevel)
		t.faults = pick(c.faults, rows, noFault)
		t.written = c.written.take(rows)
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
