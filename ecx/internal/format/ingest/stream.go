package ingest

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// A Stream reads the fields of a binary file whose size is not known, and takes memory only for bytes
// that have come. After its first error it gives zeros, so a run of fields needs one check of Err.
type Stream struct {
	In    *bufio.Reader
	Order binary.ByteOrder
	Err   error

	buffer []byte
}

// streamStep is the most memory that is taken ahead of the bytes that fill it.
const streamStep = 64 << 10

// NewStream starts to read little-endian fields.
func NewStream(r io.Reader) *Stream {
	return &Stream{In: bufio.NewReaderSize(r, streamStep), Order: binary.LittleEndian}
}

// Fail keeps the first error, which may be nil. The end of the file is one.
func (s *Stream) Fail(err error) {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if s.Err == nil {
		s.Err = err
	}
}

// Take gives the next n bytes, which are good until the next call, or nil after an error.
func (s *Stream) Take(n int) []byte {
	s.buffer = s.buffer[:0]
	for s.Err == nil && len(s.buffer) < n {
		start, step := len(s.buffer), min(n-len(s.buffer), streamStep)
		s.buffer = slices.Grow(s.buffer, step)[:start+step]
		if _, err := io.ReadFull(s.In, s.buffer[start:]); err != nil {
			s.Fail(err)
		}
	}

	if s.Err != nil {
		return nil
	}
	return s.buffer
}

// Text reads a string of n bytes.
func (s *Stream) Text(n int) string { return string(s.Take(n)) }

// Skip passes over n bytes.
func (s *Stream) Skip(n int) {
	if s.Err == nil {
		_, err := s.In.Discard(n)
		s.Fail(err)
	}
}

// Byte reads one byte.
func (s *Stream) Byte() byte {
	if field := s.Take(1); field != nil {
		return field[0]
	}
	return 0
}

// Int reads a signed integer of four bytes.
func (s *Stream) Int() int {
	if field := s.Take(4); field != nil {
		return int(int32(s.Order.Uint32(field)))
	}
	return 0
}

// Uint64 reads eight bytes.
func (s *Stream) Uint64() uint64 {
	if field := s.Take(8); field != nil {
		return s.Order.Uint64(field)
	}
	return 0
}

// Float reads a number of eight bytes.
func (s *Stream) Float() float64 { return math.Float64frombits(s.Uint64()) }

// RecordedEncoding is the encoding of a name that a file records, such as "CP1252", or nil if it is not known.
// UTF-8 is encoding.Nop. ASCII says nothing of the other bytes, so it is nil too.
func RecordedEncoding(name string) encoding.Encoding {
	name = strings.ToLower(strings.TrimSpace(name))
	page := strings.TrimPrefix(strings.TrimPrefix(name, "windows-"), "cp")

	pages := map[string]string{
		"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "874": "windows-874",
		"28591": "latin1", "28592": "latin2", "28605": "iso-8859-15", "51949": "euc-kr", "54936": "gb18030",
	}
	switch {
	case name == "utf-8", name == "utf8", page == "65001":
		return encoding.Nop
	case strings.Contains(name, "ascii"), strings.HasPrefix(name, "ansi_"):
		return nil
	case pages[page] != "":
		name = pages[page]
	}

	e, _ := htmlindex.Get(name) // which is nil for an unknown name
	return e
}
