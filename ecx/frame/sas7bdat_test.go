package frame

import (
	"bytes"
	"os"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/format/sas7bdat"
)

// sasFixture is a file that R's haven wrote, by testdata/formats/sas.R.
func sasFixture(name string) string {
	return string(kit.Must(os.ReadFile("../testdata/formats/" + name)))
}

// withSASEncoding changes the number of the encoding in a file's header.
func withSASEncoding(file string, number byte) string {
	return file[:70] + string([]byte{number}) + file[71:]
}

func TestPBCFromSASIsTheCSV(t *testing.T) {
	want := kit.Must(ReadFile("../../datasets/pbc_2y.csv"))
	dataSet := sasFixture("pbc_2y.sas7bdat")

	for _, file := range []string{dataSet, kit.Gzipped(dataSet), sasFixture("pbc_2y.xpt")} {
		f := kit.Must(read(file))
		wantEqual(t, "records", want.Records(), f.Records())
		wantEqual(t, "label", "Serum bilirubin (mg/dL)", f.Columns()[5].Label())
		wantEqual(t, "notes", 0, len(f.Notes()))
	}
}

// The expected values are those that sas.R gave to haven.
func TestSASDataSetKinds(t *testing.T) {
	f := kit.Must(read(sasFixture("kinds.sas7bdat")))
	wantRows(t, f, "dose,town,day,moment,clock",
		"1.5,Zürich,2020-03-01,2020-03-01T10:20:30Z,01:01:01",
		"NaN,NaN,1959-12-31,NaN,00:00:00",
		"NaN,Malmö,NaN,1960-01-01T00:00:00Z,NaN")

	dose := f.Columns()[0]
	wantEqual(t, "label and codes", []string{"Dose in µg", ".R", ""},
		[]string{dose.Label(), dose.MissingCode(1), dose.MissingCode(2)})
	kit.Contains(t, strings.Join(f.Notes(), "\n"), "special missing values", "1 in all")
}

func TestSASDataSetEncodings(t *testing.T) {
	const ascii, latin1, wlatin2, macGreek = 28, 29, 60, 72
	const looksLikeUTF8 = "it looks like UTF-8"

	inUTF8 := sasFixture("kinds.sas7bdat")
	inCodePage := strings.NewReplacer("Zürich", "\xa3\xf3d\x9f   ", "Malmö", "Brno  ", "µg", "mcg").Replace(inUTF8)
	cut := strings.Replace(inUTF8, "Zürich", "Züric\xc3", 1)

	for _, c := range []struct{ name, file, stated, town, note string }{
		{"the header's code page", withSASEncoding(inCodePage, wlatin2), "", "Łódź", ""},
		{"a stated code page", withSASEncoding(inCodePage, latin1), "windows-1250", "Łódź", ""},
		{"UTF-8 under latin1", withSASEncoding(inUTF8, latin1), "", "ZÃ¼rich", looksLikeUTF8},
		{"cut UTF-8 under latin1", withSASEncoding(cut, latin1), "", "ZÃ¼ricÃ", looksLikeUTF8},
		{"the remedy", withSASEncoding(inUTF8, latin1), "utf-8", "Zürich", ""},
		{"UTF-8 under ASCII", withSASEncoding(inUTF8, ascii), "", "Zürich", ""},
		{"no encoding", withSASEncoding(inCodePage, 0), "", "£ódŸ", "Windows-1252"},
		{"a cut letter", cut, "", "Züric", "inside a letter"},
		{"stated in place of one not read", withSASEncoding(inUTF8, macGreek), "utf-8", "Zürich", ""},
	} {
		f := kit.Must(ReadOptions{Encoding: c.stated}.Read(strings.NewReader(c.file), "t"))
		wantEqual(t, c.name, c.town, f.Columns()[1].Text(0))

		notes := strings.Join(f.Notes(), "\n")
		if !strings.Contains(notes, c.note) || (c.note == "" && len(f.Notes()) != 1) {
			t.Errorf("%s: the notes are %q", c.name, notes)
		}
	}

	_, err := read(inCodePage)
	kit.Fails(t, err, `column "town" in t.csv row 1 is not UTF-8`, "--encoding")

	// An encoding that is not read matters only to text beyond ASCII.
	_, err = read(withSASEncoding(inCodePage, macGreek))
	kit.Fails(t, err, "encoding number 72", "--encoding")
	kit.Must(read(withSASEncoding(sasFixture("pbc_2y.sas7bdat"), macGreek)))
}

func TestDeletedSASRowsAreNoted(t *testing.T) {
	f := kit.Must(ReadFile(kit.Shared(t, "formats/parso/comp_deleted.sas7bdat")))
	kit.Contains(t, strings.Join(f.Notes(), "\n"), "deleted in SAS", "1 in all")
}

func TestCutSASDataSetIsRefused(t *testing.T) {
	whole := sasFixture("pbc_2y.sas7bdat")
	for size := 16; size < len(whole); size += 112 {
		_, err := read(whole[:size])
		kit.Fails(t, err, "damaged SAS data set", "copy it again")
	}
}

func TestSASDataSetIsHeldToTheLimits(t *testing.T) {
	usual := ingest.Limits
	defer func() { ingest.Limits = usual }()

	ingest.Limits.Rows = 100
	_, err := read(sasFixture("pbc_2y.sas7bdat"))
	kit.Fails(t, err, "limit of 100 rows")

	ingest.Limits = usual
	ingest.Limits.Unpacked = 1000
	_, _, err = sas7bdat.Read(ingest.Options{}, textOpener(sasFixture("pbc_2y.sas7bdat")), "t")
	kit.Fails(t, err, "unpacked data are larger")
}

func FuzzSASDataSet(f *testing.F) {
	f.Add([]byte(sasFixture("kinds.sas7bdat")))
	f.Fuzz(func(t *testing.T, data []byte) {
		columns, _, _ := sas7bdat.Read(ingest.Options{}, textOpener(string(data)), "fuzz")
		for _, c := range columns {
			texts := c.Name + c.Label + textsOf(c)
			if c.Len() > len(data) || strings.ToValidUTF8(texts, "") != texts {
				t.Errorf("%d bytes gave %d rows of %q", len(data), c.Len(), texts)
			}
		}
	})
}

func BenchmarkReadSASDataSet(b *testing.B) {
	file := []byte(sasFixture("pbc_2y.sas7bdat"))
	b.SetBytes(int64(len(file)))
	for b.Loop() {
		kit.Must(ReadOptions{}.Read(bytes.NewReader(file), "pbc"))
	}
}
