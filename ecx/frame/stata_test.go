package frame

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// stataKinds are synthetic files with every type. Their values are in stata_and_json.py, which wrote them with pandas.
var stataKinds = []string{
	"kinds_114_little.dta", "kinds_114_big.dta", "kinds_117_little.dta", "kinds_117_big.dta",
	"kinds_118_little.dta", "kinds_119_little.dta",
}

// stataFixture is the contents of a file in testdata/formats.
func stataFixture(name string) string {
	return string(kit.Must(os.ReadFile(filepath.Join("..", "testdata", "formats", name))))
}

// A stataSample is a synthetic file to be laid out by the description of formats 118 and 119. The
// rows, strLs and label sets are given as stored. The variables are named v1, v2 and so on.
type stataSample struct {
	format     int
	bigEndian  bool
	types      []uint16
	display    string
	rows       uint64
	data       string
	strLs      string
	labelSets  string
	labelledBy string
}

// The codes of the types in those formats.
const stataByte, stataInt, stataLong, stataFloat, stataDouble, stataStrL = 65530, 65529, 65528, 65527, 65526, 32768

// integer is n as it is stored in some bytes.
func (s stataSample) integer(size int, n uint64) string {
	if s.bigEndian {
		return string(binary.BigEndian.AppendUint64(nil, n)[8-size:])
	}
	return string(binary.LittleEndian.AppendUint64(nil, n)[:size])
}

func (s stataSample) String() string {
	tagged := func(tag, contents string) string { return "<" + tag + ">" + contents + "</" + tag + ">" }
	padded := func(text string, size int) string { return text + strings.Repeat("\x00", size-len(text)) }

	k, countSize := len(s.types), map[int]int{118: 2, 119: 4}[s.format]
	types, names := "", ""
	for j, code := range s.types {
		types += s.integer(2, uint64(code))
		names += padded(fmt.Sprintf("v%d\x00junk", j+1), 129)
	}

	header := tagged("release", fmt.Sprint(s.format)) +
		tagged("byteorder", map[bool]string{true: "MSF", false: "LSF"}[s.bigEndian]) +
		tagged("K", s.integer(countSize, uint64(k))) + tagged("N", s.integer(8, s.rows)) +
		tagged("label", s.integer(2, 8)+"</label>") + tagged("timestamp", "\x00")
	return tagged("stata_dta", tagged("header", header)+tagged("map", padded("", 112))+
		tagged("variable_types", types)+tagged("varnames", names)+tagged("sortlist", padded("", (k+1)*countSize))+
		tagged("formats", strings.Repeat(padded(s.display, 57), k))+
		tagged("value_label_names", strings.Repeat(padded(s.labelledBy, 129), k))+
		tagged("variable_labels", padded("", 321*k))+
		tagged("characteristics", tagged("ch", s.integer(4, 6)+"<data>"))+
		tagged("data", s.data)+tagged("strls", s.strLs)+tagged("value_labels", s.labelSets))
}

// strL is a long text as it is stored after the rows.
func (s stataSample) strL(variable, row uint64, text string) string {
	text += "\x00"
	return "GSO" + s.integer(4, variable) + s.integer(8, row) + "\x82" + s.integer(4, uint64(len(text))) + text
}

// labelSet is a set of value labels named "s", from its text and the start and code of each label.
func (s stataSample) labelSet(text string, startsThenCodes ...uint64) string {
	set := s.integer(4, uint64(len(startsThenCodes)/2)) + s.integer(4, uint64(len(text)))
	for _, n := range startsThenCodes {
		set += s.integer(4, n)
	}
	set += text
	return "<lbl>" + s.integer(4, uint64(len(set))) + "s" + strings.Repeat("\x00", 128+3) + set + "</lbl>"
}

func TestStataKinds(t *testing.T) {
	want := [][]string{
		{"-127", "100", "1"},
		{"-32767", "32740", "1"},
		{"-2147483647", "2147483620", "1"},
		{"1.100000023841858", "-2.5", ""},
		{"0.1", "-1e+300", ""},
		{"Köln", "", "Oslo"},
		{"première", "", "première"},
		{"2019-06-30", "1959-12-31", ""},
		{"2019-06-30T10:20:30Z", "1959-12-31T23:59:59Z", ""},
		{"13", "-1", ""},
	}

	files := map[string]string{
		"115":     "\x73" + stataFixture("kinds_114_big.dta")[1:],
		"gzipped": kit.Gzipped(stataFixture("kinds_118_little.dta")),
	}
	for _, name := range stataKinds {
		files[name] = stataFixture(name)
	}

	for name, contents := range files {
		t.Run(name, func(t *testing.T) {
			f := kit.Must(read(contents))
			var got [][]string
			for _, c := range f.Columns() {
				got = append(got, []string{c.Text(0), c.Text(1), c.Text(2)})
			}
			wantEqual(t, "values", want, got)

			columns := f.Columns()
			wantEqual(t, "label", "Town of the café", columns[5].Label())
			labels := store.Labels{"-127": "Low", "1": "Médium", "100": "High"}
			wantEqual(t, "value labels", labels, columns[0].data.ValueLabels)
			wantEqual(t, "date", NewDate(2019, time.June, 30), kit.Must(columns[7].Date(0)))
			wantEqual(t, "seconds since 1960", -1, kit.Must(columns[8].Float(1)))

			notes := strings.Join(f.Notes(), "\n")
			kit.Contains(t, notes, `numbers, not dates: "month"`)
			isOld := strings.Contains(name, "114") || strings.Contains(name, "115") || strings.Contains(name, "117")
			wantEqual(t, "the note on Windows-1252", isOld, strings.Contains(notes, ingest.LegacyNote))
		})
	}
}

func TestStataPBCIsTheCSV(t *testing.T) {
	want := kit.Must(ReadFile(filepath.Join(kit.Root(t), "datasets", "pbc_2y.csv")))
	wantEqual(t, "records", want.Records(), kit.Must(read(stataFixture("pbc_2y.dta"))).Records())

	arm := kit.Must(read(stataFixture("pbc_labelled.dta"))).Columns()[1]
	wantEqual(t, "codes", kit.Must(want.Columns()[1].Floats()), kit.Must(arm.Floats()))
	wantEqual(t, "labels", store.Labels{"0": "Placebo", "1": "D-penicillamine"}, arm.data.ValueLabels)
}

func TestStataMissingValues(t *testing.T) {
	// From "help dta": each type's size, its largest number, and then ".", .a and .z.
	for code, stored := range map[uint16][]uint64{
		stataByte:   {1, 100, 101, 102, 127},
		stataInt:    {2, 32740, 32741, 32742, 32767},
		stataLong:   {4, 2147483620, 2147483621, 2147483622, 2147483647},
		stataFloat:  {4, 0x7effffff, 0x7f000000, 0x7f000800, 0x7f00d000},
		stataDouble: {8, 0x7fdfffffffffffff, 0x7fe0000000000000, 0x7fe0010000000000, 0x7fe01a0000000000},
	} {
		for _, bigEndian := range []bool{false, true} {
			s := stataSample{format: 118, bigEndian: bigEndian, types: []uint16{code}, rows: 4}
			for _, n := range stored[1:] {
				s.data += s.integer(int(stored[0]), n)
			}

			f := kit.Must(read(s.String()))
			var got []string
			for row := range 4 {
				got = append(got, fmt.Sprint(f.Columns()[0].Missing(row), f.Columns()[0].MissingCode(row)))
			}
			wantEqual(t, fmt.Sprint("type ", code), []string{"false", "true", "true.A", "true.Z"}, got)
			kit.Contains(t, strings.Join(f.Notes(), "\n"), "(.a to .z) were read as missing: 2 in all")
		}
	}
}

func TestStataDisplayFormats(t *testing.T) {
	for display, want := range map[string]string{
		"%td": "1962-09-27", "%-tdCCYY-NN-DD": "1962-09-27", "%d": "1962-09-27", "%-dD_m_Y": "1962-09-27",
		"%tc": "1960-01-01T00:00:01Z", "%tCHH:MM": "1960-01-01T00:00:01Z",
		"%tw": "1000", "%tq": "1000", "%th": "1000", "%ty": "1000", "%tbmine": "1000", "%9.0g": "1000",
	} {
		s := stataSample{format: 118, types: []uint16{stataInt}, display: display, rows: 1}
		s.data = s.integer(2, 1000)
		wantEqual(t, display, want, kit.Must(read(s.String())).Columns()[0].Text(0))
	}
}

func TestStataLongStringsAreSharedBetweenCells(t *testing.T) {
	for format, split := range map[int]int{118: 2, 119: 3} {
		for _, bigEndian := range []bool{false, true} {
			s := stataSample{format: format, bigEndian: bigEndian, types: []uint16{stataStrL, stataStrL}, rows: 3}
			key := func(variable, row uint64) string { return s.integer(split, variable) + s.integer(8-split, row) }
			s.data = key(1, 1) + key(2, 1) + key(0, 0) + key(1, 1) + key(1, 1) + key(2, 3)
			s.strLs = s.strL(1, 1, "a") + s.strL(2, 1, "</strls>") + s.strL(2, 3, "c")

			want := [][]string{{"v1", "v2"}, {"a", "</strls>"}, {"NaN", "a"}, {"a", "c"}}
			wantEqual(t, "records", want, kit.Must(read(s.String())).Records())

			s.strLs = s.strL(1, 1, "a") + s.strL(2, 1, "b")
			_, err := read(s.String())
			kit.Fails(t, err, "row 3 refers to a long string that is not in the file")
		}
	}
}

func TestStataFormat119AsHavenWritesIt(t *testing.T) {
	// Its keys are split as in format 118. Split as in 119, that of row 256 would be row 1's.
	s := stataSample{format: 119, types: []uint16{stataStrL}, rows: 256}
	for row := uint64(1); row <= s.rows; row++ {
		s.data += s.integer(2, 1) + s.integer(6, row)
		s.strLs += s.strL(1, row, fmt.Sprint("row ", row))
	}

	c := kit.Must(read(s.String())).Columns()[0]
	wantEqual(t, "values", []string{"row 1", "row 256"}, []string{c.Text(0), c.Text(255)})
}

func TestStataValueLabels(t *testing.T) {
	const minusNine, dotA = 1<<32 - 9, 2147483622

	s := stataSample{format: 118, types: []uint16{stataByte}, rows: 2, data: "\x01\xf7", labelledBy: "s"}
	wantEqual(t, "a set that the file lacks", nil, kit.Must(read(s.String())).Columns()[0].data.ValueLabels)

	s.labelSets = s.labelSet("Yes\x00Unknown\x00Refused\x00", 4, 0, 12, minusNine, 1, dotA)
	o := ReadOptions{Missing: []string{"unknown"}}
	c := kit.Must(o.Read(strings.NewReader(s.String()), "t.dta")).Columns()[0]
	wantEqual(t, "labels", store.Labels{"1": "Yes", "-9": "Unknown"}, c.data.ValueLabels)
	wantEqual(t, "values", []string{"1", ""}, []string{c.Text(0), c.Text(1)})
}

func TestStataEncodings(t *testing.T) {
	o := ReadOptions{Encoding: "windows-1251"}
	for name, want := range map[string]string{"kinds_117_little.dta": "Kцln", "kinds_118_little.dta": "Köln"} {
		f := kit.Must(o.Read(strings.NewReader(stataFixture(name)), name))
		wantEqual(t, name, want, f.Columns()[5].Text(0))
	}

	unconverted := stataSample{format: 118, types: []uint16{4}, rows: 1, data: "K\xf6ln"}
	f := kit.Must(read(unconverted.String()))
	wantEqual(t, "old text in a new format", "Köln", f.Columns()[0].Text(0))
	wantEqual(t, "notes", []string{ingest.LegacyNote}, f.Notes())
}

func TestStataRefusals(t *testing.T) {
	plain, tagged := stataFixture("kinds_114_little.dta"), stataFixture("kinds_118_little.dta")
	one := stataSample{format: 118, types: []uint16{stataByte}, rows: 1, data: "\x01", labelledBy: "s"}
	changed := func(change func(s *stataSample)) string {
		s := one
		change(&s)
		return s.String()
	}

	for _, c := range []struct{ contents, want string }{
		{"\x71" + plain[1:], "format 113, and only 114, 115 and 117 to 119 are read; save it again in Stata"},
		{strings.Replace(tagged, "118", "120", 1), "format 120"},
		{strings.Replace(tagged, "118", "114", 1), "not that of format 114"},
		{strings.Replace(tagged, "118", "abc", 1), "not a number"},
		{strings.Replace(tagged, "LSF", "XXX", 1), "byte order"},
		{strings.Replace(tagged, "</formats>", "</format>", 1), "</formats> should be at byte"},
		{plain[:6] + "\x02" + plain[7:], "damaged Stata data set"},
		{stataFixture("pbc_2y.dta")[:20000], "of 418; save or copy it again"},
		{changed(func(s *stataSample) { s.data += "\x02" }), "</data><strls> should be"},
		{changed(func(s *stataSample) { s.types = []uint16{3000} }), "unknown type 3000"},
		{changed(func(s *stataSample) { s.types = nil }), "no variables"},
		{changed(func(s *stataSample) { s.rows, s.data = 0, "" }), "no rows"},
		{changed(func(s *stataSample) { s.labelSets = s.labelSet("a\x00", 3, 1) }), "value labels are garbled"},
		{changed(func(s *stataSample) { s.labelSets = s.labelSet("abc\x00", 0, 0, 1, 2) }), "value labels are garbled"},
		{cleanText, "not a Stata data set"},
		{"", "not a Stata data set"},
	} {
		_, err := ReadOptions{}.Read(strings.NewReader(c.contents), "t.DTA")
		kit.Fails(t, err, "t.DTA", c.want)
	}
}

func TestStataFileCutAnywhereIsRefused(t *testing.T) {
	for _, name := range []string{"kinds_114_big.dta", "kinds_117_little.dta"} {
		contents := stataFixture(name)
		for size := len("<stata_dta>"); size < len(contents); size++ {
			f, err := read(contents[:size])

			// Nothing marks the end of format 114, so a cut just before its value labels leaves a valid file.
			if err == nil && contents[0] == 114 && f.Len() == 3 && f.Columns()[0].data.ValueLabels == nil {
				continue
			}
			kit.Fails(t, err, "damaged Stata data set")
		}
	}
}

func TestStataClaimsTakeNoMemory(t *testing.T) {
	s := stataSample{format: 119, types: []uint16{stataDouble}, rows: 1, data: "12345678"}
	huge := "\xff\xff\xff\x7f"

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for claim, instead := range map[string]string{
		"<N>\x01\x00\x00\x00": "<N>" + s.integer(4, 9_000_000),
		"<K>\x01\x00\x00\x00": "<K>" + huge,
		"<strls>":             "<strls>GSO" + s.integer(4, 1) + s.integer(8, 1) + "\x82" + huge,
		"<value_labels>":      "<value_labels><lbl>" + huge + strings.Repeat("s", 132),
	} {
		_, err := read(strings.Replace(s.String(), claim, instead, 1))
		kit.Fails(t, err, "cut off")
	}
	runtime.ReadMemStats(&after)
	kit.Between(t, "bytes allocated", float64(after.TotalAlloc-before.TotalAlloc), 0, 8<<20)
}

func TestStataLimits(t *testing.T) {
	saved := ingest.Limits
	t.Cleanup(func() { ingest.Limits = saved })

	ingest.Limits.Rows = 417
	_, err := read(stataFixture("pbc_2y.dta"))
	kit.Fails(t, err, "limit of 417 rows")

	// The file is within the limit, and the two copies of its one string are not.
	ingest.Limits.Unpacked = 15_000
	s := stataSample{format: 118, types: []uint16{stataStrL, stataStrL}, rows: 1}
	s.data = strings.Repeat(s.integer(2, 1)+s.integer(6, 1), 2)
	s.strLs = s.strL(1, 1, strings.Repeat("x", 10_000))
	_, err = read(s.String())
	kit.Fails(t, err, "larger than the limit")
}

func TestTextIsNotTakenForStata(t *testing.T) {
	// The numbers 114 and 115 are the letters r and s.
	for _, text := range []string{"r,s\n1,2\n", "s\tr\n1\t2\n", "r\x00,\x00s\x00\n\x001\x00,\x002\x00\n\x00"} {
		wantEqual(t, "values", []string{"1", "2"}, kit.Must(read(text)).Records()[1])
	}
}

func FuzzStata(f *testing.F) {
	for _, name := range stataKinds {
		f.Add([]byte(stataFixture(name)))
	}

	f.Fuzz(func(t *testing.T, contents []byte) {
		frame, err := ReadOptions{}.Read(bytes.NewReader(contents), "t.dta")
		if err != nil {
			return
		}

		for _, record := range frame.Records() {
			if text := strings.Join(record, ","); !utf8.ValidString(text) {
				t.Errorf("%q is not UTF-8", text)
			}
		}
	})
}

// BenchmarkStata reads 100,000 synthetic rows of an id, an arm and 20 numbers.
func BenchmarkStata(b *testing.B) {
	s := stataSample{format: 118, types: []uint16{8, stataByte}, rows: 100_000}
	for range 20 {
		s.types = append(s.types, stataDouble)
	}

	var data []byte
	for row := range s.rows {
		data = fmt.Appendf(data, "P%07d%c", row, row%2)
		for j := range 20 {
			data = kit.Must(binary.Append(data, binary.LittleEndian, float64(row)/float64(j+7)))
		}
	}
	s.data = string(data)
	path := kit.Write(b, "large.dta", s.String())

	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		kit.Must(ReadFile(path))
	}
}
