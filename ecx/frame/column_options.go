package frame

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file holds the options that are for named columns, and what every format does last.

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
func (o ReadOptions) blankFor(column string) []byte {
	values := forColumn(o.Blank, column)
	if values == nil {
		return nil
	}
	return []byte(values[0])
}

// fillBlanks puts a value in the empty cells of a column that arrived with its type.
// A special missing value is not empty.
func (c *Column) fillBlanks(value []byte) error {
	if len(value) == 0 {
		return nil
	}

	if c.kind != Numeric {
		code := slices.Index(c.levels, string(value))
		if code < 0 {
			code, c.levels = len(c.levels), append(c.levels, string(value))
		}
		for row := range c.codes {
			if c.Missing(row) {
				c.codes[row] = int32(code)
			}
		}
		return nil
	}

	code, err := c.textFor(string(value))
	x, isNumber := parseNumber([]byte(code), '.')
	if err != nil || !isNumber {
		return fmt.Errorf("column %s is numeric, so its blanks cannot stand for %s; "+
			"give a number (ReadOptions.Blank, --blank)", say.Quote(c.name), say.Quote(string(value)))
	}
	for row := range c.numbers {
		if math.IsNaN(c.numbers[row]) && c.MissingCode(row) == "" {
			c.numbers[row] = x
		}
	}
	return nil
}

// applyToTyped applies the options to a column that arrived with its type.
func (o ReadOptions) applyToTyped(c *Column) error {
	// Blanks go first, so that a code for missing is not taken for one.
	if err := c.fillBlanks(o.blankFor(c.name)); err != nil {
		return err
	}
	o.missingRuleFor(c.name).blank(c)
	return nil
}

// finishFrame finds the dates among newly read columns, and says what the options did to named ones.
func (o ReadOptions) finishFrame(name string, columns []*Column, notes []string) (*Frame, error) {
	f, err := newFrame(name, columns, notes)
	if err != nil {
		return nil, err
	}

	for _, c := range columns {
		if !o.isVerbatim(c.name) {
			c.findDates(o.DateOrder)
		}
		if value := o.blankFor(c.name); value != nil {
			f.notes = append(f.notes, fmt.Sprintf("Blank cells of column %s were read as %s.",
				say.Quote(c.name), say.Quote(string(value))))
		}
	}

	for _, column := range slices.Concat(slices.Sorted(maps.Keys(o.MissingIn)), slices.Sorted(maps.Keys(o.Blank))) {
		isNamed := func(c *Column) bool { return fold.Name(c.name) == fold.Name(column) }
		if !slices.ContainsFunc(columns, isNamed) {
			f.notes = append(f.notes, fmt.Sprintf(
				"There is no column %s for the missing or blank values that were given.", say.Quote(column)))
		}
	}
	return f, nil
}
