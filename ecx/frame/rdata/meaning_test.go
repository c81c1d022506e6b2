package rdata_test

import (
	"encoding/binary"
	"strings"
	"testing"
	"time"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The values expected in this file are those that write.R states.

func readCase(name string) *frame.Frame { return kit.Must(frame.ReadFile(folder + "cases/" + name)) }

func notes(f *frame.Frame) string { return strings.Join(f.Notes(), "\n") }

// wantColumn checks a column's kind, and its cells between bars.
func wantColumn(t *testing.T, f *frame.Frame, name string, kind frame.Kind, cells string) {
	t.Helper()
	c := kit.Must(f.Column(name))
	if got := strings.Join(describe(c)[3:], "|"); got != cells || c.Kind() != kind {
		t.Errorf("%s: column %s is %v %q, want %v %q", f.Name(), name, c.Kind(), got, kind, cells)
	}
}

func TestAFactorOfNumbersIsTheSameInEveryFormat(t *testing.T) {
	for _, name := range []string{"factors.csv", "factors.rds", "labelled.rds", "factors.sav", "factors.dta"} {
		f := readCase(name)
		wantColumn(t, f, "dose", frame.Numeric, "20|10|40|10")
		wantColumn(t, f, "score", frame.Mixed, "35|ND|7|35")
		if name != "factors.csv" {
			wantColumn(t, f, "visit", frame.Text, "1.1|1.10|1.2|1.1")
		}

		options := frame.ReadOptions{MissingIn: map[string][]string{"score": {"ND"}}, Verbatim: []string{"dose"}}
		f = kit.Must(options.ReadFile(folder + "cases/" + name))
		wantColumn(t, f, "dose", frame.Text, "20|10|40|10")
		wantColumn(t, f, "score", frame.Numeric, "35||7|35")
	}
}

func TestMissingValuesKeepTheirCodes(t *testing.T) {
	f := kit.Must(frame.ReadFile(folder + "gzip.rds"))
	sex, pain := kit.Must(f.Column("sex")), kit.Must(f.Column("pain"))
	codes := []string{sex.MissingCode(2), sex.MissingCode(3), pain.MissingCode(1), pain.MissingCode(2)}
	if got := strings.Join(codes, "|"); got != ".A||99|-8" {
		t.Errorf("the codes are %q", got)
	}
	kit.Contains(t, notes(f), `"pain" (-1 or less, 99) were read as missing: 2 cells`, "Tagged missing values")

	// An export must not turn a code into a value.
	var export strings.Builder
	if err := kit.Must(f.Select("id", "pain")).WriteCSV(&export); err != nil {
		t.Fatal(err)
	}
	wantColumn(t, kit.Must(read([]byte(export.String()))), "pain", frame.Numeric, "1|||7")
}

func TestColumnsThatAreNotPlainAreNamed(t *testing.T) {
	local := time.Local
	time.Local = time.FixedZone("", 3600)
	t.Cleanup(func() { time.Local = local })

	f := readCase("awkward.rds")
	if got := strings.Join(f.Names(), " "); got != "id local mars late.entry late.exit late.status month" {
		t.Errorf("the columns are %s", got)
	}
	wantColumn(t, f, "late.entry", frame.Numeric, "1|2")
	wantColumn(t, f, "local", frame.Numeric, "1970-01-01T01:00:00Z|1970-01-02T00:30:00Z")
	kit.Contains(t, notes(f), `"visits" was left out, as it holds a list`, "as.POSIXct",
		`"local" records no time zone`, `"Mars/Olympus" of column "mars" is not known`, `class "yearmon"`)

	kit.Contains(t, notes(kit.Must(frame.ReadFile(folder+"gzip.rds"))),
		`"os.time", "os.status"; a status of 1 is an event`, `"grid.1", "grid.2"`, "numbers of weeks")
}

func TestAFileWithoutOneDataFrameSaysWhatItHolds(t *testing.T) {
	for _, c := range []struct{ file, sheet, want string }{
		{"cases/model.rds", "", `class "lm", not a data frame`},
		{"cases/list.rds", "", `one of the data frames in it ("adsl", "adtte")`},
		{"cases/none.rda", "", `no data frame, only "compiled", "scope"`},
		{"several.RData", "", `the data frames "trial", "registry"; choose one`},
		{"several.RData", "trail", `no data frame "trail"`},
		{"several.RData", "compiled", "is a function, not a data frame"},
	} {
		_, err := frame.ReadOptions{Sheet: c.sheet}.ReadFile(folder + c.file)
		kit.Fails(t, err, c.file, c.want)
	}
	kit.Contains(t, notes(kit.Must(frame.ReadFile(folder+"one.rda"))), `Read "trial", the only data frame`)
}

func TestTextIsReadInTheEncodingThatTheFileRecords(t *testing.T) {
	wantColumn(t, readCase("cp1251.rds"), "site", frame.Text, "Москва")

	// These are the same six bytes in that encoding.
	stated := kit.Must(frame.ReadOptions{Encoding: "windows-1252"}.ReadFile(folder + "cases/cp1251.rds"))
	wantColumn(t, stated, "site", frame.Text, "Ìîñêâà")
}

// The offsets are those of the header in PSPP's manual.
func TestAnSPSSFileWithAWeightAndNoCountOfRows(t *testing.T) {
	const weightAt, rowsAt, unknown = 76, 80, 1<<32 - 1

	file := contents("bytes.sav")
	binary.LittleEndian.PutUint32(file[weightAt:], 1)
	binary.LittleEndian.PutUint32(file[rowsAt:], unknown)

	f := kit.Must(read(file))
	wantColumn(t, f, "SubjectIdentifier", frame.Numeric, "1|2|3|400.5")
	kit.Contains(t, notes(f), `SPSS weights the rows by column "SubjectIdentifier"`)
}

func TestAUserMissingCodeOfAFactorOfNumbersStaysMissing(t *testing.T) {
	for _, name := range []string{"unknown.rds", "unknown.sav"} {
		for _, options := range []frame.ReadOptions{{}, {Blank: map[string]string{"dose": "0"}}} {
			f := kit.Must(options.ReadFile(folder + "cases/" + name))
			wantColumn(t, f, "dose", frame.Numeric, "20||10")
			wantColumn(t, f, "score", frame.Mixed, "ND|35|")
		}
	}
}

// The values are in pspp.sps. A file of version 2 has its names in capitals, but not where it lists missing strings.
func TestAnOldSPSSFileThatPSPPWrote(t *testing.T) {
	f := readCase("pspp.sav")
	wantColumn(t, f, "CITY", frame.Text, "Москва|")
	wantColumn(t, f, "DAY", frame.Numeric, "2020-03-04|1950-12-31")
}
