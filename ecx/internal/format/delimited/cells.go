package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// errQuotes ends the error for a quote that is out of place.
var errQuotes = errors.New("write a quote inside a quoted cell as two quotes, or check the delimiter")

// split finds the cells of the record that starts with line, reading more lines if a quoted cell runs on.
func (r *Reader) split(line []byte) error {
	if r.ordinary && !r.backslashes {
		cells, simple := splitInPlace(r.cells[:0], trimLineEnd(line), r.delimiter)
		if simple {
			r.cells, r.uncopied = cells, line
			return nil
		}
	}

	r.uncopied = nil
	return r.splitByCopying(line)
}

// splitInPlace appends the cells of a line to cells, without copying their text.
// That serves nearly every line. It reports false at a doubled quote, at padding
// around quotes, and at a quote that does not close on this line.
func splitInPlace(cells [][]byte, rest []byte, delimiter byte) (all [][]byte, simple bool) {
	for {
		// end is where the delimiter after this cell should be.
		var end int
		switch {
		case len(rest) == 0:
			return append(cells, rest), true

		case rest[0] == '"':
			length := bytes.IndexByte(rest[1:], '"')
			end = length + 2
			if length < 0 || (end < len(rest) && rest[end] != delimiter) {
				return nil, false
			}
			cells = append(cells, rest[1:1+length])

		case rest[0] == ' ' && opensQuote(rest):
			return nil, false

		default:
			end = bytes.IndexByte(rest, delimiter)
			if end < 0 {
				end = len(rest)
			}
			cells = append(cells, rest[:end])
		}

		if end == len(rest) {
			return cells, true
		}
		rest = rest[end+1:]
	}
}

// opensQuote reports whether text starts with a quote, perhaps after spaces.
func opensQuote(text []byte) bool {
	for _, c := range text {
		if c != ' ' {
			return c == '"'
		}
	}
	return false
}

// splitByCopying splits any record, gathering the text of its cells in r.text.
func (r *Reader) splitByCopying(rest []byte) error {
	firstLine := r.line
	r.text, r.ends = r.text[:0], r.ends[:0]

	for more := true; more; {
		quoted := opensQuote(rest)
		if quoted {
			_, inside, _ := bytes.Cut(rest, []byte{'"'})
			after, err := r.copyQuoted(inside, firstLine)
			if err != nil {
				return err
			}
			rest = after
		}

		var unquoted []byte
		unquoted, rest, more = bytes.Cut(rest, []byte{r.delimiter})
		if !more {
			unquoted = trimLineEnd(unquoted)
		}
		if quoted && len(bytes.TrimSpace(unquoted)) > 0 {
			return fmt.Errorf("line %d: text follows a closing quote; %w", firstLine, errQuotes)
		}

		r.text = append(r.text, unquoted...)
		r.ends = append(r.ends, len(r.text))
	}

	// The text may move as it grows, so the cells are cut from it last.
	r.cells = r.cells[:0]
	start := 0
	for _, end := range r.ends {
		r.cells = append(r.cells, r.text[start:end])
		start = end
	}
	return nil
}

// copyQuoted appends a quoted cell's text to r.text and returns what follows its closing quote.
func (r *Reader) copyQuoted(rest []byte, firstLine int) ([]byte, error) {
	for {
		text, after, found := bytes.Cut(rest, []byte{'"'})
		r.text = append(r.text, text...)

		switch {
		case found && r.backslashes && bytes.HasSuffix(text, []byte{'\\'}):
			r.text[len(r.text)-1] = '"'
			rest = after

		case found && len(after) > 0 && after[0] == '"':
			r.text = append(r.text, '"')
			rest = after[1:]

		case found:
			return after, nil

		default:
			next, err := r.nextLine()
			if errors.Is(err, io.EOF) || len(r.text) > MaxRecordBytes {
				return nil, fmt.Errorf("line %d: a quote opens and never closes; "+
					"close it, or check that the file is complete", firstLine)
			}
			if err != nil {
				return nil, err
			}
			rest = next
		}
	}
}
