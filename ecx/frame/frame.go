// Package frame holds a table of typed columns. It reads CSV, TSV, Excel, SAS, Stata,
// R, SPSS, Dataset-JSON and Parquet files, and converts to and from gota data frames.
//
// A [Frame] never changes: [Frame.Filter], [Frame.Derive] and the like return a
// new one. Every cell remembers its file and line, for error messages.
package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Frame is a table of named columns of equal length.
type Frame struct {
	name string
	// columns hold the values, and views are the same columns as users see them.
	columns []*store.Column
	views   []*Column

	notes, ignored []string
	filterings     []filterUse
}

// New makes a frame from columns made by [Numbers] and [Texts] or taken from other frames.
func New(columns ...*Column) (*Frame, error) {
	values := make([]*store.Column, len(columns))
	for j, c := range columns {
		if c != nil {
			values[j] = &c.data
		}
	}

	f, err := Frame{}.checked(values)
	if err == nil {
		f.views = slices.Clone(columns)
	}
	return f, err
}

// holding is a frame with the name and the history of f, and other columns.
func (f Frame) holding(columns []*store.Column) *Frame {
	kept := make(map[*store.Column]*Column, len(f.views))
	for j, view := range f.views {
		kept[f.columns[j]] = view
	}

	views := make([]*Column, len(columns))
	for j, c := range columns {
		if views[j] = kept[c]; views[j] == nil {
			views[j] = &Column{*c}
		}
	}
	f.columns, f.views = columns, views
	return &f
}

// keeping is the frame with only some of its rows, a count of the rest, and notes that say why.
func (f Frame) keeping(rows []int, notes ...string) *Frame {
	f.notes, f.filterings = f.notesWith(notes...), f.filteredTo(rows, nil, "")
	return f.holding(store.TakeRows(f.columns, rows))
}

// checked is [Frame.holding], if the columns have distinct names and one length.
func (f Frame) checked(columns []*store.Column) (*Frame, error) {
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no columns; give at least one", f.subject())
	}

	seen := make(map[string]int, len(columns))
	for j, c := range columns {
		if c == nil || strings.TrimSpace(c.Name) == "" {
			return nil, fmt.Errorf("%s: column %d has no name; give it one", f.subject(), j+1)
		}

		first, repeated := seen[c.Name]
		if repeated {
			return nil, fmt.Errorf("%s: duplicate column name %s (columns %d and %d); rename or remove one",
				f.subject(), say.Quote(c.Name), first+1, j+1)
		}
		seen[c.Name] = j

		if c.Len() != columns[0].Len() {
			return nil, fmt.Errorf("column %s has %d rows and column %s has %d; make them the same length",
				say.Quote(c.Name), c.Len(), say.Quote(columns[0].Name), columns[0].Len())
		}
	}
	return f.holding(columns), nil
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
	named := *f
	named.name = name
	return &named
}

// Len is the number of rows.
func (f *Frame) Len() int {
	if len(f.columns) == 0 {
		return 0
	}
	return f.columns[0].Len()
}

// Names lists the columns in order.
func (f *Frame) Names() []string { return store.NamesOf(f.columns) }

// Columns returns the columns in order.
func (f *Frame) Columns() []*Column { return slices.Clone(f.views) }

// Notes says what was decided in reading the frame and which rows were removed since.
func (f *Frame) Notes() []string { return slices.Clone(f.notes) }

// Ignored names the fields of [ReadOptions] that were set and mean nothing for the frame's file, such as Sheet for CSV.
func (f *Frame) Ignored() []string { return slices.Clone(f.ignored) }

// notesWith is a copy of the frame's notes with more after them.
func (f *Frame) notesWith(more ...string) []string { return slices.Concat(f.notes, more) }

// Column finds a column by name. If no name matches exactly, case and the
// difference between space, dot and underscore are ignored.
func (f *Frame) Column(name string) (*Column, error) {
	c, err := f.find(name)
	if err != nil {
		return nil, err
	}
	return f.views[slices.Index(f.columns, c)], nil
}

func (f *Frame) find(name string) (*store.Column, error) {
	if f == nil {
		return nil, errors.New("the frame is nil; check the error of the call that made it")
	}

	return store.Find(f.columns, f.subject(), name)
}

// Select keeps the named columns, in the order given.
func (f *Frame) Select(names ...string) (*Frame, error) {
	columns := make([]*store.Column, len(names))
	for j, name := range names {
		c, err := f.find(name)
		if err != nil {
			return nil, err
		}
		columns[j] = c
	}
	return f.checked(columns)
}

// Rename gives one column a new name.
func (f *Frame) Rename(from, to string) (*Frame, error) {
	c, err := f.find(from)
	if err != nil {
		return nil, err
	}

	columns := slices.Clone(f.columns)
	columns[slices.Index(columns, c)] = c.Renamed(to)

	renamed := *f
	renamed.filterings = f.filteringsAfterRename(c.Name, to)
	return renamed.checked(columns)
}

// Head keeps the first n rows, or all if there are fewer.
func (f *Frame) Head(n int) *Frame {
	rows := vec.Sequence(max(0, min(n, f.Len())))
	return Frame{name: f.name, notes: f.notes}.holding(store.TakeRows(f.columns, rows))
}
