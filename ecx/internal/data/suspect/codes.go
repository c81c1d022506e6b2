package suspect

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Code is a number that probably means missing, with the number of rows that hold it.
type Code struct {
	Value float64
	Count int
}

// AnyCustomary is a quick test that [MissingCodes] could find any.
func AnyCustomary(values []float64) bool {
	for _, x := range values {
		if isCustomary(x) {
			return true
		}
	}
	return false
}

// isCustomary reports whether a number is one that is used as a code for missing. Most are settled without a call.
func isCustomary(x float64) bool { return x == -1 || (x*x >= 49 && isCustomarySize(x)) }

func isCustomarySize(x float64) bool {
	switch math.Abs(decimal.AsTyped(x)) {
	case 7, 8, 9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 7777, 8888, 9997, 9998, 9999,
		555, 666, 6666, 88888, 99998, 99999, 999999, 9999999, 99999999,
		9.99, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99:
		return true
	}
	return false
}

// MissingCodes finds the customary codes for missing, such as 999 and -9, that do not belong with the other values:
// those that lie apart from them, or are far commoner than their neighbours. What is not finite is ignored.
func MissingCodes(values []float64) []Code {
	counts := map[float64]int{}
	for _, x := range values {
		if isCustomary(x) {
			counts[x]++
		}
	}
	if len(counts) == 0 {
		return nil
	}

	low, high := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if (x < low || x > high) && vec.Finite(x) && !isCustomary(x) {
			low, high = min(low, x), max(high, x)
		}
	}

	// Most columns end by here, and are never sorted.
	maps.DeleteFunc(counts, func(x float64, count int) bool {
		return x > low && x < high && !isSpike(x, count, values)
	})
	if len(counts) == 0 || low >= high {
		return nil
	}

	var codes, above, below []Code
	for _, x := range slices.Sorted(maps.Keys(counts)) {
		switch {
		case x > high:
			above = append(above, Code{x, counts[x]})
		case x < low:
			below = append(below, Code{x, counts[x]})
		default:
			codes = append(codes, Code{x, counts[x]})
		}
	}

	rest := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !vec.Finite(x) || counts[x] > 0 })
	slices.Sort(rest)
	codes = slices.Concat(codes, codesAbove(above, rest), codesBelow(below, rest))
	slices.SortFunc(codes, func(a, b Code) int { return cmp.Compare(a.Value, b.Value) })
	return codes
}

// isSpike reports whether a long code within the range of the values has ten times the count of any value near it.
func isSpike(x float64, count int, values []float64) bool {
	const leastCount, ratio = 5, 10
	if math.Abs(x) < 99 || count < leastCount {
		return false
	}

	near := map[float64]int{}
	for _, v := range values {
		if !isCustomary(v) && math.Abs(v-x) <= math.Abs(x)/4 {
			near[v]++
			if near[v] > 1 && ratio*near[v] > count {
				return false
			}
		}
	}

	// Among a few doses or scores, no value has a neighbour.
	return len(near) >= leastCount
}

// codesAbove goes up from the sorted rest through the candidates.
// The first that lies apart is a code, and so are all past it.
func codesAbove(candidates []Code, rest []float64) []Code {
	for k, c := range candidates {
		if liesApart(c, rest) {
			return candidates[k:]
		}
		rest = slices.Concat(rest, slices.Repeat([]float64{c.Value}, c.Count))
	}
	return nil
}

// codesBelow is codesAbove for the other end. A negative code needs no gap in a measurement that is never negative.
func codesBelow(candidates []Code, rest []float64) []Code {
	candidates = slices.DeleteFunc(candidates, func(c Code) bool { return c.Value > 0 && c.Value < 997 })
	if len(candidates) == 0 {
		return nil
	}
	if nearest := candidates[len(candidates)-1]; nearest.Value < 0 && neverNegative(rest, nearest.Count) {
		return candidates
	}

	mirrored := make([]float64, len(rest))
	for i, x := range rest {
		mirrored[len(rest)-1-i] = -x
	}
	return mirror(codesAbove(mirror(candidates), mirrored))
}

// neverNegative reports whether the sorted rest are a flag or a scale from 0, beside which a few negative values
// are out of place. On a short scale of change, or if they are many, they may be its lowest step.
func neverNegative(rest []float64, negatives int) bool {
	const shortScale, fewShare = 5, 0.15

	highest := rest[len(rest)-1]
	isFew := float64(negatives) <= fewShare*float64(len(rest))
	return rest[0] >= 0 && isFew && (highest == 1 || highest >= shortScale)
}

// mirror negates the codes, and keeps them in order.
func mirror(codes []Code) []Code {
	var mirrored []Code
	for _, c := range slices.Backward(codes) {
		mirrored = append(mirrored, Code{-c.Value, c.Count})
	}
	return mirrored
}

// liesApart reports whether a value is too far above the sorted rest to be their tail.
//
// An exponential tail with mean excess s puts m values a gap g past the greatest with a chance of about exp(−m g / s).
// A value is seldom exactly 999 by chance, so a long code needs less of that evidence than a short one.
func liesApart(c Code, rest []float64) bool {
	const inTail = 10
	n := len(rest)
	if n < inTail {
		return false
	}

	// The tail is the ten greatest values with their ties, but never all of the values.
	start, _ := slices.BinarySearch(rest, rest[n-inTail])
	if start == 0 {
		start = slices.IndexFunc(rest, func(x float64) bool { return x > rest[0] })
	}
	var meanExcess, widestStep float64
	for i := start; i < n; i++ {
		meanExcess += (rest[i] - rest[start-1]) / float64(n-start)
		widestStep = max(widestStep, rest[i]-rest[i-1])
	}

	// Rounded values, such as scores, start their tail half a step early.
	meanExcess -= (rest[start] - rest[start-1]) / 2

	gap := c.Value - rest[n-1]
	evidence := float64(c.Count) * gap / meanExcess
	switch size := math.Abs(c.Value); {
	case size > 100:
		return evidence >= 3
	case size < 10:
		// Such a code goes with a scale in whole steps, and not with doses such as 1, 3 and 9.
		return evidence >= 6 && widestStep <= 1 && gap >= 2
	}
	// The top of a scale, such as 0, 33, 66, 99, is one more step.
	return evidence >= 6 && gap > 2*widestStep
}

// FarOut finds an extreme value whose gap from all the others is over ten times their range.
// Even a very skewed measurement seldom has one. What is not finite is ignored.
func FarOut(values []float64) (value float64, found bool) {
	const leastOthers, ratio = 20, 10

	low, high := finiteRange(values, math.Inf(-1), math.Inf(1))
	nextLow, nextHigh := finiteRange(values, low, high)
	if nextLow > nextHigh {
		return 0, false // there are two values at most
	}

	switch {
	case high-nextHigh > ratio*(nextHigh-low):
		value = high
	case nextLow-low > ratio*(high-nextLow):
		value = low
	default:
		return 0, false
	}
	return value, floats.Count(func(x float64) bool { return vec.Finite(x) && x != value }, values) >= leastOthers
}

// finiteRange gives the least and greatest of the values that lie strictly between two limits.
func finiteRange(values []float64, above, below float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low && x > above && x < below {
			low = x
		}
		if x > high && x > above && x < below {
			high = x
		}
	}
	return low, high
}

// PlaceholderDays are the dates, as days since 1970, that databases put where one is required and none is known.
var PlaceholderDays = []float64{
	calendar.DayOf(1899, 12, 30), calendar.DayOf(1899, 12, 31), calendar.DayOf(1900, 1, 1),
	calendar.DayOf(2099, 12, 31), calendar.DayOf(2999, 12, 31),
	calendar.DayOf(9999, 9, 9), calendar.DayOf(9999, 12, 31),
}
