// Package sav reads SPSS system files (sav and zsav), as the manual of GNU PSPP describes them.
//
// A file has a header, a dictionary of records, and then the rows. A row is a run of slots of eight bytes: one
// for a number, and as many as a string needs. A string of over 255 bytes is kept as several variables.
package sav

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

const slotSize = 8

// A dictionary is all that comes before the rows. Its strings are in the file's own encoding.
type dictionary struct {
	order       binary.ByteOrder
	compression int
	// bias is what compression adds to a small whole number.
	bias float64
	// rows is the number that the file claims, or not above 0 if it claims none.
	rows int

	variables []*variable
	// bySlot has the variable that starts at each slot of a row, or nil.
	bySlot []*variable
	// weight is the variable by which SPSS weights the rows, or nil.
	weight *variable

	// labels counts the value labels of all variables.
	labels int

	encoding      string
	systemMissing float64
}

// The kinds of compression.
const (
	uncompressed = iota
	byteCodes
	zlibBlocks
)

// A variable describes one column.
type variable struct {
	name, label string
	// width is that of a string in bytes, and 0 for a number.
	width int
	// format is the kind of its display format.
	format int
	// parts are where its bytes lie in a row.
	parts []part

	// missing has single values, after the two ends of a range if hasRange is set.
	missing  []string
	hasRange bool
	// labels are the sets of value labels, which variables may share.
	labels [][]valueLabel
}

type part struct{ start, end int }

// A valueLabel has its value as a row would.
type valueLabel struct{ value, label string }

// damaged is the error for a file that breaks the layout.
func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged SPSS data set: %s; save or copy it again, in binary mode", fmt.Sprintf(format, args...))
}

// count reads a number of things.
func count(s *ingest.Stream) int {
	n := s.Int()
	if n < 0 {
		s.Fail(damaged("it claims a length of %d", n))
		return 0
	}
	return n
}

// readDictionary leaves the stream at the first row.
func readDictionary(s *ingest.Stream) (*dictionary, error) {
	const variableRecord, labelsRecord, documentRecord, extensionRecord, lastRecord = 2, 3, 6, 7, 999
	const documentLineSize = 80

	d := &dictionary{systemMissing: -math.MaxFloat64}
	weightSlot := d.readHeader(s)

	extensions := map[int][]byte{}
	for record := s.Int(); record != lastRecord && s.Err == nil; record = s.Int() {
		switch record {
		case variableRecord:
			d.readVariable(s)
		case labelsRecord:
			d.readValueLabels(s)
		case documentRecord:
			s.Skip(count(s) * documentLineSize)
		case extensionRecord:
			subtype := s.Int()
			if contents := s.Take(count(s) * count(s)); subtype <= longMissingValues && subtype > 0 {
				extensions[subtype] = append(extensions[subtype], contents...)
			}
		default:
			s.Fail(damaged("it has a record of unknown type %d", record))
		}
	}
	s.Skip(4)

	switch {
	case s.Err != nil:
		return nil, s.Err
	case len(d.variables) == 0:
		return nil, damaged("it has no variables")
	case d.slotsNeeded() != len(d.bySlot):
		return nil, damaged("its last string lacks some of its records")
	}

	d.weight = d.startingAt(weightSlot)
	return d, d.extend(extensions)
}

// readHeader gives the slot of the weight, counted from 1.
func (d *dictionary) readHeader(s *ingest.Stream) (weightSlot int) {
	const markAndProduct, dateAndLabel = 64, 84

	// The layout is 2 or 3, which shows the order of bytes.
	s.Skip(markAndProduct)
	layout := uint32(s.Int())
	if layout > 3 {
		s.Order, layout = binary.BigEndian, bits.ReverseBytes32(layout)
	}

	s.Int() // the slots in a row, which some writers get wrong
	d.order, d.compression = s.Order, s.Int()
	weightSlot, d.rows, d.bias = s.Int(), s.Int(), s.Float()
	s.Skip(dateAndLabel)

	if layout < 2 || layout > 3 || d.compression < uncompressed || d.compression > zlibBlocks {
		s.Fail(damaged("its header has layout %d and compression %d", layout, d.compression))
	}
	return weightSlot
}

// startingAt is the variable that starts at a slot, counted from 1, or nil.
func (d *dictionary) startingAt(slot int) *variable {
	if slot < 1 || slot > len(d.bySlot) {
		return nil
	}
	return d.bySlot[slot-1]
}

// slotsNeeded counts those that the variables so far fill.
func (d *dictionary) slotsNeeded() int {
	if len(d.variables) == 0 {
		return 0
	}
	return (d.variables[len(d.variables)-1].parts[0].end + slotSize - 1) / slotSize
}

// readVariable reads the record of a slot. Each slot of a string after its first has a width of -1.
func (d *dictionary) readVariable(s *ingest.Stream) {
	// The widest row that is read has some 8 MB.
	const mostSlots = 1 << 20

	v := &variable{width: s.Int()}
	hasLabel, missing := s.Int() != 0, s.Int()
	v.format = s.Int() >> 16 & 0xff
	s.Int() // the format for writing
	v.name = string(bytes.TrimRight(s.Take(slotSize), " \x00"))

	if hasLabel {
		size := count(s)
		v.label = s.Text(size)
		s.Skip(-size & 3)
	}

	continues := len(d.bySlot) < d.slotsNeeded()
	v.hasRange = missing < 0
	switch {
	case v.width < -1 || v.width > widestPart || continues != (v.width == -1):
		s.Fail(damaged("variable %d has a width of %d", len(d.variables)+1, v.width))
	case missing < -3 || missing > 3 || missing == -1:
		s.Fail(damaged("variable %d claims %d missing values", len(d.variables)+1, missing))
	case len(d.bySlot) == mostSlots:
		s.Fail(errors.New("the rows are too wide to read; export only the columns that the analysis needs"))
	}
	for i := 0; i < max(missing, -missing) && s.Err == nil; i++ {
		v.missing = append(v.missing, s.Text(slotSize))
	}

	if continues {
		d.bySlot = append(d.bySlot, nil)
		return
	}
	start := slotSize * len(d.bySlot)
	v.parts = []part{{start: start, end: start + cmp.Or(v.width, slotSize)}}
	d.variables, d.bySlot = append(d.variables, v), append(d.bySlot, v)
}

// readValueLabels reads a set of labels, and the record after it that lists their variables.
func (d *dictionary) readValueLabels(s *ingest.Stream) {
	const variablesRecord = 4

	var labels []valueLabel
	for n := count(s); n > 0 && s.Err == nil; n-- {
		value, size := s.Text(slotSize), int(s.Byte())
		labels = append(labels, valueLabel{value: value, label: s.Text(size)})
		s.Skip(-(size + 1) & 7)
		s.Fail(ingest.CheckLabels(len(labels)))
	}

	if s.Int() != variablesRecord {
		s.Fail(damaged("a set of value labels names no variables"))
	}
	for n := count(s); n > 0 && s.Err == nil; n-- {
		if v := d.startingAt(s.Int()); v != nil {
			v.labels = append(v.labels, labels)
			d.labels += max(len(labels), 1)
			s.Fail(ingest.CheckLabels(d.labels))
		} else {
			s.Fail(damaged("a set of value labels is for a variable that is not there"))
		}
	}
}
