// Package xpt reads SAS transport files, versions 5 and 8.
//
// A file is a run of 80-byte cards: library and member headers, one descriptor
// for each variable, long labels (version 8), and then fixed-width rows.
package xpt

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

const (
	cardSize     = 80
	headerPrefix = "HEADER RECORD*******"
	maxRowBytes  = 16 << 20
)

// Variable describes one column. Its strings are in the file's own encoding.
type Variable struct {
	Name, Label, Format string
	Numeric             bool
	offset, length      int
}

// Field returns the variable's bytes within a row.
func (v Variable) Field(row []byte) []byte { return row[v.offset : v.offset+v.length] }

// Reader reads the rows of a file that holds one data set.
type Reader struct {
	Variables []Variable
	in        *bufio.Reader
	row       []byte
	// read counts the rows returned.
	read int
	// stated is the row count of a version 8 header, or -1.
	stated int
}

// Is reports whether a file that starts with head is a transport file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(headerPrefix+"LIB")) }

// NewReader reads the headers.
func NewReader(r io.Reader) (*Reader, error) {
	x := &Reader{in: bufio.NewReader(r), stated: -1}
	if err := x.readHeaders(); err != nil {
		return nil, err
	}
	return x, nil
}

// Next returns the next row, valid until the next call, or io.EOF.
func (x *Reader) Next() ([]byte, error) {
	if err := x.checkForEnd(); err != nil {
		return nil, err
	}

	_, err := io.ReadFull(x.in, x.row)
	if endedEarly(err) {
		return nil, damaged("it is cut off after row %d", x.read)
	}
	x.read++
	return x.row, err
}

// checkForEnd gives io.EOF after the last row. Nothing marks that row: blanks
// fill its card, and then the file ends or another data set starts.
func (x *Reader) checkForEnd() error {
	ahead, err := x.in.Peek(2 * cardSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}

	fill := padding(x.read * len(x.row))
	if x.read < x.stated || len(ahead) < fill || len(bytes.Trim(ahead[:fill], " ")) > 0 {
		return nil
	}

	switch {
	case len(ahead) == fill:
		return io.EOF
	case bytes.HasPrefix(ahead[fill:], []byte(headerPrefix+"MEMB")):
		return errors.New("this SAS transport file holds more than one data set; export each to a file of its own")
	}
	return nil
}

// hidesACut reports whether the file would look whole if it were cut after any row, since no blanks follow its last.
func (x *Reader) hidesACut() bool { return x.stated <= 0 && padding(len(x.row)) == 0 }

// padding is the number of bytes that fill the last card of n bytes.
func padding(n int) int { return (cardSize - n%cardSize) % cardSize }

// endedEarly reports whether io.ReadFull failed for want of data.
func endedEarly(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// damaged is the error for a file that breaks the layout.
func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged SAS transport file: %s; export or copy it again, in binary mode",
		fmt.Sprintf(format, args...))
}
