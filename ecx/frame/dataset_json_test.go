package frame

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/datasetjson"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// The parts of a synthetic data set with every type, laid out by the standard.
const (
	datasetVersion = `"datasetJSONVersion":"1.1.0"`
	datasetColumns = `"columns":[
		{"name":"S","label":"Town, \"as given\"","dataType":"string"}, {"name":"I","dataType":"integer"},
		{"name":"DEC","dataType":"decimal","targetDataType":"decimal"}, {"name":"F","dataType":"float"},
		{"name":"D","dataType":"double"}, {"name":"B","dataType":"boolean"}, {"name":"U","dataType":"URI"},
		{"name":"DTC","dataType":"date"}, {"name":"DT","dataType":"date","targetDataType":"integer"},
		{"name":"DTM","dataType":"datetime","targetDataType":"integer"},
		{"name":"TM","dataType":"time","targetDataType":"integer"}]`
	datasetRow1 = `["K\u00f6ln, [\"é\"]\\",9007199254740993,"1,234.50",1.1,-2e-3,true,"urn:a",` +
		`"2019-06-30","1960-01-02","1960-01-01T02:00:01.5+01:00","01:02:03"]`
	datasetRow2 = `["NA ",-7,"",3,0,false,"","2019-06","1959-12-31","2019-06-30T10:20","25:00"]`
	datasetRow3 = `[null,null,null,null,null,null,null,null,null,null,null]`
	datasetRows = `"rows":[` + datasetRow1 + "," + datasetRow2 + "," + datasetRow3 + `]`

	datasetAsJSON  = "{" + datasetVersion + `,"records":3,` + datasetColumns + "," + datasetRows + "}"
	datasetAsLines = "{" + datasetVersion + `,"records":3,` + datasetColumns + "}\n" +
		datasetRow1 + "\n" + datasetRow2 + "\n" + datasetRow3 + "\n"
)

// asZlib is the text as a dsjc file holds it.
func asZlib(text string) string {
	var b bytes.Buffer
	w := zlib.NewWriter(&b)
	kit.Must(w.Write([]byte(text)))
	kit.Must(0, w.Close())
	return b.String()
}

// datasetOf is a file with one value, in a column X that has some attributes.
func datasetOf(attributes, value string) string {
	return fmt.Sprintf(`{%s,"records":1,"columns":[{"name":"X",%s}],"rows":[[%s]]}`, datasetVersion, attributes, value)
}

// datasetForms gives the sample in each form.
func datasetForms() map[string]string {
	var pretty bytes.Buffer
	kit.Must(0, json.Indent(&pretty, []byte(datasetAsJSON), "", "\t"))
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()

	return map[string]string{
		"JSON":    datasetAsJSON,
		"pretty":  "\r\n" + pretty.String() + "\n",
		"marked":  ingest.UTF8Mark + datasetAsJSON,
		"UTF-16":  kit.Must(utf16.String(datasetAsJSON)),
		"NDJSON":  datasetAsLines,
		"CRLF":    strings.ReplaceAll(datasetAsLines, "\n", "\r\n") + "\r\n",
		"zlib":    asZlib(datasetAsLines),
		"gzip":    kit.Gzipped(ingest.UTF8Mark + datasetAsLines),
		"zlibBOM": asZlib(ingest.UTF8Mark + datasetAsLines),
		"backwards": "{" + datasetRows + `,"extension":{"rows":[1],"records":9},` + datasetColumns +
			`,"records":3,` + datasetVersion + "}",
	}
}

func TestDatasetJSONForms(t *testing.T) {
	want := [][]string{
		{`Köln, ["é"]\`, "NA", ""}, {"9007199254740993", "-7", ""}, {"1234.5", "", ""}, {"1.1", "3", ""},
		{"-0.002", "0", ""}, {"true", "false", ""}, {"urn:a", "", ""}, {"2019-06-30", "2019-06", ""},
		{"1960-01-02", "1959-12-31", ""}, {"1960-01-01T01:00:01Z", "2019-06-30T10:20:00Z", ""},
		{"01:02:03", "25:00:00", ""},
	}

	for form, contents := range datasetForms() {
		t.Run(form, func(t *testing.T) {
			f := kit.Must(read(contents))
			var got [][]string
			var numbers []float64
			for _, c := range f.Columns() {
				got = append(got, []string{c.Text(0), c.Text(1), c.Text(2)})
				if c.Kind() == Numeric {
					numbers = append(numbers, kit.Must(c.Float(0)))
				}
			}

			wantEqual(t, "values", want, got)
			wantEqual(t, "numbers", []float64{1 << 53, 1234.5, 1.1, -0.002, 1, 3601.5, 3723}, numbers)
			wantEqual(t, "label", `Town, "as given"`, f.Columns()[0].Label())
			wantEqual(t, "notes", 0, len(f.Notes()))
		})
	}
}

func TestDatasetJSONPBCIsTheCSV(t *testing.T) {
	want := kit.Must(ReadFile(filepath.Join(kit.Root(t), "datasets", "pbc_2y.csv")))
	got := kit.Must(ReadFile(filepath.Join("..", "testdata", "formats", "pbc_2y.json")))
	wantEqual(t, "records", want.Records(), got.Records())
}

func TestDatasetJSONAgreesWithItsTransportTwin(t *testing.T) {
	// CDISC revised ADSL between the two, and three of its 49 columns are new.
	for name, inBoth := range map[string]int{"adsl": 46, "adtte": 26} {
		f := kit.Must(ReadFile(kit.Shared(t, "formats/cdisc-dataset-json/"+name+".json")))
		twins := map[string]*Column{}
		for _, c := range kit.Must(ReadFile(kit.Shared(t, "formats/cdisc-pilot/"+name+".xpt"))).Columns() {
			twins[c.Name()] = c
		}

		compared := 0
		for _, c := range f.Columns() {
			twin := twins[c.Name()]
			if twin == nil {
				continue
			}

			compared++
			wantEqual(t, c.Name(), twin.data.Scale, c.data.Scale)
			for row := range twin.Len() {
				if c.Kind() == Numeric && !c.Missing(row) {
					kit.Near(t, c.Name(), kit.Must(c.Float(row)), kit.Must(twin.Float(row)), 1e-14)
				} else {
					wantEqual(t, c.Name(), twin.Text(row), c.Text(row))
				}
			}
		}
		wantEqual(t, "columns in both", inBoth, compared)
	}
}

func TestDatasetJSONValues(t *testing.T) {
	for _, c := range []struct{ attributes, value, want string }{
		{`"dataType":"integer"`, "3.0", "3"},
		{`"dataType":"integer"`, "-33.3", "-33.3"},
		{`"dataType":"integer"`, `""`, ""},
		{`"dataType":"decimal"`, "0.25", "0.25"},
		{`"dataType":"decimal"`, `"-.5E1"`, "-5"},
		{`"dataType":"float","targetDataType":"decimal"`, `"0.1"`, "0.1"},
		{`"dataType":"string","targetDataType":"integer"`, `"007"`, "7"},
		{`"dataType":"string"`, `"007"`, "007"},
		{`"dataType":"time"`, `"10:20"`, "10:20"},
		{`"dataType":"integer","displayFormat":"DATE9."`, "366", "1961-01-01"},
		{`"dataType":"float","displayFormat":"8.1"`, "366", "366"},
	} {
		f := kit.Must(read(datasetOf(c.attributes, c.value)))
		wantEqual(t, c.attributes, c.want, f.Columns()[0].Text(0))
	}

	sdtm := kit.Must(read(datasetOf(`"dataType":"date"`, `"2019-06-30"`))).Columns()[0]
	if sdtm.Kind() != Text || !sdtm.IsDate() {
		t.Errorf("an SDTM date is %s, and IsDate is %t; want text that is a date", sdtm.Kind(), sdtm.IsDate())
	}
}

func TestDatasetJSONValuesOfTheWrongType(t *testing.T) {
	const converted = `,"targetDataType":"integer"`

	for attributes, values := range map[string][]string{
		`"dataType":"string"`:               {"1", "true", `["a","b"]`, `{"a":1,"b":2}`},
		`"dataType":"boolean"`:              {"1", `"true"`},
		`"dataType":"integer"`:              {`"1"`, "false"},
		`"dataType":"double"`:               {"1e999", `"1.5"`, `"NaN"`},
		`"dataType":"decimal"`:              {`"1,5"`, `"0,125"`, `"Inf"`, `"NaN"`, `"0x1p2"`, `"."`, `"<0.1"`},
		`"dataType":"date"` + converted:     {`"2019-06"`, `"2019-02-30"`, `"30/06/2019"`, "21730"},
		`"dataType":"datetime"` + converted: {`"2019-06-30"`, `"2019-06-30T25:00:00"`},
		`"dataType":"time"` + converted:     {`"10"`, `"10:60"`},
	} {
		for _, value := range values {
			_, err := read(datasetOf(attributes, value))
			kit.Fails(t, err, `t.csv: row 1: column "X" holds `+value+", which is not", "correct the value")
		}
	}
}

func TestDatasetJSONRefusals(t *testing.T) {
	changed := func(old, instead string) string { return strings.Replace(datasetAsJSON, old, instead, 1) }
	packed := asZlib(datasetAsLines)

	for _, c := range []struct{ contents, want string }{
		{changed(`"records":3`, `"records":4`), `"records" is 4, but it has 3 rows`},
		{changed(`"records":3`, `"records":2`), `"records" is 2, but it has 3 rows`},
		{changed(`"records":3`, `"records":9000000000000`), `"records" is 9000000000000`},
		{changed(`"records":3`, `"records":"many"`), `"records" is "many"`},
		{changed(`,"25:00"`, ""), `row 2 has 10 values for 11 columns, so it ends before column "TM"`},
		{changed(`true,`, "true,true,"), `row 1 has 12 values for 11 columns, so it runs past column "TM"`},
		{changed(datasetRow3, "[ ]"), `row 3 has 0 values`},
		{changed(datasetRow2, `{"S":"a"}`), "row 2 is not an array"},
		{changed("-7", "NaN"), "stops being valid JSON after row 1"},
		{changed(datasetRows, datasetRows+","+datasetRows), `"rows" twice`},
		{changed(datasetRows, datasetRows+","+datasetColumns), `"columns" twice`},
		{changed(datasetRows, `"rows":7`), `"rows" is not an array`},
		{changed(datasetColumns, `"columns":{}`), `no list of "columns"`},
		{changed(`"name":"I"`, `"name":1`), "column 2 is not described"},
		{changed(`"name":"I"`, `"name":"S"`), "duplicate column name"},
		{changed(`"URI"`, `"text"`), `column "U" has the dataType "text"`},
		{changed(`"targetDataType":"decimal"`, `"targetDataType":"real"`), `"DEC" has the targetDataType "real"`},
		{datasetAsJSON + "\n" + datasetAsJSON, "more follows the end"},
		{datasetAsJSON + "\n" + datasetRow1, "more follows the end"},
		{datasetAsLines + datasetAsLines, "row 4 is not an array"},
		{"{" + datasetVersion + `,"records":0,` + datasetColumns + "}", "no rows"},
		{packed[:len(packed)-1] + string([]byte{packed[len(packed)-1] ^ 1}), "compressed file is damaged"},

		{changed("1.1.0", "1.0.0"), `version "1.0.0", and only 1.1 is read; export`},
		{changed("1.1.0", "1.10"), `version "1.10"`},
		{`{"clinicalData":{"itemGroupData":{}}}`, `version "1.0"`},
		{`[{"a":1},{"a":2}]`, "not CDISC Dataset-JSON"},
		{"{\"a\":1}\n{\"a\":2}\n", "not CDISC Dataset-JSON"},
		{`{"columns":["a"],"rows":[{"a":1}]}`, "not CDISC Dataset-JSON"},
	} {
		_, err := read(c.contents)
		kit.Fails(t, err, "t.csv", c.want)
	}
}

func TestDatasetJSONCutAnywhereIsRefused(t *testing.T) {
	for _, contents := range []string{datasetAsJSON, strings.TrimSpace(datasetAsLines), asZlib(datasetAsLines)} {
		for size := 2; size < len(contents); size++ {
			_, err := ReadOptions{}.Read(strings.NewReader(contents[:size]), "t.dsjc")
			kit.Fails(t, err, "damaged")
		}
	}
}

func TestDatasetJSONWithoutRecordsHasANote(t *testing.T) {
	f := kit.Must(read(strings.Replace(datasetAsLines, `"records":3,`, "", 1)))
	const note = `The file does not state its number of rows ("records"), so a loss of rows would not show.`
	wantEqual(t, "notes", []string{note}, f.Notes())
}

func TestDatasetJSONEncodings(t *testing.T) {
	legacy := datasetOf(`"dataType":"string"`, "\"K\xf6ln\"")
	_, err := read(legacy)
	kit.Fails(t, err, "row 1: the text is not UTF-8", "--encoding")

	for _, contents := range []string{legacy, datasetOf(`"dataType":"string"`, `"Köln"`)} {
		f := kit.Must(ReadOptions{Encoding: "windows-1252"}.Read(strings.NewReader(contents), "t.json"))
		wantEqual(t, "text", "Köln", f.Columns()[0].Text(0))
	}
}

func TestDatasetJSONLimits(t *testing.T) {
	_, err := read(asZlib(datasetOf(`"dataType":"string"`, `"`+strings.Repeat("x", 17<<20)+`"`)))
	kit.Fails(t, err, "longer than the limit of 16 MiB")

	saved := ingest.Limits
	t.Cleanup(func() { ingest.Limits = saved })

	ingest.Limits.Unpacked = 1 << 20
	padded := datasetAsLines + strings.Repeat("\n", 2<<20)
	for _, contents := range []string{asZlib(padded), kit.Gzipped(padded)} {
		_, err = read(contents)
		kit.Fails(t, err, "larger than the limit of 1 MiB")
	}

	ingest.Limits.Rows = 2
	_, err = read(datasetAsJSON)
	kit.Fails(t, err, "limit of 2 rows")
}

func TestTextIsNotTakenForJSON(t *testing.T) {
	// "x^" is also a mark of zlib.
	for _, name := range []string{"{id}", "{}", "{", "[1]", "[mg]", "{a: 1}", "x^2"} {
		f := kit.Must(read(name + ",y\n1,2\n"))
		wantEqual(t, "records", [][]string{{name, "y"}, {"1", "2"}}, f.Records())
	}
	wantEqual(t, "one column", [][]string{{"{}"}, {"1"}}, kit.Must(read("{}\n1\n")).Records())
}

func FuzzDatasetJSON(f *testing.F) {
	for _, contents := range datasetForms() {
		f.Add([]byte(contents))
	}
	f.Add([]byte(datasetOf(`"dataType":"double"`, "1")))

	f.Fuzz(func(t *testing.T, contents []byte) {
		if !datasetjson.Recognise(contents, "t.dsjc") {
			return
		}
		frame, err := ReadOptions{}.Read(bytes.NewReader(contents), "t.dsjc")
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

// BenchmarkDatasetJSON reads 100,000 synthetic rows of an id, a date and 20 numbers.
func BenchmarkDatasetJSON(b *testing.B) {
	const rows = 100_000

	text := fmt.Appendf(nil, `{%s,"records":%d,"columns":[{"name":"ID","dataType":"string"},`+
		`{"name":"DT","dataType":"date","targetDataType":"integer"}`, datasetVersion, rows)
	for j := range 20 {
		text = fmt.Appendf(text, `,{"name":"X%d","dataType":"double"}`, j)
	}
	text = append(text, "]}\n"...)

	for row := range rows {
		text = fmt.Appendf(text, `["P%07d","2019-06-%02d"`, row, row%30+1)
		for j := range 20 {
			text = fmt.Appendf(text, ",%.6g", float64(row)/float64(j+7))
		}
		text = append(text, "]\n"...)
	}
	path := kit.Write(b, "large.ndjson", string(text))

	b.SetBytes(kit.Must(os.Stat(path)).Size())
	b.ReportAllocs()
	for b.Loop() {
		kit.Must(ReadFile(path))
	}
}
