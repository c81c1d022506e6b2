package sas7bdat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A sample is a synthetic file, laid out by the offset tables of "SAS7BDAT File Format".
// It has a DAY of eight bytes, a DOSE of three, and an ARM of five, stored in that order.
type sample struct {
	wide, bigEndian bool
	compression     string
	// rows and deleted are what the file states.
	rows, deleted int
	// amended moves the label of DAY to a second text, which the pages must then hold.
	amended bool
	// pages follow the header. The description is put at the start of the first.
	pages []samplePage
}

type samplePage struct {
	kind       int
	subheaders []subheader
	rows       [][]byte
	flags      []byte
	// gap is how rows are aligned: as SAS does it, or else "uncounted" or "none".
	gap string
}

const (
	sampleHeaderSize = 1024
	samplePageSize   = 2048
	sampleRowLength  = 16
)

// machines are the four kinds that write files.
var machines = []sample{{}, {wide: true}, {bigEndian: true}, {wide: true, bigEndian: true}}

func (s sample) at(for32, for64 int) int {
	if s.wide {
		return for64
	}
	return for32
}

// put writes integers of a size, one after another.
func (s sample) put(b []byte, size int, values ...int) {
	for i, value := range values {
		field := binary.LittleEndian.AppendUint64(nil, uint64(value))[:size]
		if s.bigEndian {
			slices.Reverse(field)
		}
		copy(b[i*size:], field)
	}
}

// number is the most significant bytes of a float's bits.
func (s sample) number(bits uint64, length int) []byte {
	field := binary.BigEndian.AppendUint64(nil, bits)[:length]
	if !s.bigEndian {
		slices.Reverse(field)
	}
	return field
}

func (s sample) row(day, dose float64, arm string) []byte {
	return slices.Concat(
		s.number(math.Float64bits(day), 8), s.number(math.Float64bits(dose), 3), fmt.Appendf(nil, "%-5s", arm))
}

// numbered gives the rows that readAll shows as "1 0.5 r1", "2 1 r2" and so on.
func (s sample) numbered(from, to int) (rows [][]byte) {
	for n := from; n <= to; n++ {
		rows = append(rows, s.row(float64(n), float64(n%100)/2, fmt.Sprint("r", n%100)))
	}
	return rows
}

// packed is a row as a subheader, in the file's compression but no shorter.
func (s sample) packed(how storage, row []byte) subheader {
	switch {
	case how == plain || how == movedPlain:
	case s.compression == "SASYZCR2":
		row = append([]byte{0, 0}, row...)
	default:
		row = append([]byte{0x8f}, row...)
	}
	return subheader{storage: how, mayBeRow: true, data: row}
}

func (s sample) newSubheader(signature, length int) []byte {
	b := make([]byte, length)
	s.put(b, s.at(4, 8), signature)
	return b
}

func (s sample) textSubheader(text string) subheader {
	return subheader{mayBeRow: true, data: append(s.newSubheader(-3, s.at(4, 8)), text...)}
}

func (s sample) description() []subheader {
	word := s.at(4, 8)
	text := fmt.Sprintf("%12s%-8sDAY DOSEARM DATEDay of visit", "", s.compression)

	size := make([]byte, s.at(480, 808))
	copy(size, "\xf7\xf7\xf7\xf7")
	s.put(size[s.at(20, 40):], word, sampleRowLength, s.rows, s.deleted)
	s.put(size[s.at(362, 690):], 2, 0, 12, len(s.compression))

	count := make([]byte, 3*word)
	copy(count, "\xf6\xf6\xf6\xf6")
	s.put(count[word:], word, 3)

	names := s.newSubheader(-1, s.at(20, 28)+3*8)
	s.put(names[s.at(12, 16):], 2, 0, 20, 3, 0, 0, 24, 4, 0, 0, 28, 3, 0)

	places := s.newSubheader(-4, s.at(20, 28)+3*s.at(12, 16))
	for j, column := range []struct{ offset, length, kind int }{{0, 8, 1}, {8, 3, 1}, {11, 5, 2}} {
		entry := places[s.at(12, 16)*(j+1):]
		s.put(entry, word, column.offset)
		s.put(entry[word:], 4, column.length)
		s.put(entry[s.at(10, 14):], 1, column.kind)
	}

	dayFormat, noFormat := s.newSubheader(-1026, s.at(52, 64)), s.newSubheader(-1026, s.at(52, 64))
	s.put(dayFormat[s.at(34, 46):], 2, 0, 32, 4, 0, 36, 12)
	if s.amended {
		s.put(dayFormat[s.at(40, 52):], 2, 1, 0, 9)
	}

	return []subheader{
		{data: size}, {data: count}, s.textSubheader(text), {data: names}, {data: places},
		{data: dayFormat}, {data: noFormat}, {data: noFormat}, {storage: unused},
	}
}

func (s sample) page(p samplePage) []byte {
	word := s.at(4, 8)
	b := make([]byte, samplePageSize)
	s.put(b[s.at(16, 32):], 2, p.kind, len(p.subheaders)+len(p.rows), len(p.subheaders))

	// The list grows from the start of the page, and the subheaders from its end.
	start, end := s.at(24, 40), len(b)
	for _, sub := range p.subheaders {
		end -= len(sub.data)
		copy(b[end:], sub.data)
		s.put(b[start:], word, end, len(sub.data))
		if sub.storage == forwarded {
			s.put(b[start:], word, sub.movedTo.page, sub.movedTo.subheader)
		}

		b[start+2*word] = byte(sub.storage)
		if sub.mayBeRow {
			b[start+2*word+1] = 1
		}
		start += 3 * word
	}

	gap := start % 8
	if p.gap == "none" {
		gap = 0
	}
	used := start + gap + copy(b[start+gap:], bytes.Join(p.rows, nil))
	if p.gap == "uncounted" {
		used -= gap
	}

	end -= len(p.flags)
	copy(b[end:], p.flags)
	s.put(b[s.at(12, 24):], word, end-used)
	return b
}

func (s sample) bytes() []byte {
	b := make([]byte, sampleHeaderSize)
	copy(b[12:], "\xc2\xea\x81\x60")
	copy(b[84:], "SAS FILE")
	copy(b[156:], "DATA    ")
	b[32], b[35], b[37], b[70] = byte(s.at(0x22, 0x33)), byte(s.at(0x22, 0x33)), 1, 62
	if s.bigEndian {
		b[37] = 0
	}
	s.put(b[s.at(196, 200):], 4, sampleHeaderSize, samplePageSize)
	s.put(b[s.at(204, 208):], s.at(4, 8), len(s.pages))

	for i, p := range s.pages {
		if i == 0 {
			p.subheaders = append(s.description(), p.subheaders...)
		}
		b = append(b, s.page(p)...)
	}
	return b
}

// uncompressed has rows 1 to 12, less the deleted 2 and 11, on a mixed page and a data page.
func (s sample) uncompressed() sample {
	s.rows, s.deleted = 12, 2
	s.pages = []samplePage{
		{kind: 0x280, rows: s.numbered(1, 2), flags: []byte{0x40}},
		{kind: 0x180, rows: s.numbered(3, 12), flags: []byte{0x00, 0x80}},
	}
	return s
}

// compressedBy has rows 1 to 6, less the deleted 3, each stored in another way.
func (s sample) compressedBy(method string) sample {
	s.compression, s.rows, s.deleted = method, 6, 1
	rows := s.numbered(1, 6)
	forward := func(page, index int) subheader { return subheader{storage: forwarded, movedTo: address{page, index}} }

	s.pages = []samplePage{
		{kind: 0x80, subheaders: []subheader{
			s.packed(compressed, rows[0]), forward(3, 3), s.packed(deleted, rows[2]), s.packed(unused, rows[3]),
		}},
		{kind: 0x9000, rows: rows},
		{kind: 0x4000, subheaders: []subheader{
			s.packed(plain, rows[3]), forward(3, 4), s.packed(movedCompressed, rows[1]), s.packed(movedPlain, rows[4]),
			s.packed(freedCompressed, rows[0]), s.packed(compressed, rows[5]),
		}},
	}
	return s
}

func open(data []byte) (*File, error) {
	return Open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

// readAll returns the rows with a bar between them, each as its values.
func readAll(data []byte) (file *File, text string, err error) {
	if file, err = open(data); err != nil {
		return nil, "", err
	}

	var rows []string
	err = file.Scan(func(row []byte) error {
		var values []string
		for _, v := range file.Variables {
			if v.Numeric {
				value, code := file.Number(v.Field(row))
				values = append(values, fmt.Sprint(value, code))
			} else {
				values = append(values, string(v.Field(row)))
			}
		}
		rows = append(rows, strings.Join(strings.Fields(strings.Join(values, " ")), " "))
		return nil
	})
	return file, strings.Join(rows, "|"), err
}
