package frame

import (
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

func TestMissingValuesThatAreNumbers(t *testing.T) {
	o := ReadOptions{Missing: []string{"-99", "-9,9"}}
	f := kit.Must(o.Read(strings.NewReader("id;x\n1;-99\n2;-99,0\n3;-9,9\n4;-9,90\n5;99\n"), "t"))
	wantRows(t, f, "id,x", "1,NaN", "2,NaN", "3,NaN", "4,-9.9", "5,99")
}

func TestAnAmbiguousCellIsNamedByItsLine(t *testing.T) {
	_, err := kit.Must(read("id;x\n1;NA\n2;12\n\n3;1.234\n4;5.678\n")).Columns()[1].Floats()
	kit.Fails(t, err, `t.csv line 5: "1.234" in column "x" is ambiguous`)
}

func TestPaddingIsTrimmedFromEitherEnd(t *testing.T) {
	f := kit.Must(read("id,x\n1, 1\n2,2\t\n3,\u00a03\n4,4\u00a0\n"))
	wantRows(t, f, "id,x", "1,1", "2,2", "3,3", "4,4")
}

func TestFilesGiveTheBitsThatStrconvDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	cells := []string{"-0", "-0.0", "1e-320", "9007199254740993"}
	for range 50_000 {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(40)-20)
		cells = append(cells, strconv.FormatFloat(x, "feg"[rng.IntN(3)], rng.IntN(22)-1, 64))
	}

	for _, mark := range []string{".", ","} {
		text := "id;x\n1;" + strings.ReplaceAll(strings.Join(cells, "\n1;"), ".", mark)
		for i, got := range kit.Must(kit.Must(read(text)).Columns()[1].Floats()) {
			want := kit.Must(strconv.ParseFloat(cells[i], 64))
			if math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s with mark %q was read as %x, want %x", cells[i], mark, got, want)
			}
		}
	}
}

func textOpener(text string) ingest.Opener {
	return func() (io.Reader, error) { return strings.NewReader(text), nil }
}
