// Package sas7bdat reads SAS data sets.
//
// A file is a header and then pages of one size. A page may hold subheaders, which describe the data set,
// and rows of fixed width. In a compressed file, each row is a subheader of its own.
//
// SAS does not publish the layout. This follows "SAS7BDAT File Format", version 1.1, by Matthew Shotwell,
// Clint Cummins and David Costanzo. Since that was worked out from examples, whatever can
// be checked against the file's own counts is, and whatever is unknown is refused.
package sas7bdat

import (
	"errors"
	"fmt"
	"io"
)

// rewriteInSAS is the remedy for a file that SAS can read and this package cannot.
const rewriteInSAS = "in SAS: copy it with a data step and the options compress=no encrypt=no, or use proc export"

var errEncrypted = errors.New("this SAS data set is encrypted, or else damaged; " + rewriteInSAS)

// Variable describes one column. Its strings are in the file's own encoding.
type Variable struct {
	// Format is a name such as DATE, without a width.
	Name, Label, Format string
	Numeric             bool
	offset, length      int
}

// Field returns the variable's bytes within a row.
func (v Variable) Field(row []byte) []byte { return row[v.offset : v.offset+v.length] }

// A File is a data set whose rows have been counted.
type File struct {
	Variables []Variable
	// Rows does not count the Deleted ones, which the file still holds.
	Rows, Deleted int
	// RowLength is in bytes, once any compression is undone.
	RowLength int
	Encoding  Encoding

	header
	in *io.SectionReader
	// expand undoes the compression, and is nil if there is none.
	expand expander
}

// Open reads the description of the data set, and checks that the rows it states are there.
// It visits every page, since SAS puts a changed name or label at the end.
func Open(in *io.SectionReader) (*File, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	f := &File{header: h, in: in, Encoding: encodingOf(h.encodingCode)}

	d := &description{layout: h.layout}
	found := 0
	err = f.scanPages(d, func(p *page, rows []subheader) error {
		found += len(rows) + p.liveRows(d.rowLength)
		return nil
	})
	switch {
	case !d.hasRowSize && (err == nil || errors.Is(err, errDamaged)):
		// The header is whole, and nothing after it makes sense.
		return nil, errEncrypted
	case err != nil:
		return nil, err
	}

	if f.Variables, err = d.variables(in.Size()); err != nil {
		return nil, err
	}
	if f.expand, err = d.expander(); err != nil {
		return nil, err
	}

	f.Rows, f.Deleted, f.RowLength = d.rows-d.deleted, d.deleted, d.rowLength
	if found != f.Rows {
		return nil, damaged("it states %d rows and holds %d", f.Rows, found)
	}
	return f, nil
}

// errDamaged starts the error for a file that breaks the layout.
var errDamaged = errors.New("damaged SAS data set")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s; copy it again in binary mode or, if SAS can open it, use proc export",
		errDamaged, fmt.Sprintf(format, args...))
}

// unsupported is the error for a feature that SAS may well have written.
func unsupported(format string, args ...any) error {
	return fmt.Errorf("this SAS data set has %s, which is not read; %s", fmt.Sprintf(format, args...), rewriteInSAS)
}
