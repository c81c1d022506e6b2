package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// nextLine returns the next line with its line end, or io.EOF. The line is valid until the next call.
func (r *Reader) nextLine() ([]byte, error) {
	found := r.lines.Scan()
	if found {
		r.line++
		return r.lines.Bytes(), nil
	}

	err := r.lines.Err()
	switch {
	case err == nil:
		return nil, io.EOF
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than the limit of %d MiB; check that this is a table saved as text",
			r.line+1, MaxRecordBytes>>20)
	}
	return nil, err
}

// splitLines is a [bufio.SplitFunc] that yields lines with their LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := indexLineEnd(data)

	// More data may finish the line, or bring the LF that belongs to a last CR.
	unfinished := end < 0 || (data[end] == '\r' && end+1 == len(data))
	switch {
	case len(data) == 0, unfinished && !atEOF:
		return 0, nil, nil
	case unfinished:
		return len(data), data, nil
	case data[end] == '\r' && data[end+1] == '\n':
		end++
	}
	return end + 1, data[:end+1], nil
}

// indexLineEnd is the index of the first CR or LF, or -1.
func indexLineEnd(data []byte) int {
	// Searching a stretch at a time spares a file without LFs a search of the whole buffer for every line.
	const stretch = 1024

	for start := 0; start < len(data); start += stretch {
		part := data[start:min(start+stretch, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}

		cr := bytes.IndexByte(part, '\r')
		switch {
		case cr >= 0:
			return start + cr
		case lf >= 0:
			return start + lf
		}
	}
	return -1
}

// trimLineEnd removes the LF, CRLF or CR from a line.
func trimLineEnd(line []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))
}
