package sav

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// The subtypes of the extension records that bear on the values.
const (
	machineIntegers   = 3
	machineNumbers    = 4
	longNames         = 13
	veryLongStrings   = 14
	encodingName      = 20
	longValueLabels   = 21
	longMissingValues = 22
)

// widestPart is the most bytes of a string that one variable holds.
const widestPart = 255

// extend applies the extension records, which are given by their subtypes.
func (d *dictionary) extend(records map[int][]byte) error {
	if err := d.readMachine(records[machineIntegers], records[machineNumbers]); err != nil {
		return err
	}
	if name := records[encodingName]; ingest.RecordedEncoding(string(name)) != nil {
		d.encoding = string(name)
	}

	if err := d.joinStrings(pairs(records[veryLongStrings])); err != nil {
		return err
	}

	// The later records name a variable by its long name, though some writers use the short one.
	byName, names := map[string]*variable{}, pairs(records[longNames])
	for _, v := range d.variables {
		byName[v.name] = v
	}
	for _, v := range d.variables {
		v.name = cmp.Or(names[v.name], v.name)
		byName[v.name] = v
	}

	if err := d.eachVariable(records[longValueLabels], byName, readLongLabels); err != nil {
		return err
	}
	return d.eachVariable(records[longMissingValues], byName, readLongMissing)
}

// readMachine reads how the writer stored numbers and text.
func (d *dictionary) readMachine(integers, numbers []byte) error {
	const numberForm, codePage, ieee = 4 * 4, 7 * 4, 1

	if len(integers) >= codePage+4 {
		if d.order.Uint32(integers[numberForm:]) > ieee {
			return errors.New("this SPSS data set has the numbers of an IBM or VAX machine, which are not read; " +
				"in SPSS: open it and save it again")
		}
		d.encoding = "cp" + strconv.Itoa(int(d.order.Uint32(integers[codePage:])))
	}

	if len(numbers) >= slotSize {
		d.systemMissing = math.Float64frombits(d.order.Uint64(numbers))
	}
	return nil
}

// pairs reads a record of SHORT=value, between tabs.
func pairs(record []byte) map[string]string {
	values := map[string]string{}
	for pair := range strings.SplitSeq(string(record), "\t") {
		if name, value, found := strings.Cut(strings.Trim(pair, "\x00"), "="); found {
			values[strings.TrimRight(name, " ")] = value
		}
	}
	return values
}

// joinStrings makes one variable of the parts of each very long string, given the widths of those by their names.
func (d *dictionary) joinStrings(widths map[string]string) error {
	// SPSS makes a part for every 252 bytes, and yet fills each with 255.
	const bytesForAPart = 252

	var joined []*variable
	for rest := d.variables; len(rest) > 0; {
		v, parts := rest[0], 1
		if stated, isLong := widths[v.name]; isLong {
			width, err := strconv.ParseInt(strings.TrimSpace(stated), 10, 32)
			v.width, parts = int(width), int((width+bytesForAPart-1)/bytesForAPart)

			isNumber := func(part *variable) bool { return part.width == 0 }
			if err != nil || parts < 1 || parts > len(rest) || slices.ContainsFunc(rest[1:parts], isNumber) {
				return damaged("the string %s lacks some of its parts", say.Quote(v.name))
			}
		}

		for _, next := range rest[1:parts] {
			v.parts = append(v.parts, next.parts...)
		}
		joined, rest = append(joined, v), rest[parts:]
	}

	d.variables = joined
	return nil
}

// eachVariable reads a record that has, for some strings of over eight bytes, a name and then what read takes.
func (d *dictionary) eachVariable(
	record []byte, byName map[string]*variable, read func(*ingest.Stream, *variable),
) error {
	s := ingest.NewStream(bytes.NewReader(record))
	s.Order = d.order

	for s.Err == nil {
		if _, err := s.In.Peek(1); err != nil {
			return nil
		}

		// A file with no long names has its short ones in capitals.
		name := counted(s)
		v := cmp.Or(byName[name], byName[strings.ToUpper(name)])
		if v == nil || v.width == 0 {
			break
		}
		read(s, v)
	}
	return damaged("the labels or the missing values of its long strings cannot be read")
}

// counted reads a string that follows its length.
func counted(s *ingest.Stream) string { return s.Text(count(s)) }

func readLongLabels(s *ingest.Stream, v *variable) {
	s.Int() // the width

	var labels []valueLabel
	for n := count(s); n > 0 && s.Err == nil; n-- {
		labels = append(labels, valueLabel{value: counted(s), label: counted(s)})
		s.Fail(ingest.CheckLabels(len(labels)))
	}
	v.labels = append(v.labels, labels)
}

func readLongMissing(s *ingest.Stream, v *variable) {
	n, size := int(s.Byte()), count(s)

	v.missing = nil
	for i := range n {
		// Older releases of PSPP repeat the size before each value.
		if next, _ := s.In.Peek(4); i > 0 && len(next) == 4 && int(s.Order.Uint32(next)) == size {
			s.Skip(4)
		}
		v.missing = append(v.missing, s.Text(size))
	}
}
