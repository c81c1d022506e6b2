package decimal

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// Go's conversion rounds to single precision, and a mask drops bits as SAS does.
func TestShortNumbersGiveBackWhatWasTyped(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	typedTo := func(digits int) float64 {
		drawn := rng.NormFloat64() * math.Pow10(rng.IntN(6)-4)
		x, _ := strconv.ParseFloat(strconv.FormatFloat(drawn, 'g', digits, 64), 64)
		return x
	}

	for range 10_000 {
		if x := typedTo(6); Rounded(float64(float32(x)), SingleBits) != x || AsTyped(float64(float32(x))) != x {
			t.Fatalf("%v is not found from single precision", x)
		}

		for size, digits := range map[int]int{3: 3, 4: 6, 5: 8, 6: 10, 7: 13} {
			x := typedTo(digits)
			stored := math.Float64frombits(math.Float64bits(x) &^ (1<<(64-8*size) - 1))
			if got := Truncated(stored, 8*size-11); got != x {
				t.Fatalf("%v in %d bytes is read as %v", x, size, got)
			}
		}

		// Whatever is read would be stored as it was.
		if stored := float32(rng.NormFloat64()); float32(Rounded(float64(stored), SingleBits)) != stored {
			t.Fatalf("%v is read as another number", stored)
		}
	}
}
