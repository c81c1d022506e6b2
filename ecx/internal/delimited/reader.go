// Package delimited splits CSV-like text into records.
//
// It stands in for encoding/csv, which rewrites line ends inside quoted cells,
// rejects padding around quotes, does not end lines at a lone CR, and allocates
// for every record.
package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxRecordBytes bounds one record, so that an unclosed quote fails early.
const MaxRecordBytes = 16 << 20

// Reader reads records separated by LF, CRLF or CR.
type Reader struct {
	lines     *bufio.Scanner
	delimiter byte
	line      int
	text      []byte
	ends      []int
	cells     [][]byte
}

// NewReader reads UTF-8 text whose cells are separated by delimiter.
func NewReader(r io.Reader, delimiter byte) *Reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 64<<10), MaxRecordBytes)
	lines.Split(splitLines)
	return &Reader{lines: lines, delimiter: delimiter}
}

// splitLines yields lines with their line ends.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	for i, c := range data {
		if c > '\r' || (c != '\n' && c != '\r') {
			continue
		}
		if c == '\r' && i+1 == len(data) && !atEOF {
			return 0, nil, nil
		}
		if c == '\r' && i+1 < len(data) && data[i+1] == '\n' {
			i++
		}
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (r *Reader) nextLine() ([]byte, error) {
	if r.lines.Scan() {
		r.line++
		return r.lines.Bytes(), nil
	}
	switch err := r.lines.Err(); {
	case err == nil:
		return nil, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than the limit of %d MiB; check that this is a table saved as text", r.line+1, MaxRecordBytes>>20)
	default:
		return nil, err
	}
}

// Read returns the next record and the line it starts on, or io.EOF. The cells
// are valid until the next call.
func (r *Reader) Read() (line int, cells [][]byte, err error) {
	rest, err := r.nextLine()
	if err != nil {
		return 0, nil, err
	}
	line = r.line
	r.text, r.ends = r.text[:0], r.ends[:0]
	for more := true; more; {
		quoted := false
		if start := skipSpaces(rest); len(start) > 0 && start[0] == '"' {
			if rest, err = r.readQuoted(start[1:], line); err != nil {
				return 0, nil, err
			}
			quoted = true
		}
		var cell []byte
		if cell, rest, more = bytes.Cut(rest, []byte{r.delimiter}); !more {
			cell = bytes.TrimRight(cell, "\r\n")
		}
		if quoted && len(bytes.TrimSpace(cell)) > 0 {
			return 0, nil, fmt.Errorf("line %d: text follows a closing quote; write a quote inside a quoted cell as two quotes, or check the delimiter", line)
		}
		r.text = append(r.text, cell...)
		r.ends = append(r.ends, len(r.text))
	}
	r.cells = r.cells[:0]
	start := 0
	for _, end := range r.ends {
		r.cells = append(r.cells, r.text[start:end])
		start = end
	}
	return line, r.cells, nil
}

func skipSpaces(b []byte) []byte {
	for len(b) > 0 && b[0] == ' ' {
		b = b[1:]
	}
	return b
}

// readQuoted appends a quoted cell's text and returns what follows its closing quote.
func (r *Reader) readQuoted(rest []byte, opened int) ([]byte, error) {
	for {
		text, after, closed := bytes.Cut(rest, []byte{'"'})
		r.text = append(r.text, text...)
		switch {
		case closed && len(after) > 0 && after[0] == '"':
			r.text = append(r.text, '"')
			rest = after[1:]
		case closed:
			return after, nil
		default:
			var err error
			if rest, err = r.nextLine(); errors.Is(err, io.EOF) || len(r.text) > MaxRecordBytes {
				return nil, fmt.Errorf("line %d: a quote opens and never closes; close it, or check that the file is complete", opened)
			} else if err != nil {
				return nil, err
			}
		}
	}
}

// Sniff returns the delimiter that splits the most records of sample into the
// same number of cells. The comma loses ties, since it is also a decimal mark.
func Sniff(sample []byte) byte {
	const records = 200
	best, bestScore := byte(','), 0
	for _, delimiter := range []byte{'\t', ';', '|', ','} {
		widths := map[int]int{}
		r := NewReader(bytes.NewReader(sample), delimiter)
		for range records {
			_, cells, err := r.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if len(cells) < 2 {
				continue
			}
			if widths[len(cells)]++; widths[len(cells)] > bestScore {
				best, bestScore = delimiter, widths[len(cells)]
			}
		}
	}
	return best
}
