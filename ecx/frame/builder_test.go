package frame

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// A map is the reference. Among this many texts some twenty pairs share a 32-bit hash.
func TestLevelSetNumbersTextsAsAMapWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	set, codes := newLevelSet(), map[string]int32{}

	for range 600_000 {
		text := strconv.Itoa(rng.IntN(1_000_000))
		want, wantKnown := codes[text]
		if !wantKnown {
			want = int32(len(codes))
			codes[text] = want
		}

		got, known := set.find([]byte(text))
		if !known {
			got = set.add([]byte(text))
		}
		if got != want || known != wantKnown || set.texts[got] != text {
			t.Fatalf("%s has code %d (known: %v), want %d (%v)", text, got, known, want, wantKnown)
		}
	}
}

func TestTypedTable(t *testing.T) {
	o := ReadOptions{Missing: []string{"-99", "unknown"}}
	typed := kit.Must(o.newTypedTable("t", 4, 2))

	day := typed.addColumn("day", "Day of visit", Numeric)
	day.addNumber(-99)
	day.addSpelled(1, "1960-01-02")
	day.addSpelled(math.NaN(), ".A")
	day.addNumber(2.5)

	town := typed.addColumn("town", "", Text)
	town.addText(typed.decode([]byte("K\xf6ln")))
	town.addText([]byte("Unknown"))
	town.addMissing()

	_, _, err := typed.finish()
	kit.Fails(t, err, "the file changed")

	town.addText([]byte("NA"))
	columns, notes, err := typed.finish()
	if err != nil {
		t.Fatal(err)
	}
	wantRows(t, kit.Must(New(columns...)), "day,town", "NaN,Köln", "1960-01-02,NaN", "NaN,NaN", "2.5,NA")
	kit.Contains(t, notes[0], "Windows-1252")
	kit.Contains(t, columns[0].Label(), "Day of visit")
	kit.Contains(t, columns[0].MissingCode(2), ".A")
	kit.Contains(t, columns[1].Where(3), "t row 4")
}

func TestTypedTableRefusesAStatedSize(t *testing.T) {
	_, err := ReadOptions{}.newTypedTable("t", math.MaxInt32, 1)
	kit.Fails(t, err, "limit of 10000000 rows")
	_, err = ReadOptions{}.newTypedTable("t", 0, 1)
	kit.Fails(t, err, "no rows")
}
