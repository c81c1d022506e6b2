// Package dta reads Stata data sets in formats 114, 115, 117, 118 and 119, as
// Stata's "help dta" describes them.
//
// A file has a header, the descriptions of the variables, fixed-width rows, long
// strings (strLs) and value labels, in that order. From format 117 on, each part
// lies between tags such as <data> and </data>.
package dta

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

const openingTag = "<stata_dta>"

// A File is a data set whose header has been read. Its strings are in the file's own encoding.
type File struct {
	// Rows is known to fit in the file.
	Rows      int
	Variables []Variable

	source *io.SectionReader
	layout layout
	order  binary.ByteOrder

	dataStart, rowSize int64
}

// A Variable describes one column.
type Variable struct {
	Name, Label, Format string
	// LabelSet names the value labels, which the file need not hold. It may be "".
	LabelSet string
	Type     Type

	offset, width int
}

// Is reports whether a file that starts with head is a Stata data set, in any format.
func Is(head []byte) bool {
	if bytes.HasPrefix(head, []byte(openingTag)) {
		return true
	}

	// An older file starts with its format, which is also a letter, then a byte order
	// of at most 2 and a file type of 1. No text has those two control characters.
	const oldest, newest = 102, 115
	return len(head) >= 3 && oldest <= head[0] && head[0] <= newest && head[1] <= 2 && head[2] == 1
}

// Open reads all that comes before the rows.
func Open(source *io.SectionReader) (*File, error) {
	f := &File{source: source}
	c := newCursor(source, 0, "header")

	var variables, rows uint64
	if c.nextIs(openingTag) {
		variables, rows = f.readTaggedHeader(c)
	} else {
		variables, rows = f.readPlainHeader(c)
	}
	if c.err != nil {
		return nil, c.err
	}
	if variables == 0 {
		return nil, errNoVariables
	}

	f.readVariables(c, int64(variables))
	f.skipCharacteristics(c)
	c.tag("<data>")
	if c.err != nil {
		return nil, c.err
	}

	if room := uint64(c.left() / f.rowSize); rows > room {
		return nil, damaged("it is cut off after row %d of %d", room, rows)
	}
	f.Rows, f.dataStart = int(rows), c.position
	return f, nil
}

// Unicode reports whether the format prescribes UTF-8. The earlier ones do not record their encoding.
func (f *File) Unicode() bool { return f.layout.unicode }

// EachRow visits the rows in order. A row's bytes are good only during its visit.
func (f *File) EachRow(visit func(row []byte) error) error {
	c := f.cursorAt(f.dataStart, "rows")
	for range f.Rows {
		row := c.take(f.rowSize)
		if c.err != nil {
			return c.err
		}

		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

// cursorAt starts to read a part that lies after the header.
func (f *File) cursorAt(position int64, part string) *cursor {
	c := newCursor(f.source, position, part)
	c.order, c.tagged = f.order, f.layout.tagged
	return c
}

// damaged is the error for a file that breaks the layout.
func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged Stata data set: %s; save or copy it again, in binary mode", fmt.Sprintf(format, args...))
}
