package frame

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

const cleanText = "id,town,pay,hba1c\n1,Köln,1234.5,7.25\n2,Århus,20000,\n3,Köln,999,6.125\n"

// cleanRecords is cleanText, typed out.
var cleanRecords = [][]string{
	{"id", "town", "pay", "hba1c"},
	{"1", "Köln", "1234.5", "7.25"},
	{"2", "Århus", "20000", "NaN"},
	{"3", "Köln", "999", "6.125"},
}

func read(text string) (*Frame, error) { return ReadOptions{}.Read(strings.NewReader(text), "t.csv") }

func TestEveryDialectReadsLikeTheCleanFile(t *testing.T) {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		return kit.Must(unicode.UTF16(order, bom).NewEncoder().String(cleanText))
	}

	for name, text := range map[string]string{
		"clean":            cleanText,
		"BOM":              "\ufeff" + cleanText,
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":     kit.Must(charmap.Windows1252.NewEncoder().String(cleanText)),
		"CRLF":             strings.ReplaceAll(cleanText, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(cleanText, "\n", "\r"),
		"no last line end": strings.TrimSpace(cleanText),
		"tabs":             strings.ReplaceAll(cleanText, ",", "\t"),
		"padded":           strings.ReplaceAll(cleanText, ",", " , "),
		"gzip":             kit.Gzipped(cleanText),
		"title":            "Study 12, final\n\n" + cleanText,
		"padded title":     "Study 12,,,\nExported,today,,\n,,,\n" + cleanText + ",,,\n\n",
		"empty column":     strings.ReplaceAll(cleanText, "\n", ",\n"),
		"sep line":         "sep=|\n" + strings.ReplaceAll(cleanText, ",", "|"),
		"decimal comma":    "id;town;pay;hba1c\n1;Köln;1.234,5;7,25\n2;Århus;20.000;NA\n3;Köln;999;6,125\n",
		"space groups":     "id;town;pay;hba1c\n1;Köln;1\u00a0234,5;7,25\n2;Århus;20 000;.\n3;Köln;999;6,125\n",
		"thousands": "id,town,pay,hba1c\n1,Köln,\"1,234.5\",7.25\n2,Århus,\"20,000\",n/a\n" +
			"3, \"Köln\" ,999,6.125\n",
		"exponents": "id,town,pay,hba1c\n1,Köln,1.2345E+3,+7.25\n2,Århus,2e4,.b\n3,Köln,999.00,6.125\n",
	} {
		f, err := read(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		wantEqual(t, name, cleanRecords, f.Records())
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "no header row",
		cleanText + "4,K\xf6ln,1,1\n": "line 5: the text is not UTF-8",
		"a,b\n":                       "no rows under the header",
		"1,2\n3,4\n":                  "line 1 holds numbers",
		"a,b,a\n1,2,3\n":              `duplicate column name "a" (columns 1 and 3)`,
		"a,b,c\n1,2,3\n4,5\n":         "line 3 has 2 cells",
		"a,b\n7,2\n3,4,5\n":           "line 3 has 3 cells",
		"a,b\n1,2\n3,\"4\n5,6\n":      "line 3: a quote opens",
		"a,b\n1,\"2\"x\n":             "line 2: text follows a closing quote",
		"\x01\x02\x03\x00\x00\x00":    "not a text",
		"<stata_dta><header>":         "cut off in its header",
		kit.Gzipped(cleanText)[:30]:   "cut off",
		"PK\x03\x04junk":              "xlsx",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60": "ends inside its header",
	} {
		_, err := read(text)
		kit.Fails(t, err, "t.csv", want)
	}

	_, err := ReadFile(t.TempDir())
	kit.Fails(t, err, "is a folder")
}

func TestDoubtfulNumbersAreRefusedWhenUsed(t *testing.T) {
	for text, want := range map[string]string{
		"x,y\n1,a\n<0.1,b\n3,c\n":           `t.csv line 3: column "x" holds "<0.1"`,
		"x,y\n\"1,234\",a\n12,b\n":          `t.csv line 2: "1,234" in column "x" is ambiguous`,
		"x;y\n1.234;a\n12;b\n":              `"1.234" in column "x" is ambiguous`,
		"x,y\n1.234,a\n\"1,5\",b\n":         "ambiguous",
		"x,y\n1.25,a\n2.5,a\n\"1,5\",b\n":   `line 4: column "x" holds "1,5"`,
		"x;y;z\n1.234;1,5;2.5\n3;2,5;1.5\n": "ambiguous",
	} {
		x := kit.Must(kit.Must(read(text)).Column("x"))
		_, err := x.Floats()
		kit.Fails(t, err, want)
		if x.Kind() != Mixed {
			t.Errorf("%q: kind %s, want mixed", text, x.Kind())
		}
	}

	for mark, want := range map[rune]string{',': "1234", '.': "1.234"} {
		f := kit.Must(ReadOptions{Decimal: mark}.Read(strings.NewReader("x;y\n1.234;a\n"), "t"))
		got := f.Records()[1][0]
		if got != want {
			t.Errorf("decimal %c: %s, want %s", mark, got, want)
		}
	}
}

func TestNumbersParseAsStrconvDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		text := strconv.FormatFloat(rng.NormFloat64()*math.Pow10(rng.IntN(18)-4), 'f', rng.IntN(18), 64)
		got, ok := decimal.ParseWith([]byte(text), '.')
		if !ok || got != kit.Must(strconv.ParseFloat(text, 64)) {
			t.Fatalf("%s read as %v", text, got)
		}
	}
}

func TestNACanBeARegion(t *testing.T) {
	const text = "region,x\nEU,1\nNA,NA\nAPAC,-99.0\n"
	kit.Contains(t, strings.Join(kit.Must(read(text)).Notes(), " "), `"NA" in column "region"`)

	o := ReadOptions{Verbatim: []string{"Region"}, Missing: []string{"NA", "-99"}}
	f := kit.Must(o.Read(strings.NewReader(text), "t"))
	want := [][]string{{"region", "x"}, {"EU", "1"}, {"NA", "NaN"}, {"APAC", "NaN"}}
	wantEqual(t, "records", want, f.Records())
}

func TestRowNamesAndIdentifiersSurvive(t *testing.T) {
	f := kit.Must(read("\"site\"\t\"key\"\n\"1\"\t007\t12345678901234567891\n\"2\"\t12\t12345678901234567892\n"))
	want := [][]string{
		{"column1", "site", "key"},
		{"1", "007", "12345678901234567891"},
		{"2", "12", "12345678901234567892"},
	}
	wantEqual(t, "records", want, f.Records())
}

func TestLimitsRefuse(t *testing.T) {
	saved := ingest.Limits
	t.Cleanup(func() { ingest.Limits = saved })
	ingest.Limits.Rows, ingest.Limits.Columns, ingest.Limits.Cells, ingest.Limits.Unpacked = 100, 5, 250, 4000
	for text, want := range map[string]string{
		"a\n" + strings.Repeat("1\n", 101):                        "limit of 100 rows",
		"a,b,c,d,e,f\n1,2,3,4,5,6\n":                              "6 columns, past the limit of 5",
		"a,b,c\n" + strings.Repeat("1,2,3\n", 90):                 "limit of 250 cells",
		kit.Gzipped("a,b\n1," + strings.Repeat("x", 5000) + "\n"): "unpacked data are larger",
	} {
		_, err := read(text)
		kit.Fails(t, err, want)
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Title"}, {}, {"id", "dose", "note"}, {1, 1.23456789012, "a"}, {2, 2.5}} {
		kit.Must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	kit.Must(0, book.SetCellStyle("Sheet1", "B4", "B5", kit.Must(book.NewStyle(&excelize.Style{NumFmt: 2}))))
	kit.Must(book.NewSheet("Notes"))

	path := filepath.Join(t.TempDir(), "b.xlsx")
	kit.Must(0, book.SaveAs(path))
	want := [][]string{{"id", "dose", "note"}, {"1", "1.23456789012", "a"}, {"2", "2.5", "NaN"}}
	wantEqual(t, "records", want, kit.Must(ReadFile(path)).Records())

	kit.Must(0, book.SetCellValue("Notes", "A1", "x"))
	kit.Must(0, book.SaveAs(path))
	_, err := ReadFile(path)
	kit.Fails(t, err, `"Sheet1", "Notes"`, "--sheet")
	_, err = ReadOptions{Sheet: "Shet1"}.ReadFile(path)
	kit.Fails(t, err, `did you mean "Sheet1"`)
	f := kit.Must(ReadOptions{Sheet: "sheet1"}.ReadFile(path))
	kit.Contains(t, f.Columns()[0].Where(1), `sheet "Sheet1" row 5`)
}

func TestCSVSpectrum(t *testing.T) {
	paths := kit.Must(filepath.Glob(kit.Shared(t, "formats/csv-spectrum/*.csv")))
	if len(paths) == 0 {
		t.Fatal("no files")
	}

	for _, path := range paths {
		var want []map[string]string
		kit.Must(0, json.Unmarshal(kit.Must(os.ReadFile(strings.TrimSuffix(path, "csv")+"json")), &want))

		f := kit.Must(ReadFile(path))
		got := make([]map[string]string, f.Len())
		for i := range got {
			got[i] = map[string]string{}
			for _, c := range f.Columns() {
				got[i][c.Name()] = c.Text(i)
			}
		}
		wantEqual(t, path, want, got)
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		cleanText, kit.Gzipped(cleanText), "a;b\n\"1,5\";\"x\"\"y\"\r\n", sampleTransport(false), sampleTransport(true),
	} {
		f.Add([]byte(seed))
	}

	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := ReadOptions{}.Read(bytes.NewReader(data), "fuzz")
		if err != nil {
			kit.Contains(t, err.Error(), "fuzz")
			return
		}

		rows := len(got.Records()) - 1
		if rows != got.Len() || rows == 0 {
			t.Errorf("%d records for %d rows", rows, got.Len())
		}
	})
}

func BenchmarkReadFile(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows, "x20"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "big.csv")
			file := kit.Must(os.Create(path))
			kit.Must(io.WriteString(file, strings.Join(strings.Split("abcdefghijklmnopqrst", ""), ",")+"\n"))

			rng := rand.New(rand.NewPCG(1, 1))
			var line []byte
			for range rows {
				line = line[:0]
				for range 20 {
					line = fmt.Appendf(line, "%.6f,", rng.NormFloat64())
				}
				line[len(line)-1] = '\n'
				kit.Must(file.Write(line))
			}
			kit.Must(0, file.Close())

			b.ReportAllocs()
			for b.Loop() {
				kit.Must(ReadFile(path))
			}
			kit.ReportPeakMemory(b)
		})
	}
}
