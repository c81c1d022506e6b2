package sas7bdat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// Every SAS file starts with twelve zeros. The number that follows differs a little for a catalog.
const (
	leadingZeros = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	magicNumber  = leadingZeros + "\xc2\xea\x81"
)

// Is reports whether a file that starts with head is a SAS data set, or another member of a SAS library.
func Is(head []byte) bool {
	named := len(head) >= 92 && string(head[84:92]) == "SAS FILE"
	return bytes.HasPrefix(head, []byte(magicNumber)) || (named && bytes.HasPrefix(head, []byte(leadingZeros)))
}

// A layout is how the machine that wrote a file stores integers.
type layout struct {
	order binary.ByteOrder
	// wordSize is 4 or 8 bytes. Most places in the file are so many words from the start of their part.
	wordSize int
}

// short is the two-byte integer that starts b.
func (l layout) short(b []byte) int { return int(l.order.Uint16(b)) }

// long is the four-byte integer that starts b.
func (l layout) long(b []byte) int { return capped(uint64(l.order.Uint32(b))) }

// word is the integer at an index of b, taken as an array of words.
func (l layout) word(b []byte, index int) int {
	if l.wordSize == 4 {
		return l.long(b[4*index:])
	}
	return capped(l.order.Uint64(b[8*index:]))
}

// capped keeps a count from overflowing. The cap is past any count that is read.
func capped(n uint64) int { return int(min(n, math.MaxInt32)) }

// pick chooses between the values for files of 32 and of 64 bits.
func (l layout) pick(for32, for64 int) int {
	if l.wordSize == 4 {
		return for32
	}
	return for64
}

// A header is what the start of a file says of the rest.
type header struct {
	layout
	encodingCode                    byte
	headerSize, pageSize, pageCount int
}

// readHeader reads the header, and checks it against the size of the file.
func readHeader(in *io.SectionReader) (header, error) {
	const (
		// Neither the header nor a page is ever smaller.
		smallest = 512
		// wide marks words of eight bytes at offset 32, and four bytes of padding before the sizes at offset 35.
		wide = 0x33
	)

	if in.Size() < smallest {
		return header{}, damaged("it ends inside its header")
	}
	b := make([]byte, smallest)
	if _, err := io.ReadFull(io.NewSectionReader(in, 0, smallest), b); err != nil {
		return header{}, err
	}
	if err := checkMemberType(strings.TrimRight(string(b[156:164]), " \x00")); err != nil {
		return header{}, err
	}

	h := header{layout: layout{order: binary.LittleEndian, wordSize: 4}, encodingCode: b[70]}
	if b[32] == wide {
		h.wordSize = 8
	}
	if b[37] == 0 {
		h.order = binary.BigEndian
	}

	sizes := b[196:]
	if b[35] == wide {
		sizes = sizes[4:]
	}
	h.headerSize, h.pageSize, h.pageCount = h.long(sizes), h.long(sizes[4:]), h.word(sizes[8:], 0)
	if h.headerSize < smallest || h.pageSize < smallest || h.pageCount == 0 {
		return header{}, damaged("it states a header of %d bytes and %d pages of %d",
			h.headerSize, h.pageCount, h.pageSize)
	}

	if size := h.pageStart(h.pageCount + 1); in.Size() < size {
		return header{}, damaged("it is cut off after %d of %d bytes", in.Size(), size)
	}
	return h, nil
}

// pageStart is the place in the file of a page, counted from 1.
func (h header) pageStart(number int) int64 {
	return int64(h.headerSize) + int64(number-1)*int64(h.pageSize)
}

// checkMemberType refuses the other kinds of file in a SAS library.
func checkMemberType(memberType string) error {
	switch memberType {
	case "DATA":
		return nil
	case "CATALOG":
		return errors.New("this is a SAS catalog (sas7bcat), which holds formats and no data; " +
			"name the data set (sas7bdat) instead")
	case "VIEW":
		return errors.New("this is a SAS view (sas7bvew), which holds no data of its own; " +
			"in SAS: save it as a data set with a data step")
	}
	return fmt.Errorf("this SAS file is of the type %q, not a data set, or else it is encrypted or damaged; "+
		"name the data set (sas7bdat) or, %s", memberType, rewriteInSAS)
}
