package datasetjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// maxRecord is the most bytes that a row, or an attribute such as the list of columns, may take.
const maxRecord = 16 << 20

// A stream walks through a file. It hands each row to visit, and keeps the attributes that matter.
type stream struct {
	decoder *json.Decoder
	visit   func(number int, row []byte) error
	buffer  json.RawMessage

	rows int
	// An attribute is nil until it has been read.
	version, records, columns Value
	hasRows                   bool
}

func newStream(r io.Reader, visit func(number int, row []byte) error) *stream {
	limited := &recordLimiter{source: r}
	limited.decoder = json.NewDecoder(limited)
	return &stream{decoder: limited.decoder, visit: visit}
}

// read reads the object, and any rows that follow it.
func (s *stream) read() error {
	if err := s.expect('{', errOtherJSON); err != nil {
		return err
	}
	for s.decoder.More() {
		if err := s.readAttribute(); err != nil {
			return err
		}
	}
	if err := s.expect('}', damaged("its braces do not match")); err != nil {
		return err
	}
	if s.version == nil {
		return errOtherJSON
	}

	// Where the object had rows, anything after it is another file's.
	if s.rows == 0 {
		if err := s.readRows(); err != nil {
			return err
		}
	}
	return s.expectEnd()
}

// readAttribute reads a name and its value.
func (s *stream) readAttribute() error {
	name, err := s.decoder.Token()
	if err != nil {
		return s.explain(err)
	}

	switch name {
	case "clinicalData", "referenceData":
		// Only version 1.0 has these, and it need not state its version.
		return otherVersion("1.0")
	case "datasetJSONVersion":
		if err := s.keep(&s.version, "datasetJSONVersion"); err != nil {
			return err
		}
		return checkVersion(s.version)
	case "records":
		return s.keep(&s.records, "records")
	case "columns":
		return s.keep(&s.columns, "columns")
	case "rows":
		return s.readRowsAttribute()
	}
	return s.next()
}

// keep stores the value of an attribute, which may appear only once.
func (s *stream) keep(attribute *Value, name string) error {
	if *attribute != nil {
		return s.malformed("it has %q twice", name)
	}

	err := s.next()
	*attribute = Value(bytes.Clone(s.buffer))
	return err
}

// readRowsAttribute reads the array of rows.
func (s *stream) readRowsAttribute() error {
	if s.hasRows {
		return s.malformed(`it has "rows" twice`)
	}
	s.hasRows = true

	if err := s.expect('[', s.malformed(`"rows" is not an array`)); err != nil {
		return err
	}
	if err := s.readRows(); err != nil {
		return err
	}
	return s.expect(']', damaged("its brackets do not match"))
}

// readRows reads to the end of the array of rows, or of an NDJSON file.
func (s *stream) readRows() error {
	for s.decoder.More() {
		if err := s.next(); err != nil {
			return err
		}

		s.rows++
		if s.buffer[0] != '[' {
			return s.malformed("row %d is not an array of values", s.rows)
		}
		if err := s.visit(s.rows, s.buffer); err != nil {
			return err
		}
	}
	return nil
}

// next reads a whole value into the buffer.
func (s *stream) next() error { return s.explain(s.decoder.Decode(&s.buffer)) }

// expect passes over a brace or bracket, and gives otherwise if something else is there.
func (s *stream) expect(mark json.Delim, otherwise error) error {
	token, err := s.decoder.Token()
	if err == nil && token != mark {
		return otherwise
	}
	return s.explain(err)
}

// expectEnd checks that nothing is left. A compressed file's checksum is verified on the way.
func (s *stream) expectEnd() error {
	_, err := s.decoder.Token()
	switch {
	case err == nil:
		return damaged("more follows the end of its data set")
	case errors.Is(err, io.EOF):
		return nil
	}
	return s.explain(err)
}

// malformed is the error for JSON of the wrong shape, which without a version may never have been a data set.
func (s *stream) malformed(format string, args ...any) error {
	if s.version == nil {
		return errOtherJSON
	}
	return damaged(format, args...)
}

// explain adds the place to an error of the decoder. Nil stays nil.
func (s *stream) explain(err error) error {
	if err == nil {
		return nil
	}

	place := fmt.Sprintf("after row %d", s.rows)
	if s.rows == 0 {
		place = "before the end of its first row"
	}

	var syntax *json.SyntaxError
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return damaged("it is cut off %s", place)
	case errors.As(err, &syntax):
		return damaged("it stops being valid JSON %s (%v)", place, syntax)
	}
	return err
}

// A recordLimiter feeds a decoder, and stops it from gathering a value of more than maxRecord bytes.
type recordLimiter struct {
	source  io.Reader
	decoder *json.Decoder
	given   int64
	// err is kept because the decoder's More drops an error, and must meet it again.
	err error
}

func (l *recordLimiter) Read(p []byte) (n int, err error) {
	room := maxRecord - (l.given - l.decoder.InputOffset())
	if room <= 0 {
		return 0, fmt.Errorf("a row or an attribute is longer than the limit of %d MiB; "+
			"export only the columns that the analysis needs", maxRecord>>20)
	}

	// The decoder may scan all that it holds after each read, so reads are made as large as they can be.
	p = p[:min(int64(len(p)), room)]
	for n < len(p) && l.err == nil {
		var more int
		more, l.err = l.source.Read(p[n:])
		n += more
	}

	l.given += int64(n)
	if n > 0 {
		return n, nil
	}
	return 0, l.err
}
