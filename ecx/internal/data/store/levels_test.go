package store

import (
	"math/rand/v2"
	"strconv"
	"testing"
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

		got, known := set.Find([]byte(text))
		if !known {
			got = set.Add([]byte(text))
		}
		if got != want || known != wantKnown || set.Texts[got] != text {
			t.Fatalf("%s has code %d (known: %v), want %d (%v)", text, got, known, want, wantKnown)
		}
	}
}
