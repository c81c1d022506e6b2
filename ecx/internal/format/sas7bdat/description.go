package sas7bdat

import (
	"errors"
	"strings"
)

// maxRowLength is in bytes.
const maxRowLength = 16 << 20

// A signature starts each subheader that is not a row, and says what it holds.
type signature int32

const (
	notASignature signature = 0
	rowSize       signature = -0x08080809 // F7F7F7F7
	columnSize    signature = -0x0909090a // F6F6F6F6
	columnNames   signature = -1
	columnList    signature = -2
	columnText    signature = -3
	columnPlaces  signature = -4
	// SAS sets aside the signatures from -5 to this one, for subheaders that are not needed.
	lastSetAside    signature = -7
	subheaderCounts signature = -1024
	columnFormat    signature = -1026
)

// signatureOf is the signature that starts a subheader, if any does.
func (l layout) signatureOf(data []byte) signature {
	if len(data) < l.wordSize {
		return notASignature
	}

	// These two take four bytes, whatever the size of a word.
	s := signature(l.order.Uint32(data))
	if s == rowSize || s == columnSize {
		return s
	}

	n := int64(s)
	if l.wordSize == 8 {
		n = int64(l.order.Uint64(data))
	}
	isSmall := n <= int64(columnNames) && n >= int64(lastSetAside)
	if isSmall || n == int64(subheaderCounts) || n == int64(columnFormat) {
		return signature(n)
	}
	return notASignature
}

// A description gathers what the subheaders say of the data set.
type description struct {
	layout
	hasRowSize bool
	// rows includes the deleted ones.
	rowLength, rows, deleted, columns int
	compression                       textPlace

	// texts holds all the names, labels and formats, run together. The other slices have an entry for each column.
	texts                  []string
	names, labels, formats []textPlace
	places                 []Variable
}

// A textPlace is a part of one of the texts.
type textPlace struct{ text, offset, length int }

func (l layout) textPlace(b []byte) textPlace {
	return textPlace{text: l.short(b), offset: l.short(b[2:]), length: l.short(b[4:])}
}

// isComplete reports whether every column has been described.
func (d *description) isComplete() bool {
	return d.columns > 0 && min(len(d.names), len(d.places), len(d.formats)) >= d.columns
}

// add takes in a subheader that is not a row.
func (d *description) add(data []byte) error {
	switch d.signatureOf(data) {
	case rowSize:
		return d.addRowSize(data)
	case columnSize:
		if len(data) < 2*d.wordSize {
			return damaged("the number of columns is missing")
		}
		d.columns = d.word(data, 1)
	case columnText:
		d.texts = append(d.texts, string(data[d.wordSize:]))
	case columnNames:
		for _, entry := range d.entries(data, 8) {
			d.names = append(d.names, d.textPlace(entry))
		}
	case columnPlaces:
		return d.addPlaces(data)
	case columnFormat:
		return d.addFormat(data)
	default:
		// The other kinds are not needed.
	}
	return nil
}

func (d *description) addRowSize(data []byte) error {
	compressionAt := d.pick(362, 690)
	if d.hasRowSize || len(data) < compressionAt+6 {
		return damaged("the size of its rows is stated twice, or in part")
	}

	d.hasRowSize = true
	d.rowLength, d.rows, d.deleted = d.word(data, 5), d.word(data, 6), d.word(data, 7)
	d.compression = d.textPlace(data[compressionAt:])
	if d.rowLength > maxRowLength || d.deleted > d.rows {
		return damaged("it states %d rows of %d bytes, with %d deleted", d.rows, d.rowLength, d.deleted)
	}
	return nil
}

// entries splits a subheader that lists columns, less its own start and end.
func (d *description) entries(data []byte, size int) (entries [][]byte) {
	end := len(data) - d.pick(8, 12)
	for start := d.pick(12, 16); start+size <= end; start += size {
		entries = append(entries, data[start:start+size])
	}
	return entries
}

// addPlaces reads where in a row each column lies, and its type.
func (d *description) addPlaces(data []byte) error {
	const numericType, textType = 1, 2

	for _, entry := range d.entries(data, d.wordSize+8) {
		columnType := entry[d.wordSize+6]
		v := Variable{offset: d.word(entry, 0), length: d.long(entry[d.wordSize:]), Numeric: columnType == numericType}
		d.places = append(d.places, v)

		validNumber := v.Numeric && v.length >= 3 && v.length <= 8
		if !validNumber && columnType != textType {
			return damaged("variable %d has type %d and length %d", len(d.places), columnType, v.length)
		}
	}
	return nil
}

// addFormat reads the format and label of the next column.
func (d *description) addFormat(data []byte) error {
	formatAt, labelAt := d.pick(34, 46), d.pick(40, 52)
	if len(data) < labelAt+6 {
		return damaged("the format of variable %d is cut short", len(d.formats)+1)
	}

	d.formats = append(d.formats, d.textPlace(data[formatAt:]))
	d.labels = append(d.labels, d.textPlace(data[labelAt:]))
	return nil
}

// text looks up a name, label or format.
func (d *description) text(at textPlace) (text string, found bool) {
	if at.length == 0 {
		return "", true
	}
	if at.text >= len(d.texts) || at.offset+at.length > len(d.texts[at.text]) {
		return "", false
	}
	return strings.TrimRight(d.texts[at.text][at.offset:at.offset+at.length], " \x00"), true
}

// variables puts together what was said of each column.
func (d *description) variables(fileSize int64) ([]Variable, error) {
	if d.columns == 0 && len(d.names) == 0 {
		return nil, errors.New("the data set has no columns; check the export")
	}
	if len(d.names) != d.columns || len(d.places) != d.columns || len(d.formats) != d.columns {
		return nil, damaged("it states %d variables, and has the names of %d, the places of %d and the formats of %d",
			d.columns, len(d.names), len(d.places), len(d.formats))
	}

	// Variables that shared their bytes would let a small file fill the memory.
	rowLeft, fileLeft := d.rowLength, fileSize
	for j := range d.places {
		v := &d.places[j]
		if v.length == 0 || v.length > rowLeft || v.offset > d.rowLength-v.length {
			return nil, damaged("variable %d does not fit in a row", j+1)
		}
		rowLeft -= v.length

		var hasName, hasLabel, hasFormat bool
		v.Name, hasName = d.text(d.names[j])
		v.Label, hasLabel = d.text(d.labels[j])
		v.Format, hasFormat = d.text(d.formats[j])
		fileLeft -= int64(len(v.Name) + len(v.Label) + len(v.Format))
		if !hasName || !hasLabel || !hasFormat || v.Name == "" || fileLeft < 0 {
			return nil, damaged("the name, label or format of variable %d is missing", j+1)
		}
	}
	return d.places, nil
}

// expander undoes the compression that the file names. It is nil if there is none.
func (d *description) expander() (expander, error) {
	method, found := d.text(d.compression)
	switch {
	case !found:
		return nil, damaged("the name of its compression is missing")
	case method == "":
		return nil, nil
	case method == "SASYZCRL":
		return expandRLE, nil
	case method == "SASYZCR2":
		return expandRDC, nil
	}
	return nil, unsupported("the compression %.20q", method)
}
