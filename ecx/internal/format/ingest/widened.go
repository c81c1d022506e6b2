package ingest

import (
	"math"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// restoreWidened is for a column that had single precision before it was exported, as when Stata's 2.4 is written
// as 2.4000001, or by R as 2.40000009536743. If every value is of that kind or as it was typed, it puts back
// those that were typed, and reports that it did.
func restoreWidened(c *store.Column) bool {
	if c.Scale.Part != "" {
		return false
	}

	changed := false
	for _, x := range c.Numbers {
		typed, ok := beforeWidening(x)
		if !ok {
			return false
		}
		changed = changed || math.Abs(typed-x) > 0
	}
	if !changed {
		return false
	}

	for row, x := range c.Numbers {
		c.Numbers[row], _ = beforeWidening(x)
	}
	return true
}

// beforeWidening is the number that was typed, if x has few decimals or is a number of single precision written out.
func beforeWidening(x float64) (typed float64, ok bool) {
	const lastDigit = 1e-14

	// This spares most typed numbers the search.
	fewDecimals := 1e4
	if math.Abs(x) < 10 {
		fewDecimals = 1e6
	}
	if math.Round(x*fewDecimals)/fewDecimals == x || math.IsNaN(x) {
		return x, true
	}

	single := float64(float32(x))
	typed = decimal.AsTyped(single)
	isInFull := math.Abs(single-x) <= lastDigit*math.Abs(x)
	if typed == single {
		return x, isInFull
	}
	return typed, isInFull || x == typed || startsAs(single, x)
}

// startsAs reports whether x is a number rounded to eight digits or more.
func startsAs(number, x float64) bool {
	const fewest = 8
	digits := strings.IndexByte(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), 'e') - len(".")
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'g', max(digits, fewest), 64), 64)
	return rounded == x
}
