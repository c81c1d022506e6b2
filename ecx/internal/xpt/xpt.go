// Package xpt reads SAS transport files, versions 5 and 8.
//
// A file is a run of 80-byte cards: library and member headers, one descriptor
// for each variable, long labels (version 8), and then fixed-width rows.
package xpt

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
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
	read      int
	// stated is the row count of a version 8 header, or -1.
	stated int
}

// Is reports whether a file that starts with head is a transport file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte(headerPrefix+"LIB")) }

func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged SAS transport file: %s; export or copy it again, in binary mode", fmt.Sprintf(format, args...))
}

// NewReader reads the headers.
func NewReader(r io.Reader) (*Reader, error) {
	x := &Reader{in: bufio.NewReader(r), stated: -1}
	if _, _, err := x.header(2, "LIBRARY", "LIBV8"); err != nil {
		return nil, err
	}
	member, numbers, err := x.header(0, "MEMBER", "MEMBV8")
	if err != nil {
		return nil, err
	}
	// Descriptors are 140 bytes long, or 136 from VAX/VMS.
	size, _ := strconv.Atoi(numbers[26:30])
	if size != 140 && size != 136 {
		return nil, damaged("descriptors are %q bytes long", numbers[26:30])
	}
	if _, _, err := x.header(2, "DSCRPTR", "DSCPTV8"); err != nil {
		return nil, err
	}
	if _, numbers, err = x.header(0, "NAMESTR", "NAMSTV8"); err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(numbers[5:10])
	if err != nil || count < 1 {
		return nil, damaged("the number of variables is %q", numbers[5:10])
	}
	if err := x.readVariables(count, size, member == "MEMBV8"); err != nil {
		return nil, err
	}
	if err := x.readUntilRows(); err != nil {
		return nil, err
	}
	return x, nil
}

func (x *Reader) take(n int) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(x.in, b)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, damaged("it ends inside its headers")
	}
	return b, err
}

// header reads a header card of one of the kinds, and skips the cards it owns.
func (x *Reader) header(skip int, kinds ...string) (kind, numbers string, err error) {
	cards, err := x.take(cardSize * (1 + skip))
	if err != nil {
		return "", "", err
	}
	for _, kind := range kinds {
		if bytes.HasPrefix(cards, []byte(headerPrefix+kind)) {
			return kind, string(cards[48:cardSize]), nil
		}
	}
	return "", "", damaged("the %s header is missing", kinds[0])
}

func padding(n int) int { return (cardSize - n%cardSize) % cardSize }

func text(b []byte) string { return string(bytes.TrimRight(b, " \x00")) }

func short(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

func (x *Reader) readVariables(count, size int, longNames bool) error {
	width := 0
	for i := range count {
		d, err := x.take(size)
		if err != nil {
			return err
		}
		v := Variable{Name: text(d[8:16]), Label: text(d[16:56]), Format: text(d[56:64]), Numeric: short(d) == 1, offset: width, length: short(d[4:])}
		if long := text(d[88:120]); longNames && long != "" {
			v.Name = long
		}
		validNumber := v.Numeric && v.length >= 2 && v.length <= 8
		validText := short(d) == 2 && v.length >= 1
		if width += v.length; (!validNumber && !validText) || width > maxRowBytes {
			return damaged("variable %d has type %d and length %d", i+1, short(d), v.length)
		}
		x.Variables = append(x.Variables, v)
	}
	x.row = make([]byte, width)
	_, err := x.take(padding(count * size))
	return err
}

func (x *Reader) readUntilRows() error {
	for {
		kind, numbers, err := x.header(0, "OBS ", "OBSV8", "LABELV8", "LABELV9")
		if err != nil {
			return err
		}
		count, err := strconv.Atoi(strings.TrimSpace(numbers))
		switch {
		case kind == "OBSV8" && err == nil && count > 0 && numbers[0] == ' ':
			x.stated = count
			return nil
		case strings.HasPrefix(kind, "OBS"):
			return nil
		case err != nil || count > len(x.Variables):
			return damaged("the number of long labels is %q", strings.TrimSpace(numbers))
		}
		if err := x.readLongLabels(count, kind == "LABELV9"); err != nil {
			return err
		}
	}
}

// readLongLabels reads entries of a variable number, the lengths of its texts,
// and the texts: name and label, then format and informat if withFormats.
func (x *Reader) readLongLabels(count int, withFormats bool) error {
	texts := make([]string, 2)
	if withFormats {
		texts = make([]string, 4)
	}
	total := 0
	for range count {
		sizes, err := x.take(2 + 2*len(texts))
		if err != nil {
			return err
		}
		total += len(sizes)
		for i := range texts {
			b, err := x.take(short(sizes[2+2*i:]))
			if err != nil {
				return err
			}
			texts[i], total = text(b), total+len(b)
		}
		number := short(sizes)
		if number < 1 || number > len(x.Variables) {
			return damaged("a long label belongs to variable %d of %d", number, len(x.Variables))
		}
		v := &x.Variables[number-1]
		v.Label = texts[1]
		if withFormats && texts[2] != "" {
			v.Format = texts[2]
		}
	}
	_, err := x.take(padding(total))
	return err
}

// Next returns the next row, valid until the next call, or io.EOF.
func (x *Reader) Next() ([]byte, error) {
	width := len(x.row)
	pad := padding(x.read * width)
	ahead, err := x.in.Peek(2 * cardSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	// Nothing marks the last row: blanks fill its card, and then the file ends.
	if blank := len(bytes.Trim(ahead[:min(pad, len(ahead))], " ")) == 0; blank && x.read >= x.stated {
		switch {
		case len(ahead) == pad:
			return nil, io.EOF
		case len(ahead) > pad && bytes.HasPrefix(ahead[pad:], []byte(headerPrefix+"MEMB")):
			return nil, errors.New("this SAS transport file holds more than one data set; export each to a file of its own")
		}
	}
	_, err = io.ReadFull(x.in, x.row)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, damaged("it is cut off after row %d", x.read)
	}
	x.read++
	return x.row, err
}
