package ingest

import (
	"bytes"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// A SASFiller feeds a table from either of SAS's formats, which differ in how they store values and not in
// what they mean. It is given the columns, and then the fields of each row.
type SASFiller struct {
	Table    *TypedTable
	rowsLeft int
	// specialMissing counts the values such as .A.
	specialMissing int
}

// NewSASFiller starts at the table's first row.
func NewSASFiller(t *TypedTable) *SASFiller {
	return &SASFiller{Table: t, rowsLeft: len(t.origin.Rows)}
}

// AddColumn takes a variable's strings in the file's own encoding.
func (f *SASFiller) AddColumn(name, label, format string, numeric bool) {
	name, label = string(f.Table.Decode([]byte(name))), string(f.Table.Decode([]byte(label)))
	if numeric {
		f.Table.AddColumn(name, label, store.Numeric).Column.Scale = calendar.OfSASFormat(format)
	} else {
		f.Table.AddColumn(name, label, store.Text)
	}
}

// StartRow checks that a row of so many fields is expected.
func (f *SASFiller) StartRow(fields int) error {
	if f.rowsLeft == 0 || fields != len(f.Table.Builders) {
		return ErrFileChanged
	}
	f.rowsLeft--
	return nil
}

// AddText adds a padded field to a column.
func (f *SASFiller) AddText(column int, field []byte) {
	f.Table.Builders[column].AddText(f.Table.Decode(bytes.Trim(field, " \x00")))
}

// AddNumber adds a value to a column, with its code if it is a special missing one.
func (f *SASFiller) AddNumber(column int, value float64, code string) {
	if code == "" {
		f.Table.Builders[column].AddNumber(value)
		return
	}

	f.Table.Builders[column].AddSpelled(value, code)
	f.specialMissing++
}

// Finish returns the columns and the notes.
func (f *SASFiller) Finish() ([]*store.Column, []string, error) {
	columns, notes, err := f.Table.Finish()
	if f.specialMissing > 0 {
		notes = append(notes, fmt.Sprintf(
			"SAS special missing values (.A to .Z and ._) were read as missing: %d in all.", f.specialMissing))
	}
	return columns, notes, err
}
