package parquet_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/frame/parquet"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// parquet.mjs, beside these files, wrote them. The expected values are those that it gives its writers.
const (
	pbcFile   = "../../testdata/formats/pbc_2y.parquet"
	typesFile = "../../testdata/formats/types.parquet"
)

func read(data []byte) (*frame.Frame, error) {
	return frame.ReadOptions{}.Read(bytes.NewReader(data), "test.parquet")
}

func texts(f *frame.Frame, name string) []string {
	c := kit.Must(f.Column(name))
	all := make([]string, c.Len())
	for i := range all {
		all[i] = c.Text(i)
	}
	return all
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func ExampleReadFile() {
	data, err := parquet.ReadFile("../../testdata/formats/pbc_2y.parquet")
	if err != nil {
		panic(err)
	}
	fmt.Println(data.Len(), "rows")
	// Output: 418 rows
}

func TestPBCIsTheSameAsFromCSV(t *testing.T) {
	want := kit.Must(datasets.PBC()).Records()
	same(t, "the file", kit.Must(frame.ReadFile(pbcFile)).Records(), want)

	gzipped := kit.Gzipped(string(kit.Must(os.ReadFile(pbcFile))))
	same(t, "a gzipped stream", kit.Must(read([]byte(gzipped))).Records(), want)
}

func TestEveryType(t *testing.T) {
	const (
		times  = "12:34:56||00:00:00|23:59:59"
		stamps = "2019-06-30T12:34:56Z||1969-12-31T23:59:59Z|1970-01-01T00:00:00Z"
	)
	want := map[frame.Kind]map[string]string{
		frame.Numeric: {
			"int8":          "-128||0|127",
			"uint32":        "0||2147483648|4294967295",
			"int64":         "9007199254740993||-9223372036854775808|5",
			"uint64":        "18446744073709551615||9223372036854775808|5",
			"float":         "1.5|||-0.25",
			"double":        "0.1||-Inf|1e-300",
			"half":          "-1.5||65504|5.960464477539063e-08",
			"decimal32":     "1.1||-0.07|9999999.99",
			"decimal64":     "123456789012345679||-1|0",
			"decimal128":    "1.1||-123456.789|1e-18",
			"decimal_bytes": "0.128||-0.129|0",
			"date":          "2019-06-30||1959-12-31|1970-01-01",
			"time_ms":       times, "time_us": times, "time_ns": times,
			"stamp_ms": stamps, "stamp_us": stamps, "stamp_ns": stamps,
			"span": "48:00:00||00:00:01|00:00:00",
			"arm":  "1||0|1",
		},
		frame.Text: {
			"boolean":  "TRUE||FALSE|TRUE",
			"string":   "Zürich||NA|007",
			"enum":     "mild||severe|mild",
			"json":     `{"a":1}||[2]|3`,
			"unmarked": "one||two|três",
			"uuid": "00112233-4455-6677-8899-aabbccddeeff||00000000-0000-0000-0000-000000000000|" +
				"ffffffff-ffff-ffff-ffff-ffffffffffff",
		},
	}

	f := kit.Must(parquet.ReadFile(typesFile))
	got := map[frame.Kind]map[string]string{frame.Numeric: {}, frame.Text: {}}
	for _, c := range f.Columns() {
		got[c.Kind()][c.Name()] = strings.Join(texts(f, c.Name()), "|")
	}
	same(t, "the columns", got, want)

	kit.Contains(t, strings.Join(f.Notes(), "\n"),
		`structures were left out: "list", "struct".`, `were left out: "binary", "interval".`,
		`local one: "stamp_ms", "stamp_ns".`, `Durations are in seconds`)
}

func TestDatesAndTimesAreOnTheScalesOfSAS(t *testing.T) {
	f := kit.Must(parquet.ReadFile(typesFile))

	// In R, as.Date("2019-06-30") - as.Date("1960-01-01") is 21730 days.
	const day, clock = 21730, 12*3600 + 34*60 + 56.25
	for name, want := range map[string]float64{
		"date": day, "time_ms": clock, "time_us": clock, "time_ns": clock, "span": 2 * 86400,
		"stamp_ms": day*86400 + clock, "stamp_us": day*86400 + clock, "stamp_ns": day*86400 + clock,
	} {
		same(t, name, kit.Must(kit.Must(f.Column(name)).Float(0)), want)
	}
	same(t, "the date", kit.Must(kit.Must(f.Column("date")).Date(0)), frame.NewDate(2019, time.June, 30))
}

func TestEveryCodecAndTheDurationsOfArrow(t *testing.T) {
	for _, codec := range []string{"gzip", "zstd", "brotli", "lz4"} {
		f := kit.Must(parquet.ReadFile("../../testdata/formats/polars_" + codec + ".parquet"))
		same(t, codec, f.Records(), [][]string{
			{"arm", "count", "nothing", "flag", "span_ms", "span_us", "span_ns"},
			{"Active", "7", "NaN", "TRUE", "00:00:02", "00:00:02", "00:00:02"},
			{"Placebo", "8", "NaN", "NaN", "NaN", "NaN", "NaN"},
			{"Active", "NaN", "NaN", "FALSE", "00:00:00", "00:00:00", "00:00:00"},
		})
		same(t, "half a second", kit.Must(kit.Must(f.Column("span_us")).Float(2)), 0.5)
		kit.Contains(t, f.Notes()[0], "Durations are in seconds", `"span_ms", "span_us", "span_ns"`)
	}
}

func TestLabelsAndOptions(t *testing.T) {
	options := frame.ReadOptions{Missing: []string{"NA"}, MissingIn: map[string][]string{"int8": {"127"}}}
	f := kit.Must(options.ReadFile(typesFile))
	same(t, "text", texts(f, "string"), []string{"Zürich", "", "", "007"})
	same(t, "numbers", texts(f, "int8"), []string{"-128", "", "0", ""})

	arm := kit.Must(f.Column("arm"))
	same(t, "the label", arm.Label(), "Planned arm")
	same(t, "the value labels", arm.ValueLabels(), map[string]string{"0": "Placebo", "1": "Active"})
	kit.Contains(t, arm.Where(3), "types.parquet row 4")
}

func TestTextThatStartsAsParquetDoesIsText(t *testing.T) {
	for _, name := range []string{"PAR1", "PARENT"} {
		same(t, name, texts(kit.Must(read([]byte(name+"\tage\r\n1\t2\r\n"))), name), []string{"1"})
	}
}
