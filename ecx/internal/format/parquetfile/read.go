package parquetfile

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// Read reads a Parquet file.
func Read(o ingest.Options, open ingest.Opener, name string) (_ []*store.Column, _ []string, err error) {
	defer func() {
		if errors.Is(err, errTooLarge) {
			err = ingest.ErrTooLarge(ingest.Limits.Unpacked)
		}
	}()

	file, release, err := ingest.RandomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	stored, err := openTable(file)
	if err != nil {
		return nil, nil, err
	}
	t, err := o.NewTypedTable(name, stored.Rows, len(stored.Columns))
	if err != nil {
		return nil, nil, err
	}

	for _, c := range stored.Columns {
		kind := store.Numeric
		if c.IsText {
			kind = store.Text
		}

		builder := t.AddColumn(string(parquetText(t, []byte(c.Name))), c.Label, kind)
		builder.Column.Scale, builder.Column.ValueLabels = c.Scale, c.ValueLabels
		if err := c.Read(sink{table: t, builder: builder}); err != nil {
			return nil, nil, err
		}
	}

	columns, notes, err := t.Finish()
	return columns, append(stored.Notes, notes...), err
}

// parquetText trims text. Parquet's is UTF-8, so another encoding is tried only on text that cannot be.
func parquetText(t *ingest.TypedTable, text []byte) []byte {
	if !utf8.Valid(text) {
		text = t.Decode(text)
	}
	return bytes.TrimSpace(text)
}

// A sink feeds one column's values to its builder.
type sink struct {
	table   *ingest.TypedTable
	builder *store.Builder
}

func (s sink) Missing()                            { s.builder.AddMissing() }
func (s sink) Number(x float64)                    { s.builder.AddNumber(x) }
func (s sink) LongNumber(x float64, digits string) { s.builder.AddSpelled(x, digits) }
func (s sink) Text(text []byte)                    { s.builder.AddText(parquetText(s.table, text)) }
