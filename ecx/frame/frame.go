// Package frame holds a table of typed columns. It reads CSV, TSV, Excel, SAS, Stata,
// Dataset-JSON and Parquet files, and converts to and from gota data frames.
//
// A [Frame] never changes: [Frame.Filter], [Frame.Derive] and the like return a
// new one. Every cell remembers its file and line, for error messages.
package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Frame is a table of named columns of equal length.
type Frame struct {
	name    string
	columns []*Column
	notes   []string
}

// New makes a frame from columns made by [Numbers] and [Texts] or taken from other frames.
func New(columns ...*Column) (*Frame, error) {
	return newFrame("", slices.Clone(columns), nil)
}

// newFrame checks that the columns have distinct names and one length.
func newFrame(name string, columns []*Column, notes []string) (*Frame, error) {
	f := &Frame{name: name, columns: columns, notes: notes}
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no columns; give at least one", f.subject())
	}

	seen := make(map[string]int, len(columns))
	for j, c := range columns {
		if c == nil || strings.TrimSpace(c.name) == "" {
			return nil, fmt.Errorf("%s: column %d has no name; give it one", f.subject(), j+1)
		}

		first, repeated := seen[c.name]
		if repeated {
			return nil, fmt.Errorf("%s: duplicate column name %s (columns %d and %d); rename or remove one",
				f.subject(), say.Quote(c.name), first+1, j+1)
		}
		seen[c.name] = j

		if c.Len() != columns[0].Len() {
			return nil, fmt.Errorf("column %s has %d rows and column %s has %d; make them the same length",
				say.Quote(c.name), c.Len(), say.Quote(columns[0].name), columns[0].Len())
		}
	}
	return f, nil
}

// subject is what a message calls the frame.
func (f *Frame) subject() string {
	if f.name == "" {
		return "the frame"
	}
	return f.name
}

// Name is the file or data set that the frame came from, or "".
func (f *Frame) Name() string { return f.name }

// Named returns the frame under another name, which tables and figures show.
func (f *Frame) Named(name string) *Frame {
	return &Frame{name: name, columns: f.columns, notes: f.notes}
}

// Len is the number of rows.
func (f *Frame) Len() int {
	if len(f.columns) == 0 {
		return 0
	}
	return f.columns[0].Len()
}

// Names lists the columns in order.
func (f *Frame) Names() []string {
	names := make([]string, len(f.columns))
	for j, c := range f.columns {
		names[j] = c.name
	}
	return names
}

// Columns returns the columns in order.
func (f *Frame) Columns() []*Column { return slices.Clone(f.columns) }

// Notes says what was decided in reading the frame and which rows were removed since.
func (f *Frame) Notes() []string { return slices.Clone(f.notes) }

// notesWith is a copy of the frame's notes with more after them.
func (f *Frame) notesWith(more ...string) []string { return slices.Concat(f.notes, more) }

// Column finds a column by name. If no name matches exactly, case and the
// difference between space, dot and underscore are ignored.
func (f *Frame) Column(name string) (*Column, error) {
	if f == nil {
		return nil, errors.New("the frame is nil; check the error of the call that made it")
	}

	for _, c := range f.columns {
		if c.name == name {
			return c, nil
		}
	}

	var match *Column
	folded := fold.Name(name)
	for _, c := range f.columns {
		if fold.Name(c.name) != folded {
			continue
		}
		if match != nil {
			return nil, fmt.Errorf("%s: %s could be column %s or %s; spell it exactly",
				f.subject(), say.Quote(name), say.Quote(match.name), say.Quote(c.name))
		}
		match = c
	}

	if match == nil {
		return nil, fmt.Errorf("%s has no column %s; %s",
			f.subject(), say.Quote(name), fold.Choices(name, f.Names()))
	}
	return match, nil
}

// Select keeps the named columns, in the order given.
func (f *Frame) Select(names ...string) (*Frame, error) {
	columns := make([]*Column, len(names))
	for j, name := range names {
		c, err := f.Column(name)
		if err != nil {
			return nil, err
		}
		columns[j] = c
	}
	return newFrame(f.name, columns, f.notes)
}

// Rename gives one column a new name.
func (f *Frame) Rename(from, to string) (*Frame, error) {
	c, err := f.Column(from)
	if err != nil {
		return nil, err
	}

	columns := f.Columns()
	columns[slices.Index(columns, c)] = c.renamed(to)
	return newFrame(f.name, columns, f.notes)
}

// Head keeps the first n rows, or all if there are fewer.
func (f *Frame) Head(n int) *Frame {
	rows := make([]int, max(0, min(n, f.Len())))
	for i := range rows {
		rows[i] = i
	}
	return &Frame{name: f.name, columns: takeRows(f.columns, rows), notes: f.notes}
}
