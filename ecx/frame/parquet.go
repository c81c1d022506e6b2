package frame

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/format/columnar"
)

var errParquetNotLinked = errors.New("this is a Parquet file, whose reader is linked only on request; add the line " +
	`import _ "github.com/ecxstats/go-ecx/ecx/frame/parquet"`)

// isParquet recognises a Parquet file, encrypted or not. A text file may start with
// the same letters, in a name such as PARENT, but has no control characters after them.
func isParquet(head []byte, name string) bool {
	const inspected = 256

	isControl := func(r rune) bool { return r < '\t' || (r > '\r' && r < ' ') }
	return startsWith("PAR1", "PARE")(head, name) && bytes.ContainsFunc(head[:min(len(head), inspected)], isControl)
}

// readParquet reads a Parquet file, if the program imports package frame/parquet.
func (o ReadOptions) readParquet(open opener, name string) ([]*Column, []string, error) {
	if columnar.OpenParquet == nil {
		return nil, nil, errParquetNotLinked
	}

	columns, notes, err := o.readParquetColumns(open, name)
	if errors.Is(err, columnar.ErrTooLarge) {
		err = errTooLarge(limits.unpacked)
	}
	return columns, notes, err
}

func (o ReadOptions) readParquetColumns(open opener, name string) ([]*Column, []string, error) {
	file, release, err := randomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	stored, err := columnar.OpenParquet(file, columnar.Limits{CheckSize: checkSize, Unpacked: limits.unpacked})
	if err != nil {
		return nil, nil, err
	}
	t, err := o.newTypedTable(name, stored.Rows, len(stored.Columns))
	if err != nil {
		return nil, nil, err
	}

	for _, c := range stored.Columns {
		kind := Numeric
		if c.IsText {
			kind = Text
		}

		builder := t.addColumn(string(parquetText(t, []byte(c.Name))), c.Label, kind)
		builder.column.scale, builder.column.valueLabels = c.Scale, c.ValueLabels
		if err := c.Read(parquetSink{table: t, builder: builder}); err != nil {
			return nil, nil, err
		}
	}

	columns, notes, err := t.finish()
	return columns, append(stored.Notes, notes...), err
}

// parquetText trims text. Parquet's is UTF-8, so another encoding is tried only on text that cannot be.
func parquetText(t *typedTable, text []byte) []byte {
	if !utf8.Valid(text) {
		text = t.decode(text)
	}
	return bytes.TrimSpace(text)
}

// A parquetSink feeds one column's values to its builder.
type parquetSink struct {
	table   *typedTable
	builder *columnBuilder
}

func (s parquetSink) Missing()                            { s.builder.addMissing() }
func (s parquetSink) Number(x float64)                    { s.builder.addNumber(x) }
func (s parquetSink) LongNumber(x float64, digits string) { s.builder.addSpelled(x, digits) }
func (s parquetSink) Text(text []byte)                    { s.builder.addText(parquetText(s.table, text)) }
