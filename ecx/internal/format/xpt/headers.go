package xpt

import (
	"bytes"
	"encoding/binary"
	"io"
	"strconv"
	"strings"
)

// A header is a card that starts a part of the file.
type header struct {
	// kind is such as "MEMBER". Version 8 has its own name for each kind.
	kind string
	// numbers is the card's last 32 characters, whose meaning depends on the kind.
	numbers string
}

// readHeaders reads everything before the first row.
func (x *Reader) readHeaders() error {
	if _, err := x.readHeader(2, "LIBRARY", "LIBV8"); err != nil {
		return err
	}

	member, err := x.readHeader(0, "MEMBER", "MEMBV8")
	if err != nil {
		return err
	}

	// Descriptors are 140 bytes long, or 136 from VAX/VMS.
	sizeText := member.numbers[26:30]
	size, err := strconv.Atoi(sizeText)
	if err != nil || (size != 140 && size != 136) {
		return damaged("descriptors are %q bytes long", sizeText)
	}

	if _, err := x.readHeader(2, "DSCRPTR", "DSCPTV8"); err != nil {
		return err
	}
	names, err := x.readHeader(0, "NAMESTR", "NAMSTV8")
	if err != nil {
		return err
	}

	countText := names.numbers[5:10]
	count, err := strconv.Atoi(countText)
	if err != nil || count < 1 {
		return damaged("the number of variables is %q", countText)
	}

	if err := x.readVariables(count, size, member.kind == "MEMBV8"); err != nil {
		return err
	}
	return x.readUntilRows()
}

// readHeader reads a header of one of the kinds, and skips the cards that belong to it.
func (x *Reader) readHeader(skip int, kinds ...string) (header, error) {
	cards, err := x.take(cardSize * (1 + skip))
	if err != nil {
		return header{}, err
	}

	for _, kind := range kinds {
		if bytes.HasPrefix(cards, []byte(headerPrefix+kind)) {
			return header{kind: kind, numbers: string(cards[48:cardSize])}, nil
		}
	}
	return header{}, damaged("the %s header is missing", kinds[0])
}

// readVariables reads count descriptors of size bytes each.
func (x *Reader) readVariables(count, size int, longNames bool) error {
	const numericType, textType = 1, 2

	width := 0
	for i := range count {
		descriptor, err := x.take(size)
		if err != nil {
			return err
		}

		variableType := short(descriptor)
		v := Variable{
			Name:    text(descriptor[8:16]),
			Label:   text(descriptor[16:56]),
			Format:  text(descriptor[56:64]),
			Numeric: variableType == numericType,
			offset:  width,
			length:  short(descriptor[4:]),
		}
		longName := text(descriptor[88:120])
		if longNames && longName != "" {
			v.Name = longName
		}

		width += v.length
		validNumber := v.Numeric && v.length >= 2 && v.length <= 8
		validText := variableType == textType && v.length >= 1
		if (!validNumber && !validText) || width > maxRowBytes {
			return damaged("variable %d has type %d and length %d", i+1, variableType, v.length)
		}
		x.Variables = append(x.Variables, v)
	}

	x.row = make([]byte, width)
	_, err := x.take(padding(count * size))
	return err
}

// readUntilRows reads any long labels, and then the header of the rows.
func (x *Reader) readUntilRows() error {
	for {
		h, err := x.readHeader(0, "OBS ", "OBSV8", "LABELV8", "LABELV9")
		if err != nil {
			return err
		}

		if h.kind == "OBSV8" {
			x.stated = statedRows(h.numbers)
		}
		if strings.HasPrefix(h.kind, "OBS") {
			return nil
		}

		countText := strings.TrimSpace(h.numbers)
		count, err := strconv.Atoi(countText)
		if err != nil || count > len(x.Variables) {
			return damaged("the number of long labels is %q", countText)
		}

		if err := x.readLongLabels(count, h.kind == "LABELV9"); err != nil {
			return err
		}
	}
}

// statedRows is the number of rows in a version 8 header, or -1. SAS writes
// and reads it in the first 15 characters, and other writers leave zeros there.
func statedRows(numbers string) int {
	count, err := strconv.Atoi(strings.TrimSpace(numbers[:15]))
	if err != nil || count < 1 {
		return -1
	}
	return count
}

// readLongLabels reads entries of a variable number, the lengths of its texts,
// and the texts: name and label, then format and informat if withFormats.
func (x *Reader) readLongLabels(count int, withFormats bool) error {
	texts := make([]string, 2)
	if withFormats {
		texts = make([]string, 4)
	}

	taken := 0
	for range count {
		numbers, err := x.take(2 + 2*len(texts))
		if err != nil {
			return err
		}
		taken += len(numbers)

		for i := range texts {
			field, err := x.take(short(numbers[2+2*i:]))
			if err != nil {
				return err
			}
			texts[i] = text(field)
			taken += len(field)
		}

		number := short(numbers)
		if number < 1 || number > len(x.Variables) {
			return damaged("a long label belongs to variable %d of %d", number, len(x.Variables))
		}

		v := &x.Variables[number-1]
		v.Label = texts[1]
		if withFormats && texts[2] != "" {
			v.Format = texts[2]
		}
	}

	_, err := x.take(padding(taken))
	return err
}

// take reads the next n bytes of the headers.
func (x *Reader) take(n int) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(x.in, b)
	if endedEarly(err) {
		return nil, damaged("it ends inside its headers")
	}
	return b, err
}

// text is a field without its padding.
func text(field []byte) string { return string(bytes.TrimRight(field, " \x00")) }

// short is the two-byte integer that starts b.
func short(b []byte) int { return int(binary.BigEndian.Uint16(b)) }
