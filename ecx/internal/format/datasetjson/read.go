package datasetjson

import (
	"compress/flate"
	"compress/zlib"
	"errors"
	"fmt"

	"golang.org/x/text/encoding"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

const uncountedNote = `The file does not state its number of rows ("records"), so a loss of rows would not show.`

// Read reads a Dataset-JSON file in any of its forms.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	stated, err := o.StatedEncoding()
	if err != nil {
		return nil, nil, err
	}
	head, err := ingest.ReadHead(open)
	if err != nil {
		return nil, nil, err
	}

	text := jsonText(open, head)
	if isZlib(head, name) {
		text = withoutMark(inflating(open))
	}

	// The standard asks for UTF-8, so a stated encoding is used only for a file that breaks that rule.
	columns, notes, err := readDatasetText(o, text, name)
	if errors.Is(err, ErrNotUTF8) && stated != nil && stated != encoding.Nop {
		columns, notes, err = readDatasetText(o, ingest.Decoding(text, stated), name)
	}

	var corrupt flate.CorruptInputError
	switch {
	case errors.Is(err, ErrNotUTF8):
		err = fmt.Errorf("%w; correct it, or state the encoding (ReadOptions.Encoding, --encoding)", err)
	case errors.Is(err, zlib.ErrChecksum), errors.As(err, &corrupt):
		err = fmt.Errorf("the compressed file is damaged (%w); copy it again", err)
	}
	return columns, notes, err
}

// readDatasetText reads the text twice. The columns may follow the rows, and the
// stated number of rows may be wrong, so no memory is taken until the second time.
func readDatasetText(o ingest.Options, text ingest.Opener, name string) ([]*store.Column, []string, error) {
	r, err := text()
	if err != nil {
		return nil, nil, err
	}
	summary, err := Summarise(r, ingest.CheckSize)
	if err != nil {
		return nil, nil, err
	}

	t, err := o.NewTypedTable(name, summary.Rows, len(summary.Columns))
	if err != nil {
		return nil, nil, err
	}
	filler := newDatasetFiller(t, summary)

	if r, err = text(); err != nil {
		return nil, nil, err
	}
	if err := EachRow(r, filler.addRow); err != nil {
		return nil, nil, err
	}

	columns, notes, err := t.Finish()
	if !summary.Counted {
		notes = append(notes, uncountedNote)
	}
	return columns, notes, err
}

// A datasetFiller feeds the rows of a Dataset-JSON file to the column builders.
type datasetFiller struct {
	summary  Summary
	builders []*store.Builder
}

// newDatasetFiller adds each of the file's columns to the table.
func newDatasetFiller(t *ingest.TypedTable, summary Summary) *datasetFiller {
	f := &datasetFiller{summary: summary}
	for _, c := range summary.Columns {
		kind := store.Text
		if c.Numeric() {
			kind = store.Numeric
		}

		builder := t.AddColumn(c.Name, c.Label, kind)
		builder.Column.Scale = c.Scale
		if c.Boolean() {
			builder.Column.GoType = store.BoolType
		}
		f.builders = append(f.builders, builder)
	}
	return f
}

// addRow adds each value of a row to its column.
func (f *datasetFiller) addRow(number int, row []Value) error {
	if number > f.summary.Rows || len(row) != len(f.builders) {
		return ingest.ErrFileChanged
	}

	for j, value := range row {
		if err := addDatasetValue(f.builders[j], &f.summary.Columns[j], value); err != nil {
			return fmt.Errorf("row %d: %w", number, err)
		}
	}
	return nil
}

func addDatasetValue(b *store.Builder, c *Column, value Value) error {
	if !c.Numeric() {
		text, err := c.Text(value)
		b.AddText(text)
		return err
	}

	x, digits, err := c.Number(value)
	if c.form == asDateTime && err == nil && value.isString() {
		text := string(value.text())
		b.Column.Writing.Add(text, text, c.Scale.Days(x))
	}

	if digits == "" {
		b.AddNumber(x)
	} else {
		b.AddSpelled(x, digits)
	}
	return err
}
