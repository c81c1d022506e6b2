package frame

import (
	"maps"
	"slices"
	"time"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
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

// A Column is a named run of numbers or texts, any of which may be missing.
type Column struct{ data store.Column }

// Numbers makes a numeric column from a copy of values, in which NaN is missing.
func Numbers(name string, values []float64) *Column {
	return &Column{store.Column{Name: name, Kind: store.Numeric, Numbers: slices.Clone(values)}}
}

// Texts makes a text column, in which "" is missing.
func Texts(name string, values []string) *Column { return &Column{*store.OfTexts(name, values)} }

// Name is the column's name.
func (c *Column) Name() string { return c.data.Name }

// Label is the description that its file gave the column, or "".
func (c *Column) Label() string { return c.data.Label }

// Kind is the type of the column's values.
func (c *Column) Kind() Kind { return Kind(c.data.Kind) }

// Consulted reports whether a [Frame.Filter] or [Frame.Derive] has read the column's numbers or dates.
// A study looks for codes for missing in such columns too.
func (c *Column) Consulted() bool { return c.data.Consulted }

// Len is the number of rows.
func (c *Column) Len() int { return c.data.Len() }

// Missing reports whether a row, counted from 0, has no value.
func (c *Column) Missing(row int) bool { return c.data.Missing(row) }

// MissingCode is the code of a special missing value, such as SAS's ".A", or "".
func (c *Column) MissingCode(row int) string { return c.data.MissingCode(row) }

// Text is a row's value as text, or "" if it is missing. Dates and times that
// were stored as numbers are written in ISO 8601.
func (c *Column) Text(row int) string { return c.data.Text(row) }

// Float is a row's value as a number, or NaN if it is missing. The error names
// a cell that is not a number. TRUE is 1, and "12 weeks" is 12. A date gives Excel's serial number if it came from a
// workbook, and otherwise SAS's; [Column.Date] is the same for all.
func (c *Column) Float(row int) (float64, error) { return c.data.Float(row) }

// Floats returns every row as [Column.Float] does, in a new slice.
func (c *Column) Floats() ([]float64, error) { return c.data.Floats() }

// Levels lists the distinct values in order of appearance, and gives for each
// row the index of its value, or -1 if it is missing. Values that differ only in
// case or padding are one level, under their first spelling.
func (c *Column) Levels() (levels []string, codes []int32) { return c.data.Levels() }

// Where says where a row came from, such as "trial.csv line 17".
func (c *Column) Where(row int) string { return c.data.Where(row) }

// ValueLabels gives the label that a Stata file has for each code, such as "Placebo"
// for "0", or nil. The column holds the codes. Wherever a value is named, its label may stand for it.
func (c *Column) ValueLabels() map[string]string { return maps.Clone(c.data.ValueLabels) }

// Fault is an error if a row's cell is not the value that it seems to be: a spreadsheet's
// error such as #VALUE!, a formula with no stored value, or a date or percent among plain
// numbers. [Column.Float] gives the same error; ask for it before using a cell's text.
func (c *Column) Fault(row int) error { return c.data.Fault(row) }

// A Date counts days from the start of 1970, as R's dates do, with any time of day as a fraction.
// It is the same from every format. Dates compare with < and ==, and their difference is in days.
// A missing one is NaN, with which every comparison but != is false.
type Date float64

// NewDate is the start of a day.
func NewDate(year int, month time.Month, day int) Date { return Date(calendar.DayOf(year, month, day)) }

// String writes the date in ISO 8601, or "" if it is missing.
func (d Date) String() string { return calendar.ISO(float64(d)) }

// IsDate reports whether the column holds dates, with or without a time of day.
// Its [Column.Kind] says only how the file stored them: as numbers or as text.
func (c *Column) IsDate() bool { return c.data.IsDate() }

// Date is a row's value as a date, or NaN if it is missing. The error names a cell that is not one.
func (c *Column) Date(row int) (Date, error) {
	days, err := c.data.Date(row)
	return Date(days), err
}
