package frame

import (
	"errors"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/format/xpt"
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

	filler := newSASFiller(t)
	for _, v := range variables {
		filler.addColumn(v.Name, v.Label, v.Format, v.Numeric)
	}
	if _, err := scanTransport(open, filler.addTransportRow); err != nil {
		return nil, nil, err
	}
	return filler.finish()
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

// addTransportRow adds each field of a row to its column.
func (f *sasFiller) addTransportRow(variables []xpt.Variable, row []byte) error {
	if err := f.startRow(len(variables)); err != nil {
		return err
	}

	for j, v := range variables {
		switch {
		case v.Numeric != (f.table.builders[j].column.kind == Numeric):
			return errFileChanged
		case v.Numeric:
			value, code := xpt.Number(v.Field(row))
			f.addNumber(j, value, code)
		default:
			f.addText(j, v.Field(row))
		}
	}
	return nil
}
