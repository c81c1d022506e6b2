package survival

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// Times are compared exactly, so those that were meant to be equal must first be made so. An age at exit less an
// age at entry gives 1.4999999999999996 beside 1.5, and a four-byte float holds 2.4 as 2.4000000953674316.

const (
	// roundOff is the relative tolerance of timefix in R's survival package.
	roundOff = 1.5e-8
	// lastDigits is one so narrow that it is safe among a million continuous times.
	lastDigits = 1e-13
)

// SameTime reports whether two times differ only by round-off.
func SameTime(a, b float64) bool { return sameWithin(a, b, roundOff*max(a, b)) }

// sameWithin reports whether two times are within a tolerance, or one is the four-byte float of the other.
// Two whole numbers, as of seconds, are exact however great they are.
func sameWithin(a, b, tolerance float64) bool {
	const tenDigits = 5e-10
	if a == math.Trunc(a) && b == math.Trunc(b) {
		return a == b
	}
	return math.Abs(a-b) <= tolerance ||
		(float32(a) == float32(b) && (isWidened(a, tenDigits) || isWidened(b, tenDigits)))
}

// isWidened reports whether x is a four-byte float to within a relative tolerance, and no round number such as 2.5.
func isWidened(x, tolerance float64) bool {
	single := float64(float32(x))
	return math.Abs(x-single) <= tolerance*math.Abs(x) && math.Abs(x-vec.ToDigits(x, 7)) > tolerance*math.Abs(x)
}

// asTyped undoes the storing of a time in four bytes, even if it was then written out with as few as eight digits.
// That is bolder than decimal.AsTyped, which serves every column and so moves only an exact four-byte float.
func asTyped(x float64) float64 {
	const typedDigits, fewestWritten = 6, 8
	if x == math.Trunc(x) {
		return x
	}

	single := float64(float32(x))
	if typed := vec.ToDigits(x, typedDigits); float32(typed) == float32(x) {
		digits := strings.IndexByte(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), 'e') - len(".")
		if digits >= fewestWritten && vec.ToDigits(single, digits) == x {
			return typed
		}
	}

	// SAS does not round a number of four bytes, but drops all beyond its first 21 to 24 bits.
	const sasDigits, sasStep = 5, 0x1p-20
	if typed := vec.ToDigits(x, sasDigits); x == single && typed > x && typed-x < sasStep*x {
		return typed
	}
	return x
}

// TieTimes makes equal the times that differ only by round-off from each other, from the horizon,
// or from one of the settled times, which do not move. A horizon of 0 is none.
func TieTimes(times []float64, horizon float64, settled []float64) {
	for i, time := range times {
		times[i] = asTyped(time)
		if SameTime(time, horizon) || SameTime(times[i], horizon) {
			times[i] = horizon
		}
	}

	all := slices.Concat(times, settled, []float64{0, horizon})
	if !slices.ContainsFunc(all[:len(all)-1], func(time float64) bool { return time != math.Trunc(time) }) {
		return
	}
	slices.Sort(all)
	sets := nearTies(slices.Compact(all))
	if sets == nil {
		return
	}

	isFixed := map[float64]bool{0: true}
	for _, time := range settled {
		isFixed[time] = true
	}
	// A set takes the horizon if it has it, then a time that is fixed, and then the time with the fewest digits.
	rank := func(time float64) int {
		switch {
		case time == horizon:
			return -1
		case isFixed[time]:
			return 0
		}
		return len(strconv.FormatFloat(time, 'e', -1, 64))
	}

	tiedTo := map[float64]float64{}
	for _, set := range sets {
		chosen := slices.MinFunc(set, func(a, b float64) int { return rank(a) - rank(b) })
		for _, time := range set {
			tiedTo[time] = chosen
		}
	}
	for i, time := range times {
		if chosen, isTied := tiedTo[time]; isTied {
			times[i] = chosen
		}
	}
}

// nearTies lists the runs of sorted, distinct times that differ only by round-off.
//
// Among very many continuous times, some are that close by chance. But then far more are a little further
// apart, whereas round-off leaves nothing between its tiny gaps and the real ones. So the tolerance is narrowed.
func nearTies(sorted []float64) [][]float64 {
	const further = 1000

	// A short time may be the difference of two long ones, and have their error.
	typical := sorted[len(sorted)/2]
	size := func(k int) float64 { return max(sorted[k], typical) }
	isTied := func(k int) bool { return sameWithin(sorted[k-1], sorted[k], roundOff*size(k)) }

	tied, nearly := 0, 0
	for k := 1; k < len(sorted); k++ {
		if isTied(k) {
			tied++
		} else if sorted[k]-sorted[k-1] <= further*roundOff*size(k) {
			nearly++
		}
	}
	if nearly > tied {
		isTied = func(k int) bool { return sorted[k]-sorted[k-1] <= lastDigits*size(k) }
	}

	var sets [][]float64
	for first, end := 0, 1; first < len(sorted); first, end = end, end+1 {
		for end < len(sorted) && isTied(end) {
			end++
		}
		if end-first > 1 {
			sets = append(sets, sorted[first:end])
		}
	}
	return sets
}
