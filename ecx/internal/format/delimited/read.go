package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/charmap"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// Read reads CSV and its relatives, in the encoding that is marked, stated or else likeliest.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	stated, err := o.StatedEncoding()
	if err != nil {
		return nil, nil, err
	}
	head, err := ingest.ReadHead(open)
	if err != nil {
		return nil, nil, err
	}

	known := cmp.Or(ingest.MarkedEncoding(head), stated)
	if known != nil {
		return readUTF8(o, ingest.Decoding(open, known), name)
	}

	columns, notes, err := readUTF8(o, open, name)
	if errors.Is(err, ingest.ErrNotUTF8) && !ingest.MostlyUTF8(head) {
		columns, notes, err = readUTF8(o, ingest.Decoding(open, charmap.Windows1252), name)
		notes = append(notes, ingest.LegacyNote)
	}
	return columns, notes, err
}

// readUTF8 reads delimited text that has been decoded.
func readUTF8(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	file, err := newTextFile(open, byte(o.Delimiter))
	if err != nil {
		return nil, nil, err
	}

	columns, notes, err := o.ReadTable(file.table(name))
	if !errors.Is(err, errQuotes) {
		return columns, notes, err
	}

	// R's write.table puts a backslash before a quote in a cell.
	file.backslashes = true
	if columns, notes, again := o.ReadTable(file.table(name)); !errors.Is(again, errQuotes) {
		return columns, notes, again
	}
	return nil, nil, err
}

func (f textFile) table(name string) ingest.Table {
	return ingest.Table{
		Prefix:       name + " line",
		Scan:         f.scan,
		EstimateRows: f.estimateRows,
		Delimiter:    f.delimiter,
		StartsQuoted: f.startsQuoted,
	}
}

// A textFile is delimited UTF-8 text.
type textFile struct {
	open ingest.Opener
	// start is the number of bytes before the first record.
	start     int64
	delimiter byte
	// startsQuoted says that the first lines all start with a quote.
	startsQuoted bool
	// backslashes is as in a [Reader].
	backslashes bool
}

// newTextFile finds where the records start and, if delimiter is 0, what separates their cells.
func newTextFile(open ingest.Opener, delimiter byte) (textFile, error) {
	head, err := ingest.ReadHead(open)
	if err != nil {
		return textFile{}, err
	}

	before, _, binary := bytes.Cut(head, []byte{0})
	if binary {
		return textFile{}, fmt.Errorf("line %d holds a NUL byte, so this is not a text file, nor any other format "+
			"that is read; export the data as CSV", 1+bytes.Count(before, []byte("\n")))
	}

	body := bytes.TrimLeft(head, ingest.UTF8Mark)
	start := len(head) - len(body)

	// Excel's "sep=;" line names the delimiter. Its line end stays, so that lines keep their numbers.
	rest, found := bytes.CutPrefix(body, []byte("sep="))
	if found && len(rest) > 1 && (rest[1] == '\r' || rest[1] == '\n') {
		delimiter = cmp.Or(delimiter, rest[0])
		start += len("sep=;")
	}

	lines := firstLines(body)
	switch {
	case delimiter != 0:
	case isSpaceDelimited(lines):
		delimiter = ' '
	default:
		delimiter = Sniff(body)
	}
	return textFile{open: open, start: int64(start), delimiter: delimiter, startsQuoted: startWithQuotes(lines)}, nil
}

// records returns a reader at the first record.
func (f textFile) records() (*Reader, error) {
	r, err := f.open()
	if err != nil {
		return nil, err
	}

	if _, err := io.CopyN(io.Discard, r, f.start); err != nil {
		return nil, err
	}
	records := NewReader(r, f.delimiter)
	records.backslashes = f.backslashes
	return records, nil
}

// scan visits every record.
func (f textFile) scan(visit ingest.Visitor) error {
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
			return fmt.Errorf("line %d: %w", line, ingest.ErrNotUTF8)
		}

		if err := visit(line, cells); err != nil {
			return err
		}
	}
}

// estimateRows counts the data rows without splitting them into cells. At any
// sign of a fault it gives 0, so that no memory is taken for the columns, and
// leaves it to the scan to say what is wrong.
func (f textFile) estimateRows(l ingest.Layout) int {
	records, err := f.records()
	if err != nil {
		return 0
	}

	rows, named := 0, l.NamedWidth()
	for {
		line, width, err := records.Skim()
		switch {
		case errors.Is(err, io.EOF):
			return rows
		case err != nil, !records.ValidUTF8(), ingest.CheckSize(line-1, 1) != nil:
			return 0
		case !l.IsData(line), width == 0:
			continue
		}

		rows++
		if width < named || ingest.CheckSize(rows, len(l.Names)) != nil {
			return 0
		}
	}
}
