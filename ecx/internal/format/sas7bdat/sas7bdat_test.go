package sas7bdat

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func wantRows(t *testing.T, s sample, want string) *File {
	t.Helper()
	file, rows, err := readAll(s.bytes())
	if err != nil || rows != want {
		t.Fatalf("64 bits %v, big-endian %v, %q: %q (%v), want %q", s.wide, s.bigEndian, s.compression, rows, err, want)
	}
	return file
}

func TestUncompressed(t *testing.T) {
	for _, machine := range machines {
		s := machine.uncompressed()
		file := wantRows(t, s, "1 0.5 r1|3 1.5 r3|4 2 r4|5 2.5 r5|6 3 r6|7 3.5 r7|8 4 r8|9 4.5 r9|10 5 r10|12 6 r12")
		if !Is(s.bytes()) || file.Rows != 10 || file.Deleted != 2 || file.Encoding.Name != "wlatin1" {
			t.Errorf("not recognised, or %d rows and %d deleted, in %s", file.Rows, file.Deleted, file.Encoding.Name)
		}

		want := []Variable{
			{Name: "DAY", Label: "Day of visit", Format: "DATE", Numeric: true},
			{Name: "DOSE", Numeric: true},
			{Name: "ARM"},
		}
		if diff := cmp.Diff(want, file.Variables, cmpopts.IgnoreUnexported(Variable{})); diff != "" {
			t.Errorf("variables (-want +got):\n%s", diff)
		}
	}

	if Is([]byte(strings.Repeat("a", 84) + "SAS FILE,b\n")) {
		t.Error("a CSV file was recognised")
	}
}

func TestCompressed(t *testing.T) {
	for _, machine := range machines {
		for _, method := range []string{"SASYZCRL", "SASYZCR2"} {
			wantRows(t, machine.compressedBy(method), "1 0.5 r1|2 1 r2|4 2 r4|5 2.5 r5|6 3 r6")
		}
	}
}

// The float just below 1 ends in 32 ones, which are also the signature of the names.
func TestRowThatStartsLikeASignature(t *testing.T) {
	s := sample{compression: "SASYZCRL", rows: 1}
	s.pages = []samplePage{{subheaders: []subheader{s.packed(plain, s.row(math.Nextafter(1, 0), 2, "a"))}}}
	wantRows(t, s, "0.9999999999999999 2 a")
}

func TestLabelOnAnAmendmentPage(t *testing.T) {
	for _, s := range machines {
		// With 32 bits, the new text is as long as a row.
		text := s.textSubheader("Visit day   ")
		s.amended, s.rows = true, 1
		s.pages = []samplePage{{kind: 0x200, rows: s.numbered(1, 1)}, {kind: 0x400, subheaders: []subheader{text}}}
		if label := wantRows(t, s, "1 0.5 r1").Variables[0].Label; label != "Visit day" {
			t.Errorf("the label is %q", label)
		}
	}
}

// A small whole number starts with four zeros, which look like a gap.
func TestRowsWithAndWithoutAGap(t *testing.T) {
	for _, gap := range []string{"", "uncounted", "none"} {
		s := sample{rows: 2}
		s.pages = []samplePage{{kind: 0x200, rows: s.numbered(1, 2), gap: gap}}
		wantRows(t, s, "1 0.5 r1|2 1 r2")
	}
}

// The bits are those of the description's table of missing values, and the letters that haven writes.
func TestNumbers(t *testing.T) {
	for bits, want := range map[uint64]string{
		0xc05d800000000000: "-118", 0: "0", 0x40c0000000000000: "8192",
		0xfffffe0000000000: "NaN", 0xffffff0000000000: "NaN._",
		0xfffffd0000000000: "NaN.A", 0xffffe40000000000: "NaN.Z",
		0xffffd10000000000: "NaN", 0xffffa00000000000: "NaN._",
		0xffffbe0000000000: "NaN.A", 0x7ff8000000000000: "NaN",
	} {
		for _, s := range machines {
			file := kit.Must(open(s.uncompressed().bytes()))
			for length := 3; length <= 8; length++ {
				value, code := file.Number(s.number(bits, length))
				if got := fmt.Sprint(value) + code; got != want {
					t.Errorf("%x in %d bytes is %s, want %s", bits, length, got, want)
				}
			}
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	rle := sample{}.compressedBy("SASYZCRL")
	for want, change := range map[string]func(*sample){
		"states 11 rows and holds 10":     func(s *sample) { s.rows++ },
		"states 9 rows and holds 10":      func(s *sample) { s.rows-- },
		"states 10 rows and holds 11":     func(s *sample) { s.pages[0].kind = 0x200 },
		"states 10 rows and holds 1;":     func(s *sample) { s.pages = s.pages[:1] },
		"states 1999999998 rows":          func(s *sample) { s.rows = 2e9 },
		"with 13 deleted":                 func(s *sample) { s.deleted = 13 },
		"200 rows do not fit on page 2":   func(s *sample) { s.pages[1].rows = make([][]byte, 200) },
		"format of variable 1 is missing": func(s *sample) { s.amended = true },
		"stated twice":                    func(s *sample) { s.pages[1].subheaders = s.description()[:1] },
		"has the names of 6":              func(s *sample) { s.pages[1].subheaders = s.description()[3:4] },
		`the compression "SASYZCR9"`:      func(s *sample) { s.compression = "SASYZCR9" },
		"stored in an unknown way (7)":    func(s *sample) { s.pages[1].subheaders = []subheader{rle.packed(7, nil)} },
		"row 1 does not expand": func(s *sample) {
			*s = s.compressedBy("SASYZCRL")
			s.pages[0].subheaders[0].data = []byte{0xf0}
		},
	} {
		s := sample{}.uncompressed()
		change(&s)
		_, _, err := readAll(s.bytes())
		kit.Fails(t, err, "SAS data set", want, "proc export")
	}

	// The fourth row is forwarded to nowhere, to a row that was not moved, and to one that has been read.
	for _, to := range []address{{4, 1}, {3, 9}, {3, 6}, {3, 3}} {
		rle.pages[2].subheaders[1].movedTo = to
		_, _, err := readAll(rle.bytes())
		kit.Fails(t, err, "a moved row (4)", "data step")
	}
}

func TestOtherMembersAreRefusedByName(t *testing.T) {
	names := map[string]string{"CATALOG": "sas7bcat", "VIEW   ": "sas7bvew", "INDEX  ": `"INDEX"`}
	for memberType, want := range names {
		data := sample{}.uncompressed().bytes()
		data[15] = 0x63
		copy(data[156:], memberType)

		_, err := open(data)
		kit.Fails(t, err, want)
		if !Is(data) {
			t.Errorf("%s was not recognised", memberType)
		}
	}
}

// Random bytes stand for a cipher, over all the pages or over the rows alone.
func TestEncryptionIsNamed(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for range 20 {
		data := sample{}.uncompressed().bytes()
		kit.Must(random.Read(data[sampleHeaderSize:]))
		_, _, err := readAll(data)
		kit.Fails(t, err, "is encrypted", "encrypt=no")

		s := sample{rows: 100, pages: []samplePage{{}, {kind: 0x100, rows: sample{}.numbered(1, 100)}}}
		for _, row := range s.pages[1].rows {
			kit.Must(random.Read(row))
		}
		_, _, err = readAll(s.bytes())
		kit.Fails(t, err, "is encrypted", "encrypt=no")
	}
}

func TestAFileCutShortIsRefused(t *testing.T) {
	whole := sample{}.uncompressed().bytes()
	for size := range whole {
		_, err := open(whole[:size])
		kit.Fails(t, err, "damaged SAS data set")
	}
}

func TestNoChangedByteLosesARow(t *testing.T) {
	for _, s := range []sample{machines[0].uncompressed(), machines[3].compressedBy("SASYZCRL")} {
		data := s.bytes()
		for i := range data {
			data[i] ^= 0xff
			if rows, err := countRows(data); err == nil && rows != s.rows-s.deleted {
				t.Errorf("with byte %d changed, it read as %d rows", i, rows)
			}
			data[i] ^= 0xff
		}
	}
}

func countRows(data []byte) (rows int, err error) {
	file, err := open(data)
	if err != nil {
		return 0, err
	}

	err = file.Scan(func([]byte) error {
		rows++
		return nil
	})
	return rows, err
}

func FuzzFile(f *testing.F) {
	for _, s := range machines {
		f.Add(s.uncompressed().bytes())
		f.Add(s.compressedBy("SASYZCRL").bytes())
		f.Add(s.compressedBy("SASYZCR2").bytes())
	}

	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := countRows(data)
		if err == nil && (rows != kit.Must(open(data)).Rows || rows > len(data)) {
			t.Errorf("%d bytes gave %d rows, which is not the stated number", len(data), rows)
		}
	})
}

func BenchmarkScan(b *testing.B) {
	const pages, rowsOnAPage = 2000, 40

	for _, method := range []string{"", "SASYZCRL", "SASYZCR2"} {
		s := sample{wide: true, compression: method, rows: pages * rowsOnAPage}
		p := samplePage{kind: 0x100, rows: s.numbered(1, rowsOnAPage)}
		if method != "" {
			p = samplePage{subheaders: slices.Repeat([]subheader{s.packed(compressed, p.rows[0])}, rowsOnAPage)}
		}
		s.pages = append([]samplePage{{}}, slices.Repeat([]samplePage{p}, pages)...)
		data := s.bytes()

		b.Run("compression="+method, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				kit.Must(countRows(data))
			}
		})
	}
}
