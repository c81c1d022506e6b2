package decimal

import (
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// plainSyntax is the syntax that Parse documents. Its groups are the whole part, the mark and the decimals.
var plainSyntax = regexp.MustCompile(`^-?([0-9]*)([.,]?)([0-9]*)$`)

// checkParse holds Parse to its syntax, and to the bits that strconv.ParseFloat gives.
func checkParse(t *testing.T, text string) {
	t.Helper()
	got, ok := Parse([]byte(text))

	parts := plainSyntax.FindStringSubmatch(text)
	if parts == nil || parts[1]+parts[3] == "" {
		if ok {
			t.Fatalf("%q was read as %v", text, got.Value)
		}
		return
	}

	whole, mark, decimals := parts[1], parts[2], parts[3]
	if !ok {
		if len(strings.TrimLeft(whole+decimals, "0")) <= 18 && len(decimals) <= 27 {
			t.Fatalf("%q was not read", text)
		}
		return
	}

	want := kit.Must(strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64))
	if math.Float64bits(got.Value) != math.Float64bits(want) {
		t.Fatalf("%q was read as %x, want %x", text, got.Value, want)
	}

	gotMark := strings.Trim(string(rune(got.Mark)), "\x00")
	if gotMark != mark || got.Whole != len(whole) || got.Decimals != len(decimals) {
		t.Fatalf("%q has the form %+v", text, got)
	}
}

var edgeCases = []string{
	"0", "-0", "-0.0", "007", "5.", ".5", "-.5", "1,25", "0.1", "0.30000000000000004",
	// Around 2^53, where integers start to round, and 2^64, where they overflow.
	"9007199254740992", "9007199254740993", "9007199254740995", "9007199254740993.001", "9007199254740992.999",
	"9999999999999999999", "18446744073709551615", "18446744073709551616", "1844674407370955161.7",
	// Around the longest decimals.
	"0.0000000000000000000001", "0.00000000000000000000001", "0.000000000000000000000000001",
	"0.0000000000000000000000000001", "-0.000000000000000000000000000", "0.00012345678901234567",
	"000000000000000000000000000000000012.5",
	// Not plain numbers. The characters next to the digits in ASCII are / and :.
	"", "-", ".", "-,", "--1", "+1", "1-", "1e5", "1.5e5", "1.2.3", "1,234.5", " 1", "1 ", "1 234", "1/", "1:2", "NA",
}

func TestEdgeCases(t *testing.T) {
	for _, text := range edgeCases {
		checkParse(t, text)
	}
}

func TestRandomNumbersMatchStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	digits := func(n int) string {
		text := make([]byte, n)
		for i := range text {
			text[i] = byte('0' + rng.IntN(10))
		}
		return string(text)
	}

	for range 50_000 {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(30)-12)
		checkParse(t, strconv.FormatFloat(x, 'f', -1, 64))
		checkParse(t, strconv.FormatFloat(x, 'f', rng.IntN(20), 64))
		checkParse(t, digits(rng.IntN(12))+","+digits(rng.IntN(12)))
		checkParse(t, "-0."+strings.Repeat("0", rng.IntN(14))+digits(rng.IntN(21)))
	}
}

// Rounding is hardest at and beside the midpoint of two neighbouring floats.
func TestNearTiesMatchStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 30_000 {
		low := math.Ldexp(1+rng.Float64(), rng.IntN(90)-28)
		high := math.Nextafter(low, math.Inf(1))
		middle := new(big.Rat).Add(new(big.Rat).SetFloat64(low), new(big.Rat).SetFloat64(high))
		middle.Quo(middle, big.NewRat(2, 1))

		wholeDigits := int(math.Floor(math.Log10(low))) + 1
		for significant := 17; significant <= 19; significant++ {
			checkParse(t, middle.FloatString(max(0, significant-wholeDigits)))
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range edgeCases {
		f.Add(text)
	}
	f.Fuzz(checkParse)
}

func TestPlainShapesAgreeWithTheGeneralRule(t *testing.T) {
	for _, whole := range []string{"", "0", "1", "01", "12", "123", "1234", "-0", "-1", "-123", "-1234"} {
		for _, rest := range []string{"", ".", ".5", ".25", ".125", ".0625", ",", ",5", ",25", ",125", ",0625"} {
			cell := []byte(whole + rest)
			number, isPlain := Parse(cell)
			if isPlain && ShapeOfPlain(cell, number) != ShapeOf(cell) {
				t.Errorf("%s has shape %d, want %d", cell, ShapeOfPlain(cell, number), ShapeOf(cell))
			}
		}
	}
}
