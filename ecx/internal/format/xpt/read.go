package xpt

import (
	"errors"
	"fmt"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Recognise recognises a SAS transport file.
func Recognise(head []byte, _ string) bool { return Is(head) }

// Read reads a SAS transport file. The file need not state its number
// of rows, so they are counted first.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	// A mistake in the options is reported before any in the file.
	if _, err := o.StatedEncoding(); err != nil {
		return nil, nil, err
	}

	rows := 0
	file, err := scanTransport(open, func(variables []Variable, _ []byte) error {
		rows++
		return ingest.CheckSize(rows, len(variables))
	})
	if err != nil {
		return nil, nil, err
	}

	t, err := o.NewTypedTable(name, rows, len(file.Variables))
	if err != nil {
		return nil, nil, err
	}

	filler := ingest.NewSASFiller(t)
	for _, v := range file.Variables {
		filler.AddColumn(v.Name, v.Label, v.Format, v.Numeric)
	}
	addRow := func(variables []Variable, row []byte) error { return addTransportRow(filler, variables, row) }
	if _, err := scanTransport(open, addRow); err != nil {
		return nil, nil, err
	}

	columns, notes, err := filler.Finish()
	if file.hidesACut() {
		notes = append(notes, fmt.Sprintf("The file does not state its number of rows, and they are of a length "+
			"at which a cut would not show; check that it should have %s.", say.Count(rows, "row")))
	}
	return columns, notes, err
}

// scanTransport visits every row, and returns the reader at its end.
func scanTransport(open ingest.Opener, visit func(variables []Variable, row []byte) error) (*Reader, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	file, err := NewReader(r)
	if err != nil {
		return nil, err
	}

	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return file, nil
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
func addTransportRow(f *ingest.SASFiller, variables []Variable, row []byte) error {
	if err := f.StartRow(len(variables)); err != nil {
		return err
	}

	for j, v := range variables {
		switch {
		case v.Numeric != (f.Table.Builders[j].Column.Kind == store.Numeric):
			return ingest.ErrFileChanged
		case v.Numeric:
			value, code := Number(v.Field(row))
			f.AddNumber(j, value, code)
		default:
			f.AddText(j, v.Field(row))
		}
	}
	return nil
}
