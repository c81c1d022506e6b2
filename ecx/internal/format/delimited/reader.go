// Package delimited splits CSV-like text into records.
//
// It stands in for encoding/csv, which rewrites line ends inside quoted cells,
// rejects padding around quotes, does not end lines at a lone CR, and allocates
// for every record.
package delimited

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"unicode/utf8"
)

// MaxRecordBytes bounds one record, so that an unclosed quote fails early.
const MaxRecordBytes = 16 << 20

// Reader reads records separated by LF, CRLF or CR.
type Reader struct {
	lines     *bufio.Scanner
	delimiter byte
	// ordinary says that the delimiter cannot be taken for padding, a quote, a
	// line end or part of a letter. The quick ways through a line rely on that.
	ordinary bool
	// backslashes says that a quote inside a quoted cell is written \", and not "".
	backslashes bool
	// line counts the lines read.
	line int

	// cells are those of the last record. They lie in uncopied, which is then the
	// record's one line, or else in text, where they stop at ends.
	cells    [][]byte
	uncopied []byte
	text     []byte
	ends     []int
}

// NewReader reads UTF-8 text whose cells are separated by delimiter.
func NewReader(r io.Reader, delimiter byte) *Reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 64<<10), MaxRecordBytes)
	lines.Split(splitLines)

	ordinary := delimiter < utf8.RuneSelf && strings.IndexByte(" \"\r\n", delimiter) < 0
	return &Reader{lines: lines, delimiter: delimiter, ordinary: ordinary}
}

// Read returns the next record and the line it starts on, or io.EOF. The cells
// are valid until the next call.
func (r *Reader) Read() (line int, cells [][]byte, err error) {
	text, err := r.nextLine()
	if err != nil {
		return 0, nil, err
	}

	line = r.line
	if err := r.split(text); err != nil {
		return 0, nil, err
	}
	return line, r.cells, nil
}

// Skim passes over the next record several times faster than [Reader.Read], for
// a caller that wants to know a table's size before reading it. It returns the
// line that the record starts on and its number of cells, which is 0 if it holds
// nothing but padding, quotes and delimiters.
//
// The result is an estimate. Delimiters inside quotes may be counted, and a line
// with an even number of quotes is taken for a whole record, unchecked.
func (r *Reader) Skim() (line, width int, err error) {
	text, err := r.nextLine()
	if err != nil {
		return 0, 0, err
	}
	line = r.line

	if !r.ordinary || bytes.Count(text, []byte{'"'})%2 == 1 {
		if err := r.split(text); err != nil {
			return 0, 0, err
		}
		for _, cell := range r.cells {
			if !r.isBlank(cell) {
				return line, len(r.cells), nil
			}
		}
		return line, 0, nil
	}

	r.uncopied = text
	if r.isBlank(text) {
		return line, 0, nil
	}
	return line, 1 + bytes.Count(text, []byte{r.delimiter}), nil
}

// isBlank reports whether text holds only spaces, control characters, quotes and delimiters.
func (r *Reader) isBlank(text []byte) bool {
	for _, c := range text {
		if c > ' ' && c != '"' && c != r.delimiter {
			return false
		}
	}
	return true
}

// ValidUTF8 reports whether every cell of the record last read or skimmed is valid UTF-8.
func (r *Reader) ValidUTF8() bool {
	if r.uncopied != nil {
		return utf8.Valid(r.uncopied)
	}

	for _, cell := range r.cells {
		if !utf8.Valid(cell) {
			return false
		}
	}
	return true
}
