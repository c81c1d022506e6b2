package dta

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

var errNotStata = errors.New("the name ends in .dta, but this is not a Stata data set; " +
	"save it again from Stata, or give it the extension of its real format")

// Recognise recognises a Stata data set, and a file that is named as one.
func Recognise(head []byte, name string) bool {
	return Is(head) || ingest.HasExtension(".dta")(head, name)
}

// Read reads a Stata data set.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	head, err := ingest.ReadHead(open)
	if err != nil {
		return nil, nil, err
	}
	if !Is(head) {
		return nil, nil, errNotStata
	}

	source, release, err := ingest.RandomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	file, err := Open(source)
	if err != nil {
		return nil, nil, err
	}
	t, err := o.NewTypedTable(name, file.Rows, len(file.Variables))
	if err != nil {
		return nil, nil, err
	}
	tables, err := file.ReadTables()
	if err != nil {
		return nil, nil, err
	}

	filler := newStataFiller(t, file, tables)
	if err := file.EachRow(filler.addRow); err != nil {
		return nil, nil, err
	}

	columns, notes, err := t.Finish()
	return columns, append(notes, filler.notes()...), err
}

// A stataFiller feeds the rows of a Stata data set to the column builders.
type stataFiller struct {
	table   *ingest.TypedTable
	file    *File
	tables  Tables
	columns []stataColumn

	// rows counts the rows so far, specialMissing the values such as .a, and strLBytes the long text in the columns.
	rows, specialMissing int
	strLBytes            int64
}

type stataColumn struct {
	variable *Variable
	builder  *store.Builder
	// strLCodes has the level of each long string that the column has met, so that none is read twice.
	strLCodes map[Key]int32
}

// newStataFiller adds a column to the table for each variable.
func newStataFiller(t *ingest.TypedTable, file *File, tables Tables) *stataFiller {
	f := &stataFiller{table: t, file: file, tables: tables}
	labelSets := f.labelSets()

	for j := range file.Variables {
		v := &file.Variables[j]
		name, label := string(f.text([]byte(v.Name))), string(f.text([]byte(v.Label)))

		c := stataColumn{variable: v}
		if v.Numeric() {
			c.builder = t.AddColumn(name, label, store.Numeric)
			c.builder.Column.Scale = stataScale(v.Format)
			c.builder.Column.ValueLabels = labelSets[v.LabelSet]
		} else {
			c.builder = t.AddColumn(name, label, store.Text)
			c.strLCodes = map[Key]int32{}
		}
		f.columns = append(f.columns, c)
	}
	return f
}

// labelSets gives the value labels by the name of their set. A set with no labels is left out.
func (f *stataFiller) labelSets() map[string]store.Labels {
	sets := map[string]store.Labels{}
	for name, stored := range f.tables.LabelSets {
		labels := store.Labels{}
		for code, label := range stored {
			if text := f.text(label); len(text) > 0 {
				labels[say.Exact(float64(code))] = string(text)
			}
		}

		if len(labels) > 0 {
			sets[name] = labels
		}
	}
	return sets
}

// text gives a stored string as UTF-8, without padding. Stata does not convert the
// strings of an older data set when it saves them, so even a Unicode format may need decoding.
func (f *stataFiller) text(stored []byte) []byte {
	stored = bytes.Trim(stored, " ")
	if f.file.Unicode() && utf8.Valid(stored) {
		return stored
	}
	return f.table.Decode(stored)
}

// addRow adds each field of a row to its column.
func (f *stataFiller) addRow(row []byte) error {
	f.rows++
	for _, c := range f.columns {
		switch c.variable.Type {
		case String:
			c.builder.AddText(f.text(c.variable.Text(row)))
		case StrL:
			if err := f.addStrL(c, f.file.Key(c.variable, row)); err != nil {
				return err
			}
		default:
			f.addNumber(c, row)
		}
	}
	return nil
}

func (f *stataFiller) addNumber(c stataColumn, row []byte) {
	const millisecondsInSecond = 1000

	x, code := f.file.Number(c.variable, row)
	switch {
	case code != "":
		c.builder.AddSpelled(x, code)
		f.specialMissing++
	case c.builder.Column.Scale.Part == calendar.DateTime:
		c.builder.AddNumber(x / millisecondsInSecond)
	default:
		c.builder.AddNumber(x)
	}
}

func (f *stataFiller) addStrL(c stataColumn, key Key) error {
	if code, known := c.strLCodes[key]; known {
		c.builder.AddCode(code)
		return nil
	}

	stored, err := f.tables.StrL(key, f.rows)
	if err != nil {
		return err
	}

	// The file stores a string once, but each column that refers to it takes a copy.
	if f.strLBytes += int64(len(stored)); f.strLBytes > ingest.Limits.Unpacked {
		return ingest.ErrTooLarge(ingest.Limits.Unpacked)
	}
	c.builder.AddText(f.text(stored))
	c.strLCodes[key] = c.builder.Column.Codes[f.rows-1]
	return nil
}

// notes says what was read as missing, and which columns Stata shows as dates although they stay numbers here.
func (f *stataFiller) notes() (notes []string) {
	if f.specialMissing > 0 {
		notes = append(notes, fmt.Sprintf(
			"Stata special missing values (.a to .z) were read as missing: %d in all.", f.specialMissing))
	}

	var periods []string
	for _, c := range f.columns {
		if c.variable.Numeric() && hasStataFormat(c.variable.Format, "tw", "tm", "tq", "th", "tb") {
			periods = append(periods, c.builder.Column.Name)
		}
	}
	if periods != nil {
		notes = append(notes, fmt.Sprintf("Stata's counts of weeks, months, quarters, half-years or business days "+
			"were read as numbers, not dates: %s.", say.List(periods)))
	}
	return notes
}

// stataScale is the scale that a display format gives a variable, once milliseconds have become
// seconds. Stata counts from 1960, as SAS does. The leap seconds of %tC are not taken out.
func stataScale(format string) calendar.Scale {
	switch {
	case hasStataFormat(format, "td", "d"):
		return calendar.SASDate
	case hasStataFormat(format, "tc", "tC"):
		return calendar.SASDateTime
	}
	return calendar.Scale{}
}

// hasStataFormat reports whether a format such as %-tdCCYY is of one of some kinds, such as td.
func hasStataFormat(format string, kinds ...string) bool {
	for _, kind := range kinds {
		if strings.HasPrefix(format, "%"+kind) || strings.HasPrefix(format, "%-"+kind) {
			return true
		}
	}
	return false
}
