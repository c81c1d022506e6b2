package frame

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/charmap"

	"github.com/ecxstats/go-ecx/ecx/internal/format/delimited"
)

// readText reads CSV and its relatives, in the encoding that is marked, stated or else likeliest.
func (o ReadOptions) readText(open opener, name string) ([]*Column, []string, error) {
	stated, err := o.statedEncoding()
	if err != nil {
		return nil, nil, err
	}
	head, err := readHead(open)
	if err != nil {
		return nil, nil, err
	}

	known := cmp.Or(markedEncoding(head), stated)
	if known != nil {
		return o.readUTF8(decoding(open, known), name)
	}

	columns, notes, err := o.readUTF8(open, name)
	if errors.Is(err, errNotUTF8) && !mostlyUTF8(head) {
		columns, notes, err = o.readUTF8(decoding(open, charmap.Windows1252), name)
		notes = append(notes, legacyNote)
	}
	return columns, notes, err
}

// readUTF8 reads delimited text that has been decoded.
func (o ReadOptions) readUTF8(open opener, name string) ([]*Column, []string, error) {
	file, err := newTextFile(open, byte(o.Delimiter))
	if err != nil {
		return nil, nil, err
	}

	return o.readTable(table{
		prefix:       name + " line",
		scan:         file.scan,
		estimateRows: file.estimateRows,
		delimiter:    file.delimiter,
	})
}

// A textFile is delimited UTF-8 text.
type textFile struct {
	open opener
	// start is the number of bytes before the first record.
	start     int64
	delimiter byte
}

// newTextFile finds where the records start and, if delimiter is 0, what separates their cells.
func newTextFile(open opener, delimiter byte) (textFile, error) {
	head, err := readHead(open)
	if err != nil {
		return textFile{}, err
	}

	before, _, binary := bytes.Cut(head, []byte{0})
	if binary {
		return textFile{}, fmt.Errorf("line %d holds a NUL byte, so this is not a text file, nor any other format "+
			"that is read; export the data as CSV", 1+bytes.Count(before, []byte("\n")))
	}

	body := bytes.TrimLeft(head, utf8Mark)
	start := len(head) - len(body)

	// Excel's "sep=;" line names the delimiter. Its line end stays, so that lines keep their numbers.
	rest, found := bytes.CutPrefix(body, []byte("sep="))
	if found && len(rest) > 1 && (rest[1] == '\r' || rest[1] == '\n') {
		delimiter = cmp.Or(delimiter, rest[0])
		start += len("sep=;")
	}

	if delimiter == 0 {
		delimiter = delimited.Sniff(body)
	}
	return textFile{open: open, start: int64(start), delimiter: delimiter}, nil
}

// records returns a reader at the first record.
func (f textFile) records() (*delimited.Reader, error) {
	r, err := f.open()
	if err != nil {
		return nil, err
	}

	if _, err := io.CopyN(io.Discard, r, f.start); err != nil {
		return nil, err
	}
	return delimited.NewReader(r, f.delimiter), nil
}

// scan visits every record.
func (f textFile) scan(visit visitor) error {
	// Old Windows programs end a file with this character.
	const endOfFileMark = "\x1a"

	records, err := f.records()
	if err != nil {
		return err
	}

	for {
		line, cells, err := records.Read()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(cells) == 1 && string(cells[0]) == endOfFileMark:
			continue
		case !records.ValidUTF8():
			return fmt.Errorf("line %d: %w", line, errNotUTF8)
		}

		if err := visit(line, cells); err != nil {
			return err
		}
	}
}

// estimateRows counts the data rows without splitting them into cells. At any
// sign of a fault it gives 0, so that no memory is taken for the columns, and
// leaves it to the scan to say what is wrong.
func (f textFile) estimateRows(l layout) int {
	records, err := f.records()
	if err != nil {
		return 0
	}

	rows, named := 0, l.namedWidth()
	for {
		line, width, err := records.Skim()
		switch {
		case errors.Is(err, io.EOF):
			return rows
		case err != nil, !records.ValidUTF8(), checkSize(line-1, 1) != nil:
			return 0
		case !l.isData(line), width == 0:
			continue
		}

		rows++
		if width < named || checkSize(rows, len(l.names)) != nil {
			return 0
		}
	}
}
