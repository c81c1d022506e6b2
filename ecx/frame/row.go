package frame

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Row is one row of a frame, as seen by the function given to [Frame.Filter]
// or [Frame.Derive]. An unknown name or a cell that is not a number becomes the
// error of that call.
type Row struct{ cursor *cursor }

// A cursor moves through the rows of a frame, and remembers what the function did with the current one.
type cursor struct {
	frame *Frame
	row   int
	// columns holds those already looked up, under the names used.
	columns  map[string]*store.Column
	matchers map[columnValue]store.Matcher
	// unchecked holds this row's missing cells that were read, and checked those asked about.
	unchecked, checked []*store.Column
	// consulted holds the columns whose numbers or dates were read, in any row.
	consulted []*store.Column
	// faults says, of each faulty cell of this row that was compared, whether it was asked for by name.
	faults map[*store.Column]bool
	err    error
}

type columnValue struct {
	column *store.Column
	value  string
}

// column finds a column. For an unknown name it records the error and gives nil.
func (r Row) column(name string) *store.Column {
	c, known := r.cursor.columns[name]
	if known {
		return c
	}

	c, err := r.cursor.frame.find(name)
	if err != nil {
		r.cursor.err = err
	}
	r.cursor.columns[name] = c
	return c
}

// read finds a column whose value is about to be used, and notes if that value is missing unawares.
func (r Row) read(name string) *store.Column {
	c := r.column(name)
	if c != nil && c.Missing(r.cursor.row) && !slices.Contains(r.cursor.checked, c) {
		r.cursor.unchecked = append(r.cursor.unchecked, c)
	}
	return c
}

// Float is the named cell as a number, or NaN if it is missing. One of single precision is the
// decimal that was typed, so that Stata's 7.3, which is stored as 7.300000190734863, is at most 7.3.
func (r Row) Float(name string) float64 {
	c := r.read(name)
	if c == nil {
		return math.NaN()
	}

	r.cursor.consulted = vec.Union(r.cursor.consulted, c)
	x, err := c.Float(r.cursor.row)
	if err != nil {
		r.cursor.err = err
	}
	return decimal.AsTyped(x)
}

// Text is the named cell as text, or "" if it is missing.
func (r Row) Text(name string) string {
	c := r.read(name)
	if c == nil {
		return ""
	}
	return c.Text(r.cursor.row)
}

// Date is the named cell as a date, or NaN if it is missing.
func (r Row) Date(name string) Date {
	c := r.read(name)
	if c == nil {
		return Date(math.NaN())
	}

	r.cursor.consulted = vec.Union(r.cursor.consulted, c)
	date, err := c.Date(r.cursor.row)
	if err != nil {
		r.cursor.err = err
	}
	return Date(date)
}

// Is reports whether the named cell is one of values, ignoring case and padding.
// A value label stands for its code, and a date such as 2019-06-30 for any time of that day.
func (r Row) Is(name string, values ...string) bool {
	c := r.read(name)
	if c == nil {
		return false
	}

	is := slices.ContainsFunc(values, func(value string) bool { return r.matcher(c, value).Matches(r.cursor.row) })
	if c.Fault(r.cursor.row) != nil {
		r.cursor.faults[c] = r.cursor.faults[c] || is
	}
	return is
}

// matcher finds how a column's cells are compared with a value, which is worked out once for all the rows.
func (r Row) matcher(c *store.Column, value string) store.Matcher {
	const mostKept = 1000 // the values may differ in every row

	key := columnValue{c, value}
	m, known := r.cursor.matchers[key]
	if known {
		return m
	}

	m, err := c.MatcherOf(value)
	if err != nil {
		r.cursor.err = err
	}
	if len(r.cursor.matchers) < mostKept {
		r.cursor.matchers[key] = m
	}
	return m
}

// Missing reports whether the named cell is missing.
func (r Row) Missing(name string) bool {
	c := r.column(name)
	r.cursor.checked = append(r.cursor.checked, c)
	r.cursor.unchecked = slices.DeleteFunc(r.cursor.unchecked, func(other *store.Column) bool { return other == c })
	return c != nil && c.Missing(r.cursor.row)
}

// eachRow visits the rows in order, and stops after the first that records an error.
// It returns the frame with the columns that were consulted marked so.
func (f *Frame) eachRow(visit func(Row)) (*Frame, error) {
	c := &cursor{
		frame: f, columns: map[string]*store.Column{}, matchers: map[columnValue]store.Matcher{},
		faults: map[*store.Column]bool{},
	}
	for c.row = 0; c.row < f.Len() && c.err == nil; c.row++ {
		c.unchecked, c.checked = c.unchecked[:0], c.checked[:0]
		visit(Row{c})
		if len(c.faults) > 0 {
			c.refuseFaults()
		}
	}

	marked := slices.Clone(f.columns)
	for _, column := range c.consulted {
		other := *column
		other.Consulted = true
		marked[slices.Index(f.columns, column)] = &other
	}
	return f.holding(marked), c.err
}

// refuseFaults ends a row. Nobody knows what a cell such as #VALUE! should have been, so it cannot be compared.
func (c *cursor) refuseFaults() {
	for _, column := range c.frame.columns {
		if named, compared := c.faults[column]; compared && !named && c.err == nil {
			c.err = column.Fault(c.row)
		}
	}
	clear(c.faults)
}

// Filter keeps the rows for which keep is true, and adds a note that counts the
// rest. A comparison with a missing number is false.
func (f *Frame) Filter(keep func(Row) bool) (*Frame, error) { return f.FilterAs("", keep) }

// FilterAs is [Frame.Filter] with its rule in words, such as "age under 60", for a report to quote.
func (f *Frame) FilterAs(rule string, keep func(Row) bool) (*Frame, error) {
	var rows []int
	var looked *cursor
	incomplete := 0
	f, err := f.eachRow(func(r Row) {
		looked = r.cursor
		if keep(r) {
			rows = append(rows, r.cursor.row)
		} else if len(r.cursor.unchecked) > 0 {
			incomplete++
		}
	})
	if err != nil {
		return nil, err
	}

	note := fmt.Sprintf("A filter kept %d of %s.", len(rows), say.Count(f.Len(), "row"))
	if incomplete > 0 {
		note += fmt.Sprintf(" Of those it removed, %d lacked a value that it read.", incomplete)
	}

	f.notes, f.filterings = f.notesWith(note), f.filteredTo(rows, looked, rule)
	return f.holding(store.TakeRows(f.columns, rows)), nil
}

// Derive adds a numeric column, or replaces the one of that name. Where value
// reads a missing cell without asking [Row.Missing] about it, the result is missing.
func (f *Frame) Derive(name string, value func(Row) float64) (*Frame, error) {
	f, values, err := derive(f, value, math.NaN())
	if err != nil {
		return nil, err
	}
	return f.with(&store.Column{Name: name, Kind: store.Numeric, Numbers: values})
}

// DeriveText is [Frame.Derive] for a text column.
func (f *Frame) DeriveText(name string, value func(Row) string) (*Frame, error) {
	f, values, err := derive(f, value, "")
	if err != nil {
		return nil, err
	}
	return f.with(store.OfTexts(name, values))
}

// derive computes a value for every row, or missing where the function read a missing cell unawares.
func derive[T any](f *Frame, value func(Row) T, missing T) (*Frame, []T, error) {
	values := make([]T, f.Len())
	f, err := f.eachRow(func(r Row) {
		values[r.cursor.row] = value(r)
		if len(r.cursor.unchecked) > 0 {
			values[r.cursor.row] = missing
		}
	})
	return f, values, err
}

// with adds a new column to a copy of the frame, or replaces the one of its name.
func (f *Frame) with(c *store.Column) (*Frame, error) {
	columns := slices.Clone(f.columns)
	if len(columns) > 0 {
		c.Places = columns[0].Places
	}

	old, err := f.find(c.Name)
	if err == nil {
		columns[slices.Index(columns, old)] = c
	} else {
		columns = append(columns, c)
	}

	derived := *f
	derived.filterings = f.filteringsAfter(withoutColumn(c.Name))
	return derived.checked(columns)
}
