package rfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A filler feeds the vectors of a data frame to the column builders.
type filler struct {
	table *ingest.TypedTable
	rows  int
	// nativeUTF8 says that the file was saved where UTF-8 is the native encoding.
	nativeUTF8 bool

	notes []string
	// tagged counts haven's tagged missing values, and labels the value labels.
	tagged, labels int
}

// A column is a run of a vector's elements, one for each row. Only those of a matrix start past 0.
type column struct {
	name, label string
	vector      *object
	start       int
}

// readDataFrame turns a data frame of a file into columns.
func readDataFrame(o ingest.Options, file saved, frame *object, name string) ([]*store.Column, []string, error) {
	rows, err := countRows(frame)
	if err != nil {
		return nil, nil, err
	}
	table, err := o.NewTypedTable(name, rows, frame.length)
	if err != nil {
		return nil, nil, err
	}

	recorded := ingest.RecordedEncoding(file.encoding)
	f := &filler{table: table, rows: rows, nativeUTF8: recorded == encoding.Nop}
	if table.Stated == nil && !f.nativeUTF8 {
		table.Stated = recorded
	}

	columns, err := f.columnsOf(frame)
	if err != nil {
		return nil, nil, err
	}
	for _, c := range columns {
		if err := f.add(c); err != nil {
			return nil, nil, err
		}
	}

	if f.tagged > 0 {
		f.note("Tagged missing values (.a to .z) were read as missing: %d in all.", f.tagged)
	}
	if file.hasMore {
		f.note("The file goes on after its first object, and the rest was not read.")
	}
	finished, notes, err := table.Finish()
	return finished, append(f.notes, notes...), err
}

func (f *filler) note(format string, args ...any) {
	f.notes = append(f.notes, fmt.Sprintf(format, args...))
}

// countRows goes by the row names, as R does, and checks the count against the plain vectors.
func countRows(frame *object) (int, error) {
	names := frame.attribute("row.names")
	rows := names.len()
	if names.isNumeric() && rows == 2 && math.IsNaN(names.number(0)) {
		// This stands for the numbers 1 to n.
		rows = int(min(math.Abs(names.number(1)), math.MaxInt32))
	}

	readable := false
	for j, v := range frame.items {
		if !isReadable(v) {
			continue
		}

		readable = true
		if height, _ := shape(v); height != rows {
			return 0, fmt.Errorf("column %d has %d rows, and its data frame has %d; "+
				"in R: make the data frame again with data.frame, and save it", j+1, height, rows)
		}
	}
	if !readable {
		return 0, errors.New("the data frame has no column of numbers, text or dates; " +
			"in R: make one with a row for each patient and a value in each cell, and save it")
	}
	return rows, nil
}

// shape gives the rows and columns of a matrix. Any other vector is one column.
func shape(v *object) (height, width int) {
	dim := v.attribute("dim")
	if dim.is(integerKind) && dim.length == 2 && dim.number(0)*dim.number(1) == float64(v.length) {
		return int(dim.number(0)), int(dim.number(1))
	}
	return v.length, 1
}

// isReadable reports whether a vector's elements are values by themselves.
func isReadable(v *object) bool {
	switch {
	case v.attribute("dim").len() > 2, v.attribute("dim") != nil && v.length == 0:
		return false
	case v.inherits("Surv"):
		// Under any other kind of censoring, the times and the status mean something else.
		return v.isNumeric() && slices.Contains([]string{"right", "counting"}, v.attribute("type").word())
	case v.inherits("Period"), v.inherits("Interval"), v.inherits("nanotime"), v.inherits("booltype"):
		// These keep most of a value in attributes, or pack it in bits.
		return false
	}
	return v.isNumeric() || v.is(stringKind)
}

// columnsOf lists a data frame's columns, and notes those that are split or left out.
func (f *filler) columnsOf(frame *object) (columns []column, err error) {
	// Package foreign keeps the labels of all columns together.
	names, labels := frame.attribute("names"), cmp.Or(frame.attribute("var.labels"), frame.attribute("variable.labels"))
	if labels.len() != frame.length {
		labels = nil
	}

	for j, v := range frame.items {
		c := column{name: f.textAt(names, j), vector: v}
		c.label = cmp.Or(f.textAt(v.attribute("label"), 0), f.textAt(labels, j))
		if !isReadable(v) {
			f.noteLeftOut(c)
			continue
		}

		_, width := shape(v)
		if err := ingest.CheckSize(f.rows, len(columns)+width); err != nil {
			return nil, err
		}
		columns = append(columns, f.split(c, width)...)
	}

	if rowNames := frame.attribute("row.names"); areMeaningful(rowNames) {
		c := column{name: "row.names", vector: rowNames}
		for slices.ContainsFunc(columns, func(other column) bool { return other.name == c.name }) {
			c.name += ".1"
		}

		f.note("The row names were read as column %s.", say.Quote(c.name))
		columns = slices.Insert(columns, 0, c)
	}
	return columns, ingest.CheckSize(f.rows, len(columns))
}

func (f *filler) noteLeftOut(c column) {
	holds, remedy := c.vector.describe(), "To use it, put its values in plain columns in R."
	switch censoring := c.vector.attribute("type").word(); {
	case c.vector.inherits("Surv") && censoring == "mright":
		holds = "times to several kinds of event"
	case c.vector.inherits("Surv"):
		holds = "survival times of type " + say.Quote(censoring)
		remedy = "Only right-censored times can be analysed."
	case c.vector.inherits("POSIXlt"):
		remedy = "To use it, convert it in R with as.POSIXct."
	}
	f.note("Column %s was left out, as it holds %s. %s", say.Quote(c.name), holds, remedy)
}

// split gives each column of a matrix under the name that write.csv would, such as "os.time".
func (f *filler) split(matrix column, width int) (parts []column) {
	if width == 1 {
		return []column{matrix}
	}

	// Under these names, a study knows a Surv's start for delayed entry.
	renamed := map[string]string{}
	if matrix.vector.inherits("Surv") {
		renamed = map[string]string{"start": "entry", "stop": "exit"}
	}

	var names []string
	for k := range width {
		part, own := matrix, f.textAt(matrix.vector.attribute("dimnames").item(1), k)
		part.name += "." + cmp.Or(renamed[own], own, strconv.Itoa(k+1))
		part.start = k * f.rows
		parts, names = append(parts, part), append(names, part.name)
	}

	if matrix.vector.inherits("Surv") {
		f.note("The survival times in column %s were read as columns %s; a status of 1 is an event, and 0 is censored.",
			say.Quote(matrix.name), say.List(names))
	} else {
		f.note("The matrix in column %s was read as columns %s.", say.Quote(matrix.name), say.List(names))
	}
	return parts
}

// areMeaningful is false for row names that R made: integers, or the numbers of the rows as text.
func areMeaningful(rowNames *object) bool {
	if !rowNames.is(stringKind) {
		return false
	}

	for row := range rowNames.length {
		if rowNames.text(row).bytes != strconv.Itoa(row+1) {
			return true
		}
	}
	return false
}

// textAt is an element of a character vector in UTF-8, or "" if there is no such element.
func (f *filler) textAt(v *object, i int) string {
	if !v.is(stringKind) || i >= v.length {
		return ""
	}
	return string(f.decode(v.text(i)))
}

// decode gives a text in UTF-8, without padding. NA is empty.
func (f *filler) decode(t text) []byte {
	stored := []byte(t.bytes)
	switch {
	case t.mark == markedLatin1:
		// R takes Latin-1 for Windows-1252.
		stored, _ = charmap.Windows1252.NewDecoder().Bytes(stored) // which reads any bytes
	case (t.mark == markedUTF8 || f.nativeUTF8) && utf8.Valid(stored):
	default:
		stored = f.table.Decode(stored)
	}
	return bytes.Trim(stored, " \t\r\n")
}
