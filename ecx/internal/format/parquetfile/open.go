// Package parquetfile reads the flat columns of a Parquet file.
//
// parquet-go decodes the footer, the page headers and the values. The walk from page to page is
// done here, because that library's own trusts the sizes that a file states: one damaged byte can
// make it ask for more memory than there is, which no program survives, or fill out a short page
// with values that are not in the file.
package parquetfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A file is an open Parquet file.
type file struct {
	// data is all that comes before the footer.
	data   *io.SectionReader
	footer *format.FileMetaData
	// pageBytes and textBytes are what is left of the limit on the unpacked size. They
	// are counted apart, since a dictionary makes much text of a small page.
	pageBytes, textBytes allowance
}

// An allowance is a number of bytes that may yet be unpacked.
type allowance int64

func (a *allowance) spend(bytes int64) error {
	*a -= allowance(bytes)
	if *a < 0 {
		return errTooLarge
	}
	return nil
}

var errTooLarge = errors.New("the unpacked data are too large")

// A table is an open file whose values have yet to be read. Its notes say what was decided in reading.
type table struct {
	Rows    int
	Columns []storedColumn
	Notes   []string
}

// A storedColumn describes one of them. Read gives each row's value to the sink, in order.
type storedColumn struct {
	Name, Label string
	IsText      bool
	Scale       calendar.Scale
	ValueLabels store.Labels
	Read        func(to sink) error
}

// openTable reads a file's footer, and checks it against the limits and the headers of the pages.
func openTable(whole *io.SectionReader) (_ *table, err error) {
	defer func() { err = explain(err, recover()) }()

	footer, data, err := readFooter(whole)
	if err != nil {
		return nil, err
	}
	most := allowance(ingest.Limits.Unpacked)
	f := &file{data: data, footer: footer, pageBytes: most, textBytes: most}

	fields, err := topFields(footer)
	if err != nil {
		return nil, err
	}
	rows, err := countRows(footer)
	if err != nil {
		return nil, err
	}
	if err := ingest.CheckSize(rows, len(fields)); err != nil {
		return nil, refusal{err}
	}
	return f.describe(rows, fields)
}

// countRows adds up the row groups, which must agree with the stated total.
func countRows(footer *format.FileMetaData) (int, error) {
	var rows int64
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 || group.NumRows > math.MaxInt64-rows {
			return 0, fmt.Errorf("a row group claims %d rows", group.NumRows)
		}
		rows += group.NumRows
	}

	if rows != footer.NumRows {
		return 0, fmt.Errorf("it claims %d rows, and its row groups have %d", footer.NumRows, rows)
	}
	return int(min(rows, math.MaxInt32)), nil
}

// describe makes a table of the fields that a frame can hold, with notes on the others.
func (f *file) describe(rows int, fields []field) (*table, error) {
	table := &table{Rows: rows}
	extras := readExtras(f.footer.KeyValueMetadata)
	var nested, binary, inUTC, durations []string

	for _, field := range fields {
		name := field.element.Name
		if field.isNested {
			nested = append(nested, name)
			continue
		}

		m, err := f.prepare(field, extras)
		switch {
		case err != nil:
			return nil, fmt.Errorf("in column %s, %w", say.Quote(name), err)
		case m == nil:
			binary = append(binary, name)
			continue
		case m.isUTC:
			inUTC = append(inUTC, name)
		case m.isDuration:
			durations = append(durations, name)
		}

		column := storedColumn{
			Name: name, Label: extras.labels[name], IsText: m.isText, Scale: m.scale,
			Read: func(to sink) error { return f.read(field, m, to) },
		}
		if !m.isText && len(extras.valueLabels[name]) > 0 {
			column.ValueLabels = extras.valueLabels[name]
		}
		table.Columns = append(table.Columns, column)
	}

	note := func(text string, columns []string) {
		if len(columns) > 0 {
			table.Notes = append(table.Notes, text+": "+say.List(columns)+".")
		}
	}
	note("Columns of lists, maps or structures were left out", nested)
	note("Columns of binary data, or of a type that is not read, were left out", binary)
	if len(table.Columns) == 0 {
		return nil, refusal{errors.New(strings.Join(append(
			[]string{"the file has no column of plain numbers, text or dates; export it as a flat table."},
			table.Notes...), " "))}
	}

	for _, index := range extras.indexes {
		switch {
		case slices.ContainsFunc(table.Columns, func(c storedColumn) bool { return c.Name == index.Name }):
		case index.fits(rows):
			table.Columns = slices.Insert(table.Columns, 0, index.column(rows))
		default:
			note("An index that pandas recorded for another number of rows was left out", []string{index.Name})
		}
	}

	note("Timestamps are in UTC, so a date may differ from the local one", inUTC)
	note("Durations are in seconds, whatever unit they had when they were saved", durations)
	return table, nil
}

// prepare finds what a field's values mean, or nil if a frame cannot hold them, and checks its pages.
func (f *file) prepare(field field, e extras) (*meaning, error) {
	m, err := meaningOf(field.element, e.durations[field.element.Name])
	if period := e.periods[field.element.Name]; period != "" && field.element.Type.V == format.Int64 {
		m = periodMeaning(period)
	}
	if err != nil || m == nil {
		return nil, err
	}
	if err := f.checkPages(field); err != nil {
		return nil, err
	}
	if !m.mayBeBinary {
		return m, nil
	}

	// Older writers do not mark their strings, so the contents decide.
	errBinary := errors.New("not text")
	allowed := f.textBytes
	err = f.eachValue(field, func() {}, func(v value) error {
		if !isPlainText(v.bytes) {
			return errBinary
		}
		return nil
	})
	if errors.Is(err, errBinary) {
		return nil, nil
	}
	f.textBytes = allowed
	return m, err
}

// read gives a field's values to a sink.
func (f *file) read(field field, m *meaning, to sink) (err error) {
	defer func() { err = explain(err, recover()) }()

	err = f.eachValue(field, to.Missing, func(v value) error { return m.add(v, to) })
	if err != nil {
		return fmt.Errorf("in column %s, %w", say.Quote(field.element.Name), err)
	}
	return nil
}

// A refusal is an error that is not about damage, and that gives its own remedy.
type refusal struct{ error }

// explain words any other error, or a panic in a decoder, as damage.
func explain(err error, panicked any) error {
	if panicked != nil {
		err = fmt.Errorf("it could not be decoded: %v", panicked)
	}
	if err == nil || errors.As(err, &refusal{}) || errors.Is(err, errTooLarge) {
		return err
	}

	// The cause is not wrapped, or frame would say the same again of an unexpected end.
	return errors.New("the Parquet file is cut off or damaged (" + err.Error() + "); copy or export it again")
}
