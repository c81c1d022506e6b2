package frame

import (
	"errors"
	"fmt"

	"golang.org/x/text/encoding"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A typedTable gathers the columns of a format that stores their types, and does
// what all such formats share: it applies the size limits and the user's missing
// values, decodes text, and numbers the rows for messages.
//
// A reader calls newTypedTable, then addColumn for each column, feeds the builders
// by row or by column, and returns what finish does.
type typedTable struct {
	options  ReadOptions
	origin   *places
	builders []*columnBuilder

	// stated is the encoding in the options, or nil. In place of nil, a reader may put the one that its file records.
	stated encoding.Encoding
	// seen is what decode has met.
	seen textSeen
}

// newTypedTable starts the table of the named file, if its size is within the limits.
func (o ReadOptions) newTypedTable(name string, rows, columns int) (*typedTable, error) {
	stated, err := o.statedEncoding()
	if err != nil {
		return nil, err
	}
	if err := checkSize(rows, columns); err != nil {
		return nil, err
	}
	if rows <= 0 {
		return nil, errors.New("the data set has no rows; check the export")
	}

	origin := &places{prefixes: []string{name + " row"}, rows: make([]place, rows)}
	for i := range origin.rows {
		origin.rows[i].number = int32(i + 1)
	}
	return &typedTable{options: o, origin: origin, stated: stated}, nil
}

// addColumn starts the next column, which is Numeric or Text. The name and label are UTF-8, or from decode.
// A reader sets the scale of the builder's column if it holds dates or times, and its valueLabels if it has any.
func (t *typedTable) addColumn(name, label string, kind Kind) *columnBuilder {
	b := newColumnBuilder(name, kind, len(t.origin.rows))
	b.column.label, b.column.places = label, t.origin
	t.builders = append(t.builders, b)
	return b
}

// finish returns the columns and the notes. Every column must have had the stated number of rows.
func (t *typedTable) finish() (columns []*Column, notes []string, err error) {
	for _, b := range t.builders {
		c := b.finish()
		if c.Len() != len(t.origin.rows) {
			return nil, nil, errFileChanged
		}
		columns = append(columns, c)
	}

	notes, err = t.settleText(columns)
	if err != nil {
		return nil, nil, err
	}

	for _, c := range columns {
		if c.takeNumbersFromLabels() {
			notes = append(notes, fmt.Sprintf("The value labels of column %s are all numbers, "+
				"so it holds those and not their codes.", say.Quote(c.name)))
		}
		if err := t.options.applyToTyped(c); err != nil {
			return nil, nil, err
		}
	}
	return columns, notes, nil
}
