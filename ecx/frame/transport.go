package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/xpt"
)

// isTransport recognises a SAS transport file.
func isTransport(head []byte, _ string) bool { return xpt.Is(head) }

// readTransport reads a SAS transport file. The file need not state its number
// of rows, so they are counted first.
func (o ReadOptions) readTransport(open opener, name string) ([]*Column, []string, error) {
	// A mistake in the options is reported before any in the file.
	if _, err := o.statedEncoding(); err != nil {
		return nil, nil, err
	}

	rows := 0
	variables, err := scanTransport(open, func(variables []xpt.Variable, _ []byte) error {
		rows++
		return checkSize(rows, len(variables))
	})
	if err != nil {
		return nil, nil, err
	}

	t, err := o.newTypedTable(name, rows, len(variables))
	if err != nil {
		return nil, nil, err
	}
	filler := newTransportFiller(t, variables, rows)
	if _, err := scanTransport(open, filler.addRow); err != nil {
		return nil, nil, err
	}

	columns, notes, err := t.finish()
	if filler.specialMissing > 0 {
		notes = append(notes, fmt.Sprintf(
			"SAS special missing values (.A to .Z and ._) were read as missing: %d in all.", filler.specialMissing))
	}
	return columns, notes, err
}

// scanTransport visits every row, and returns the variables.
func scanTransport(open opener, visit func(variables []xpt.Variable, row []byte) error) ([]xpt.Variable, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	file, err := xpt.NewReader(r)
	if err != nil {
		return nil, err
	}

	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return file.Variables, nil
		}
		if err != nil {
			return nil, err
		}

		if err := visit(file.Variables, row); err != nil {
			return nil, err
		}
	}
}

// A transportFiller feeds the rows of a transport file to the column builders.
type transportFiller struct {
	table    *typedTable
	columns  []transportColumn
	rowsLeft int
	// specialMissing counts the values such as .A.
	specialMissing int
}

type transportColumn struct {
	builder *columnBuilder
	numeric bool
}

// newTransportFiller adds a column to the table for each variable.
func newTransportFiller(t *typedTable, variables []xpt.Variable, rows int) *transportFiller {
	f := &transportFiller{table: t, rowsLeft: rows}
	for _, v := range variables {
		kind := Text
		if v.Numeric {
			kind = Numeric
		}

		name, label := t.decode([]byte(v.Name)), t.decode([]byte(v.Label))
		builder := t.addColumn(string(name), string(label), kind)
		if v.Numeric {
			builder.column.scale = calendar.OfSASFormat(v.Format)
		}
		f.columns = append(f.columns, transportColumn{builder: builder, numeric: v.Numeric})
	}
	return f
}

// addRow adds each field of a row to its column.
func (f *transportFiller) addRow(variables []xpt.Variable, row []byte) error {
	if f.rowsLeft == 0 || len(variables) != len(f.columns) {
		return errFileChanged
	}
	f.rowsLeft--

	for j, c := range f.columns {
		field := variables[j].Field(row)
		if !c.numeric {
			c.builder.addText(f.table.decode(bytes.Trim(field, " \x00")))
			continue
		}

		value, code := xpt.Number(field)
		if code == "" {
			c.builder.addNumber(value)
		} else {
			c.builder.addSpelled(value, code)
			f.specialMissing++
		}
	}
	return nil
}
