// Package ingest is what the readers of all formats share: the options, the size limits and
// encodings, and the two ways to build columns, from stored types or from cells of text.
package ingest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// forColumn finds a column's entries in an option, whatever the case and spacing of its name.
func forColumn[T any](option map[string]T, column string) []T {
	var entries []T
	for _, name := range slices.Sorted(maps.Keys(option)) {
		if fold.Name(name) == fold.Name(column) {
			entries = append(entries, option[name])
		}
	}
	return entries
}

// blankFor is the value that an empty cell of the column stands for, or nil.
func (o Options) blankFor(column string) []byte {
	values := forColumn(o.Blank, column)
	if values == nil {
		return nil
	}
	return []byte(values[0])
}

// ApplyToTyped applies the options to a column that arrived with its type.
func (o Options) ApplyToTyped(c *store.Column) error {
	// Blanks go first, so that a code for missing is not taken for one.
	if err := c.FillBlanks(o.blankFor(c.Name)); err != nil {
		return err
	}
	o.missingRuleFor(c.Name).blank(c)
	return nil
}

// Options settle what a file leaves open. See frame.ReadOptions, from which they come.
type Options struct {
	Missing            []string
	MissingIn          map[string][]string
	Blank              map[string]string
	Verbatim           []string
	Delimiter, Decimal rune
	DateOrder          string
	Century            int
	Encoding           string
	HeaderLine         int
	Sheet              string
}

// Check refuses options that no file could satisfy.
func (o Options) Check() error {
	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is %q; use a point or a comma", o.Decimal)
	case o.Delimiter < 0 || o.Delimiter > '~' || strings.ContainsRune("\"\r\n", o.Delimiter):
		return fmt.Errorf("%q cannot be the delimiter; use one ASCII character other than a quote or a line end",
			o.Delimiter)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return fmt.Errorf("the order of dates is %q; use dmy or mdy", o.DateOrder)
	case o.HeaderLine < 0:
		return fmt.Errorf("the header line is %d; count lines from 1", o.HeaderLine)
	}
	return calendar.CheckCentury(o.Century)
}

// Finish finds the dates, durations and the like among newly read columns, and says what the options did.
func (o Options) Finish(columns []*store.Column) (notes []string) {
	for _, c := range columns {
		wasText := c.Kind != store.Numeric
		if !o.isVerbatim(c.Name) {
			c.FindDates(o.DateOrder, o.Century)
			c.FindDurations()
			c.FindLogical()
		}
		if unit := c.DurationUnit(); unit != "" {
			notes = append(notes, fmt.Sprintf("Column %s holds durations, which were read as numbers of %s.",
				say.Quote(c.Name), unit))
		}

		// The user's missing values may be numbers that the column has only now.
		if wasText && c.Kind == store.Numeric {
			o.missingRuleFor(c.Name).blank(c)
		}

		if value := o.blankFor(c.Name); value != nil {
			notes = append(notes, fmt.Sprintf("Blank cells of column %s were read as %s.",
				say.Quote(c.Name), say.Quote(string(value))))
		}
	}

	for _, column := range slices.Concat(slices.Sorted(maps.Keys(o.MissingIn)), slices.Sorted(maps.Keys(o.Blank))) {
		isNamed := func(c *store.Column) bool { return fold.Name(c.Name) == fold.Name(column) }
		if !slices.ContainsFunc(columns, isNamed) {
			notes = append(notes, fmt.Sprintf(
				"There is no column %s for the missing or blank values that were given.", say.Quote(column)))
		}
	}
	return append(notes, o.dateNotes(columns)...)
}
