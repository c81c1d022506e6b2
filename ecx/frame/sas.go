package frame

import (
	"bytes"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
)

// A sasFiller feeds a table from either of SAS's formats, which differ in how they store values and not in
// what they mean. It is given the columns, and then the fields of each row.
type sasFiller struct {
	table    *typedTable
	rowsLeft int
	// specialMissing counts the values such as .A.
	specialMissing int
}

func newSASFiller(t *typedTable) *sasFiller {
	return &sasFiller{table: t, rowsLeft: len(t.origin.rows)}
}

// addColumn takes a variable's strings in the file's own encoding.
func (f *sasFiller) addColumn(name, label, format string, numeric bool) {
	name, label = string(f.table.decode([]byte(name))), string(f.table.decode([]byte(label)))
	if numeric {
		f.table.addColumn(name, label, Numeric).column.scale = calendar.OfSASFormat(format)
	} else {
		f.table.addColumn(name, label, Text)
	}
}

// startRow checks that a row of so many fields is expected.
func (f *sasFiller) startRow(fields int) error {
	if f.rowsLeft == 0 || fields != len(f.table.builders) {
		return errFileChanged
	}
	f.rowsLeft--
	return nil
}

// addText adds a padded field to a column.
func (f *sasFiller) addText(column int, field []byte) {
	f.table.builders[column].addText(f.table.decode(bytes.Trim(field, " \x00")))
}

// addNumber adds a value to a column, with its code if it is a special missing one.
func (f *sasFiller) addNumber(column int, value float64, code string) {
	if code == "" {
		f.table.builders[column].addNumber(value)
		return
	}

	f.table.builders[column].addSpelled(value, code)
	f.specialMissing++
}

// finish returns the columns and the notes.
func (f *sasFiller) finish() ([]*Column, []string, error) {
	columns, notes, err := f.table.finish()
	if f.specialMissing > 0 {
		notes = append(notes, fmt.Sprintf(
			"SAS special missing values (.A to .Z and ._) were read as missing: %d in all.", f.specialMissing))
	}
	return columns, notes, err
}
