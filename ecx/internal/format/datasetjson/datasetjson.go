// Package datasetjson reads CDISC Dataset-JSON 1.1, one row at a time.
//
// A file is one object that describes the data set and its columns. Each row is
// an array of values. The rows are either in that object, under "rows", or
// follow it one to a line, which is the NDJSON form.
package datasetjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// ErrNotUTF8 is wrapped by the error for text in another encoding.
var ErrNotUTF8 = errors.New("the text is not UTF-8")

var errOtherJSON = errors.New("this is JSON, but not CDISC Dataset-JSON, which starts with an object that has " +
	"a datasetJSONVersion; export the data as CSV or as Dataset-JSON 1.1")

// A Summary is what a first reading finds. Every row is known to have a value for each column.
type Summary struct {
	Columns []Column
	Rows    int
	// Counted says that the file states its number of rows, and so is known to be whole.
	Counted bool
}

// Is reports whether UTF-8 text that starts with head is JSON, of any kind.
// A table whose first cell starts with a brace or a bracket is not.
func Is(head []byte) bool {
	head = bytes.TrimLeft(head, whitespace)
	if !bytes.HasPrefix(head, []byte("{")) && !bytes.HasPrefix(head, []byte("[")) {
		return false
	}

	// A damaged file is still recognised, so that its error can say what is wrong.
	if head[0] == '{' && bytes.Contains(head, []byte(`"datasetJSONVersion"`)) {
		return true
	}

	var first json.RawMessage
	if err := json.NewDecoder(bytes.NewReader(head)).Decode(&first); err != nil {
		return errors.Is(err, io.ErrUnexpectedEOF)
	}

	// Only more JSON may follow, on a new line.
	rest := bytes.TrimLeft(head[len(first):], " \t")
	next := bytes.TrimLeft(rest, whitespace)
	return len(next) == 0 || (len(next) < len(rest) && (next[0] == '{' || next[0] == '['))
}

// Summarise reads a whole file, and keeps none of its rows. It calls checkSize as the table grows.
func Summarise(r io.Reader, checkSize func(rows, columns int) error) (Summary, error) {
	// The columns may come last, so each row is held to the first, and that to the columns.
	var first, odd struct{ row, width int }

	s := newStream(r, func(number int, row []byte) error {
		if !utf8.Valid(row) {
			return fmt.Errorf("row %d: %w", number, ErrNotUTF8)
		}

		width := count(row)
		if number == 1 {
			first.row, first.width = number, width
		} else if width != first.width && odd.row == 0 {
			odd.row, odd.width = number, width
		}
		return checkSize(number, first.width)
	})
	if err := s.read(); err != nil {
		return Summary{}, err
	}

	if err := checkSize(s.rows, count(s.columns)); err != nil {
		return Summary{}, err
	}
	columns, err := parseColumns(s.columns)
	if err != nil {
		return Summary{}, err
	}

	if first.width != len(columns) {
		odd = first
	}
	if odd.row != 0 {
		return Summary{}, wrongWidth(odd.row, odd.width, columns)
	}
	return Summary{Columns: columns, Rows: s.rows, Counted: s.records != nil}, checkRecords(s.records, s.rows)
}

// EachRow visits the rows of a file that has been summarised. They are counted from 1, and
// their values are good only during the visit.
func EachRow(r io.Reader, visit func(number int, row []Value) error) error {
	var values []Value
	return newStream(r, func(number int, row []byte) error {
		values = values[:0]
		for value := range elements(row) {
			values = append(values, value)
		}
		return visit(number, values)
	}).read()
}

// checkVersion refuses any version but 1.1 and its revisions, such as 1.1.0.
func checkVersion(stated Value) error {
	version := strings.Trim(string(stated), `"`)
	if version == "1.1" || strings.HasPrefix(version, "1.1.") {
		return nil
	}
	return otherVersion(version)
}

func otherVersion(version string) error {
	return fmt.Errorf("this is Dataset-JSON version %s, and only 1.1 is read; "+
		"export the data as version 1.1, as a SAS transport file or as CSV", say.Quote(version))
}

// checkRecords compares the number of rows with that stated, if there is one.
func checkRecords(records Value, rows int) error {
	if records == nil {
		return nil
	}

	var stated float64
	if err := json.Unmarshal(records, &stated); err != nil {
		return damaged(`"records" is %s, which is not a number`, records.shown())
	}
	if stated != float64(rows) {
		return damaged(`"records" is %s, but it has %s`, records.shown(), say.Count(rows, "row"))
	}
	return nil
}

// wrongWidth is the error for a row with too few or too many values.
func wrongWidth(row, width int, columns []Column) error {
	where := "it runs past column " + say.Quote(columns[len(columns)-1].Name)
	if width < len(columns) {
		where = "it ends before column " + say.Quote(columns[width].Name)
	}
	return damaged("row %d has %s for %s, so %s",
		row, say.Count(width, "value"), say.Count(len(columns), "column"), where)
}

// damaged is the error for a file that breaks the standard.
func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged Dataset-JSON file: %s; export or copy it again", fmt.Sprintf(format, args...))
}
