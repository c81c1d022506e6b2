package ingest

import (
	"cmp"
	"errors"
	"fmt"

	"golang.org/x/text/encoding"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A TypedTable gathers the columns of a format that stores their types, and does
// what all such formats share: it applies the size limits and the user's missing
// values, decodes text, and numbers the rows for messages.
//
// A reader calls newTypedTable, then addColumn for each column, feeds the builders
// by row or by column, and returns what finish does.
type TypedTable struct {
	options  Options
	origin   *store.Places
	Builders []*store.Builder
	// factors has the positions of the columns that AddFactor started.
	factors map[int]bool

	// Stated is the encoding in the options, or nil. In place of nil, a reader may put the one that its file records.
	Stated encoding.Encoding
	// Seen is what decode has met.
	Seen TextSeen
}

// NewTypedTable starts the table of the named file, if its size is within the limits.
func (o Options) NewTypedTable(name string, rows, columns int) (*TypedTable, error) {
	stated, err := o.StatedEncoding()
	if err != nil {
		return nil, err
	}
	if err := CheckSize(rows, columns); err != nil {
		return nil, err
	}
	if rows <= 0 {
		return nil, errors.New("the data set has no rows; check the export")
	}

	origin := &store.Places{Prefixes: []string{name + " row"}, Rows: make([]store.Place, rows)}
	for i := range origin.Rows {
		origin.Rows[i].Number = int32(i + 1)
	}
	return &TypedTable{options: o, origin: origin, factors: map[int]bool{}, Stated: stated}, nil
}

// AddColumn starts the next column, which is Numeric or Text. The name and label are UTF-8, or from decode.
// A reader sets the scale of the builder's column if it holds dates or times, and its valueLabels if it has any.
func (t *TypedTable) AddColumn(name, label string, kind store.Kind) *store.Builder {
	b := store.NewBuilder(name, kind, len(t.origin.Rows))
	b.Column.Label, b.Column.Places = label, t.origin
	t.Builders = append(t.Builders, b)
	return b
}

// AddFactor starts a column that is fed the levels of a factor as text. If they are numbers, it will hold numbers.
func (t *TypedTable) AddFactor(name, label string) *store.Builder {
	t.factors[len(t.Builders)] = true
	return t.AddColumn(name, label, store.Text)
}

// Finish returns the columns and the notes. Every column must have had the stated number of rows.
func (t *TypedTable) Finish() (columns []*store.Column, notes []string, err error) {
	for _, b := range t.Builders {
		c := b.Finish()
		if c.Len() != len(t.origin.Rows) {
			return nil, nil, ErrFileChanged
		}
		columns = append(columns, c)
	}

	notes, err = t.settleText(columns)
	if err != nil {
		return nil, nil, err
	}

	var marked []string
	var firstMark string
	for j, c := range columns {
		if labelled, note := t.options.fromLabels(c); labelled != nil {
			columns[j], notes = labelled, append(notes, note)
			continue
		}

		if t.factors[j] {
			if typed := t.options.fromLevels(c); typed != nil {
				columns[j], typed.Factor = typed, typed.Kind == store.Numeric
				continue
			}
		}

		if err := t.options.ApplyToTyped(c); err != nil {
			return nil, nil, err
		}
		if mark := t.options.blankMissingMarks(c); mark != "" {
			marked, firstMark = append(marked, c.Name), cmp.Or(firstMark, mark)
		}
	}

	if marked != nil {
		notes = append(notes, fmt.Sprintf("Text such as %s was read as missing in %s; if it is a value, "+
			"read the column as it is (ReadOptions.Verbatim, --verbatim).", say.Quote(firstMark), say.List(marked)))
	}
	return columns, notes, nil
}
