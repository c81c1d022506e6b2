package frame

import (
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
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

	// stated is the encoding in the options, or nil. legacy says that some text was read as Windows-1252.
	stated encoding.Encoding
	legacy bool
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

// addColumn starts the next column, which is Numeric or Text. The name and label are UTF-8.
// A reader sets the scale of the builder's column if it holds dates or times, and its valueLabels if it has any.
func (t *typedTable) addColumn(name, label string, kind Kind) *columnBuilder {
	b := newColumnBuilder(name, kind, len(t.origin.rows))
	b.column.label, b.column.places = label, t.origin
	t.builders = append(t.builders, b)
	return b
}

// decode gives UTF-8 for text from a format that does not record its encoding.
func (t *typedTable) decode(text []byte) []byte {
	e := t.stated
	if e == nil || e == encoding.Nop {
		if utf8.Valid(text) {
			return text
		}
		e, t.legacy = charmap.Windows1252, true
	}

	// Decoders replace what they cannot read, and do not fail.
	decoded, _ := e.NewDecoder().Bytes(text)
	return decoded
}

// finish returns the columns and the notes. Every column must have had the stated number of rows.
func (t *typedTable) finish() (columns []*Column, notes []string, err error) {
	for _, b := range t.builders {
		c := b.finish()
		if c.Len() != len(t.origin.rows) {
			return nil, nil, errFileChanged
		}

		if err := t.options.applyToTyped(c); err != nil {
			return nil, nil, err
		}
		columns = append(columns, c)
	}

	if t.legacy {
		notes = append(notes, legacyNote)
	}
	return columns, notes, nil
}
