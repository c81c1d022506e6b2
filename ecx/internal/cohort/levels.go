package cohort

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
)

// CompareLevels is the order of a column's values in tables. Numbers and labelled codes come first, by their size,
// as do bands such as "<65", "65-80" and ">80". The rest go by the alphabet.
func CompareLevels(column *frame.Column, a, b string) int {
	place := func(level string) (number float64, side int) {
		code := prepare.CodeOf(column, level)
		if strings.IndexAny(code, "<≤") == 0 {
			side = -1
		} else if strings.IndexAny(code, ">≥") == 0 {
			side = 1
		}

		if _, err := fmt.Sscanf(strings.TrimLeft(code, "<>=≤≥[( "), "%g", &number); err != nil {
			return math.Inf(1), 0
		}
		return number, side
	}

	numberOfA, sideOfA := place(a)
	numberOfB, sideOfB := place(b)
	return cmp.Or(cmp.Compare(numberOfA, numberOfB), sideOfA-sideOfB,
		cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(a, b))
}
