package frame

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xpt"
)

const longLabel = "A label that does not fit in the forty bytes of a descriptor"

// sampleTransport lays out a synthetic file by the format's definition: a
// numeric DOSE of four bytes and a text ARM of four, in five rows.
func sampleTransport(version8 bool) string {
	cards := func(s string) string { return s + strings.Repeat(" ", (80-len(s)%80)%80) }
	header := func(v5, v8, numbers string) string {
		if version8 {
			v5 = v8
		}
		return cards(fmt.Sprintf("HEADER RECORD*******%-8sHEADER RECORD!!!!!!!%s", v5, numbers))
	}
	descriptor := func(kind uint16, name, label string) string {
		d := make([]byte, 140)
		binary.BigEndian.PutUint16(d, kind)
		binary.BigEndian.PutUint16(d[4:], 4)
		copy(d[8:], fmt.Sprintf("%-8s%-40s%-8s", name, label, ""))
		return string(d)
	}

	zeros := strings.Repeat("0", 30)
	file := header("LIBRARY", "LIBV8", zeros) + cards("SAS") + cards("date") +
		header("MEMBER", "MEMBV8", "000000000000000001600000000140") +
		header("DSCRPTR", "DSCPTV8", zeros) + cards("SAS") + cards("date") +
		header("NAMESTR", "NAMSTV8", "0000000002"+zeros[10:]) +
		cards(descriptor(1, "DOSE", "Dose")+descriptor(2, "ARM", "Arm"))
	if version8 {
		file += header("", "LABELV8", "1") + cards("\x00\x01\x00\x04\x00"+string(rune(len(longLabel)))+"DOSE"+longLabel)
	}

	// As IBM floats, 1 is 41100000 and -118.625 is C276A000.
	rows := "\x41\x10\x00\x00NA  " + "\xc2\x76\xa0\x00caf\xe9" + ".\x00\x00\x00    " +
		"R\x00\x00\x00b   " + "\x00\x00\x00\x00b   "
	return file + header("OBS", "OBSV8", zeros) + cards(rows)
}

func TestTransport(t *testing.T) {
	for version8, label := range map[bool]string{false: "Dose", true: longLabel} {
		f := kit.Must(read(sampleTransport(version8)))
		want := [][]string{{"DOSE", "ARM"}, {"1", "NA"}, {"-118.625", "café"}, {"NaN", "NaN"}, {"NaN", "b"}, {"0", "b"}}
		wantEqual(t, "records", want, f.Records())

		dose := f.Columns()[0]
		if dose.Label() != label || dose.MissingCode(3) != ".R" || dose.MissingCode(2) != "" {
			t.Errorf("label %q, missing codes %q and %q", dose.Label(), dose.MissingCode(3), dose.MissingCode(2))
		}
	}
}

func TestTransportTakesMissingCodes(t *testing.T) {
	f := kit.Must(ReadOptions{Missing: []string{"1", "na"}}.Read(strings.NewReader(sampleTransport(false)), "t"))
	wantRows(t, f.Head(2), "DOSE,ARM", "NaN,NaN", "-118.625,café")
}

func TestDamagedTransportIsRefused(t *testing.T) {
	whole := sampleTransport(false)
	for size := 30; size < len(whole); size++ {
		f, err := read(whole[:size])
		if err == nil {
			t.Fatalf("cut to %d bytes, it read as %d rows", size, f.Len())
		}
	}

	_, err := read(whole + whole[240:])
	kit.Fails(t, err, "more than one data set")
}

// Each variable is named for its format. R's haven gives the stored numbers, and
// as.Date(22000, "1960-01-01") and as.POSIXct(1900800000, "UTC", origin = "1960-01-01") what they stand for.
func TestEverySASDateFormat(t *testing.T) {
	f := kit.Must(ReadFile("../testdata/cases/date_formats.xpt"))
	wantEqual(t, "columns", 23, len(f.Columns()))

	for j, c := range f.Columns() {
		texts, number, isDate := "2020-03-26|1959-12-31", 22000.0, true
		switch {
		case j >= 20:
			texts, number, isDate = "01:01:01|01:01:01", 3661.25, false
		case j >= 13:
			texts, number = "2020-03-26T00:00:00Z|2020-03-26T00:00:00Z", 1900800000.25
		}

		wantEqual(t, c.Name(), texts, textsOf(&c.data))
		wantEqual(t, c.Name()+" as a number", number, kit.Must(c.Float(0)))
		wantEqual(t, c.Name()+" is a date", isDate, c.IsDate())
		if isDate {
			days := kit.Must(c.Date(0)) - NewDate(2020, time.March, 26)
			kit.Between(t, c.Name()+" in days from 26 March", float64(days), 0, 0.3/86400)
		}
	}
}

// The expected contents are those that R's haven 2.5.1 reads.
func TestTransportMatchesHaven(t *testing.T) {
	paths := kit.Must(filepath.Glob(kit.Shared(t, "formats/*/*.xpt*.expected.csv")))
	if len(paths) < 7 {
		t.Fatalf("found %d files", len(paths))
	}

	for _, expected := range paths {
		path := strings.TrimSuffix(expected, ".expected.csv")
		f := kit.Must(ReadFile(path))
		rows, columns := kit.Records(t, expected), kit.Records(t, path+".columns.csv")
		if f.Len() != len(rows) || len(f.Names()) != len(columns) {
			t.Fatalf("%s: %d by %d, want %d by %d", path, f.Len(), len(f.Names()), len(rows), len(columns))
		}

		for j, c := range f.Columns() {
			want := columns[j]
			wantText := want["r_class"] == "character"
			if c.Name() != want["name"] || c.Label() != want["label"] || (c.Kind() == Text) != wantText {
				t.Errorf("%s: column %q (%s, %s), want %v", path, c.Name(), c.Label(), c.Kind(), want)
			}

			for i, row := range rows {
				if want["r_class"] == "numeric" && row[c.Name()] != "" {
					kit.Near(t, c.Where(i)+" "+c.Name(), kit.Must(c.Float(i)), row.Float(c.Name()), 1e-14)
				} else if c.Text(i) != row[c.Name()] {
					t.Errorf("%s %s: %q, want %q", c.Where(i), c.Name(), c.Text(i), row[c.Name()])
				}
			}
		}
	}
}

func FuzzTransport(f *testing.F) {
	f.Add([]byte(sampleTransport(false)))
	f.Add([]byte(sampleTransport(true)))
	f.Fuzz(func(t *testing.T, data []byte) {
		columns, _, err := xpt.Read(ingest.Options{}, textOpener(string(data)), "fuzz")
		if err == nil && len(columns)*columns[0].Len() > len(data) {
			t.Errorf("%d bytes gave %d columns of %d rows", len(data), len(columns), columns[0].Len())
		}
	})
}
