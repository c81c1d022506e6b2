package xpt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// A sample is a synthetic file. It is written in the layout that SAS publishes
// as technical paper TS-140, in its editions for versions 5 and 8.
type sample struct {
	version8       bool
	descriptorSize int
	fields         []field
	// longLabels is a whole LABELV8 or LABELV9 part, or "".
	longLabels string
	// rowCount is the text after the header of the rows.
	rowCount string
	rows     []string
}

type field struct {
	variableType, length int
	name, label, format  string
}

const (
	one  = "\x41\x10\x00\x00\x00\x00\x00\x00"
	two  = "\x41\x20\x00\x00\x00\x00\x00\x00"
	zero = "000000000000000000000000000000"
)

// visits has a date and a text, in two rows of 11 bytes.
func visits() sample {
	return sample{
		descriptorSize: 140,
		fields:         []field{{1, 8, "DAY", "Day of visit", "DATE"}, {2, 3, "ARM", "", ""}},
		rowCount:       zero,
		rows:           []string{one + "a  ", two + "bcd"},
	}
}

// cards pads text with blanks to whole cards.
func cards(text string) string {
	for len(text)%80 != 0 {
		text += " "
	}
	return text
}

func headerCard(kind, numbers string) string {
	return cards(fmt.Sprintf("HEADER RECORD*******%-8sHEADER RECORD!!!!!!!%s", kind, numbers))
}

func shorts(numbers ...int) string {
	var b []byte
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint16(b, uint16(n))
	}
	return string(b)
}

// labelEntry is one entry of a LABELV8 or LABELV9 part.
func labelEntry(variable int, texts ...string) string {
	numbers := []int{variable}
	for _, text := range texts {
		numbers = append(numbers, len(text))
	}
	return shorts(numbers...) + strings.Join(texts, "")
}

func (s sample) descriptors() string {
	var all []byte
	position := 0
	for i, f := range s.fields {
		d := make([]byte, s.descriptorSize)
		copy(d, shorts(f.variableType, 0, f.length, i+1))
		copy(d[8:], fmt.Sprintf("%-8.8s%-40s%-8s", f.name, f.label, f.format))
		binary.BigEndian.PutUint32(d[84:], uint32(position))

		// Version 5 gives these bytes no meaning.
		copy(d[88:], "unused")
		if s.version8 {
			copy(d[88:], fmt.Sprintf("%-32s", f.name))
		}

		all = append(all, d...)
		position += f.length
	}
	return string(all)
}

func (s sample) String() string {
	kinds := []string{"LIBRARY", "MEMBER", "DSCRPTR", "NAMESTR", "OBS"}
	if s.version8 {
		kinds = []string{"LIBV8", "MEMBV8", "DSCPTV8", "NAMSTV8", "OBSV8"}
	}
	modified := cards("01JAN20:00:00:00")

	return headerCard(kinds[0], zero) + cards("SAS     SAS     SASLIB") + modified +
		headerCard(kinds[1], fmt.Sprintf("%020d%010d", 160, s.descriptorSize)) +
		headerCard(kinds[2], zero) + cards("SAS     VISITS  SASDATA") + modified +
		headerCard(kinds[3], fmt.Sprintf("%010d%020d", len(s.fields), 0)) + cards(s.descriptors()) +
		s.longLabels +
		headerCard(kinds[4], s.rowCount) + cards(strings.Join(s.rows, ""))
}

// readAll returns the variables, and each row as its fields with a bar between them.
func readAll(r io.Reader) (variables []Variable, rows []string, err error) {
	file, err := NewReader(r)
	if err != nil {
		return nil, nil, err
	}

	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return file.Variables, rows, nil
		}
		if err != nil {
			return nil, nil, err
		}

		var fields []string
		for _, v := range file.Variables {
			fields = append(fields, string(v.Field(row)))
		}
		rows = append(rows, strings.Join(fields, "|"))
	}
}

func TestLayouts(t *testing.T) {
	const label, name = "A label that is longer than the forty bytes of a descriptor", "PLANNED_TREATMENT_ARM"
	day := Variable{Name: "DAY", Label: "Day of visit", Format: "DATE", Numeric: true}
	arm := Variable{Name: "ARM"}

	for _, c := range []struct {
		name   string
		change func(*sample)
		want   []Variable
	}{
		{"version 5", func(*sample) {}, []Variable{day, arm}},
		{"VAX descriptors", func(s *sample) { s.descriptorSize = 136 }, []Variable{day, arm}},
		{"long name", func(s *sample) { s.version8, s.fields[1].name = true, name }, []Variable{day, {Name: name}}},
		{"long label", func(s *sample) {
			s.version8 = true
			s.longLabels = headerCard("LABELV8", "1") + cards(labelEntry(2, "ARM", label))
		}, []Variable{day, {Name: "ARM", Label: label}}},
		{"long format", func(s *sample) {
			entries := labelEntry(1, "DAY", day.Label, "", "") + labelEntry(2, "ARM", label, "$TREATMENT12.", "$3.")
			s.version8, s.longLabels = true, headerCard("LABELV9", "2")+cards(entries)
		}, []Variable{day, {Name: "ARM", Label: label, Format: "$TREATMENT12."}}},
	} {
		s := visits()
		c.change(&s)
		variables, rows, err := readAll(iotest.OneByteReader(strings.NewReader(s.String())))
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}

		diff := cmp.Diff(c.want, variables, cmpopts.IgnoreUnexported(Variable{}))
		if diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.name, diff)
		}
		if !Is([]byte(s.String())) || !slices.Equal(rows, []string{one + "|a  ", two + "|bcd"}) {
			t.Errorf("%s: not recognised, or the rows are %q", c.name, rows)
		}
	}

	if Is([]byte("HEADER RECORD,b\n1,2\n")) {
		t.Error("a CSV file was recognised")
	}
}

// The blanks that fill the last card must not be read as rows, whatever their number.
func TestRowsEndAnywhereInACard(t *testing.T) {
	for _, width := range []int{1, 7, 40, 79, 80, 81, 160, 5000} {
		for count := range 12 {
			s := visits()
			s.fields = []field{{2, width, "NOTE", "", ""}}
			s.rows = slices.Repeat([]string{fmt.Sprintf("%*s", width, "x")}, count)

			_, rows, err := readAll(strings.NewReader(s.String()))
			if err != nil || !slices.Equal(rows, s.rows) {
				t.Errorf("%d rows of %d bytes were read as %d (%v)", count, width, len(rows), err)
			}
		}
	}
}

// Only a stated count tells last rows that are blank from the filling of their card.
func TestStatedRowCount(t *testing.T) {
	s := visits()
	s.version8, s.fields, s.rows = true, s.fields[1:], []string{"a  ", "   ", "   "}

	// The count has 15 characters, as in SAS's macros LOC2XPT and XPT2LOC, whatever pads or follows it.
	for _, layout := range []string{"%15d", "%015d", "%-15d", "%15d" + zero[:15], "%015d" + zero[:15]} {
		s.rowCount = fmt.Sprintf(layout, 3)
		_, rows, err := readAll(strings.NewReader(s.String()))
		if err != nil || !slices.Equal(rows, s.rows) {
			t.Errorf("%q: rows %q (%v)", s.rowCount, rows, err)
		}

		s.rowCount = fmt.Sprintf(layout, 100)
		_, _, err = readAll(strings.NewReader(s.String()))
		kit.Fails(t, err, "cut off")
	}
}

func TestDamageIsNamed(t *testing.T) {
	for want, change := range map[string]func(*sample){
		`descriptors are "0120" bytes long`:  func(s *sample) { s.descriptorSize = 120 },
		`the number of variables is "00000"`: func(s *sample) { s.fields = nil },
		"variable 1 has type 1 and length 9": func(s *sample) { s.fields[0].length = 9 },
		"variable 1 has type 1 and length 1": func(s *sample) { s.fields[0].length = 1 },
		"variable 2 has type 2 and length 0": func(s *sample) { s.fields[1].length = 0 },
		"variable 2 has type 3":              func(s *sample) { s.fields[1].variableType = 3 },
		`the number of long labels is "3"`:   func(s *sample) { s.longLabels = headerCard("LABELV8", "3") },
		`the number of long labels is "x"`:   func(s *sample) { s.longLabels = headerCard("LABELV8", "x") },
		"belongs to variable 3 of 2": func(s *sample) {
			s.longLabels = headerCard("LABELV8", "1") + cards(labelEntry(3, "X", "label"))
		},
		// These make a row of over 16 MiB.
		"variable 257 has type 2": func(s *sample) { s.fields = slices.Repeat([]field{{2, 65535, "X", "", ""}}, 257) },
	} {
		s := visits()
		change(&s)
		_, _, err := readAll(strings.NewReader(s.String()))
		kit.Fails(t, err, "damaged SAS transport file", want)
	}

	whole := visits().String()
	for _, kind := range []string{"LIBRARY", "MEMBER", "DSCRPTR", "NAMESTR", "OBS "} {
		_, _, err := readAll(strings.NewReader(strings.Replace(whole, kind, strings.ToLower(kind), 1)))
		kit.Fails(t, err, kind+" header is missing")
	}

	_, _, err := readAll(strings.NewReader(whole + whole[3*80:]))
	kit.Fails(t, err, "more than one data set")
}

func TestAFileCutShortGivesNoRows(t *testing.T) {
	s := visits()
	s.version8, s.longLabels = true, headerCard("LABELV8", "1")+cards(labelEntry(2, "ARM", "Arm"))
	whole := s.String()
	failure := errors.New("disk failure")

	for size := range len(whole) {
		// Cut just after its headers, the file is a valid one without rows.
		_, rows, err := readAll(strings.NewReader(whole[:size]))
		if len(rows) > 0 || (err == nil && size != len(whole)-80) {
			t.Fatalf("cut to %d bytes: %d rows (%v)", size, len(rows), err)
		}

		_, _, err = readAll(io.MultiReader(strings.NewReader(whole[:size]), iotest.ErrReader(failure)))
		if !errors.Is(err, failure) {
			t.Fatalf("failing after %d bytes: %v", size, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	s := visits()
	f.Add(s.String())
	s.version8, s.longLabels = true, headerCard("LABELV9", "1")+cards(labelEntry(1, "DAY", "Day", "TIME8.", ""))
	f.Add(s.String())

	f.Fuzz(func(t *testing.T, data string) {
		file, err := NewReader(strings.NewReader(data))
		if err != nil {
			return
		}

		for taken := 0; taken <= len(data); {
			row, err := file.Next()
			if err != nil {
				return
			}
			taken += len(row)

			for _, v := range file.Variables {
				value, _ := Number(v.Field(row))
				if math.IsInf(value, 0) {
					t.Errorf("variable %s is infinite, which no IBM float is", v.Name)
				}
			}
		}
		t.Error("the rows hold more bytes than the file")
	})
}
