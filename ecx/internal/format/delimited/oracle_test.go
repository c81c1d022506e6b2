package delimited

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "1.5", "é", ",", ";", "\t", `"`, " ", "\n", "\r", "\r\n"}

	for range 2000 {
		rows := make([][]string, 1+rng.IntN(5))
		for i := range rows {
			rows[i] = make([]string, 1+rng.IntN(4))
			for j := range rows[i] {
				for range rng.IntN(4) {
					rows[i][j] += pieces[rng.IntN(len(pieces))]
				}
			}
		}

		var text strings.Builder
		delimiter := ",;\t|"[rng.IntN(4)]
		w := csv.NewWriter(&text)
		w.Comma = rune(delimiter)
		kit.Must(0, w.WriteAll(rows))

		var got [][]string
		skimmer := readerOf(text.String(), delimiter)
		for _, r := range kit.Must(readAll(readerOf(text.String(), delimiter))) {
			got = append(got, r.Cells)

			line, _, err := skimmer.Skim()
			if err != nil || line != r.Line {
				t.Fatalf("%q: skimmed to line %d (%v), want %d", text.String(), line, err, r.Line)
			}
		}
		if !cmp.Equal(rows, got) {
			t.Fatalf("%q was read as %q", text.String(), got)
		}
	}
}

// checkAgainstEncodingCSV compares the two readers where they should agree: on
// text without a CR that encoding/csv accepts, and on records that are not one
// empty cell, since it skips empty lines.
func checkAgainstEncodingCSV(t *testing.T, text string, got []record, err error) {
	t.Helper()
	oracle := csv.NewReader(strings.NewReader(text))
	oracle.FieldsPerRecord = -1
	want, oracleErr := oracle.ReadAll()
	if oracleErr != nil || strings.Contains(text, "\r") {
		return
	}

	var rows [][]string
	for _, r := range got {
		rows = append(rows, r.Cells)
	}

	isEmpty := func(cells []string) bool { return len(cells) == 1 && cells[0] == "" }
	rows, want = slices.DeleteFunc(rows, isEmpty), slices.DeleteFunc(want, isEmpty)
	if err != nil || !slices.EqualFunc(rows, want, slices.Equal) {
		t.Errorf("%q was read as %q (%v), want %q", text, rows, err, want)
	}
}

func FuzzRead(f *testing.F) {
	seeds := []string{"a,b\n1,2\n", "\"a\"\"b\",\"c\nd\"\n\n", "a, \"b\" ,c\r\n\r", "\"a\"b", "\"", "5\","}
	for _, seed := range seeds {
		f.Add(seed, byte(','))
		f.Add(seed, byte(' '))
	}

	f.Fuzz(func(t *testing.T, text string, delimiter byte) {
		got, err := readAll(readerOf(text, delimiter))
		if delimiter == ',' {
			checkAgainstEncodingCSV(t, text, got, err)
		}

		// Splitting in place must change nothing.
		copying := readerOf(text, delimiter)
		copying.ordinary = false
		want, wantErr := readAll(copying)
		if !cmp.Equal(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Errorf("%q gave %v (%v) in place, and %v (%v) by copying", text, got, err, want, wantErr)
		}
	})
}
