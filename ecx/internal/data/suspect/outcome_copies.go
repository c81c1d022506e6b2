package suspect

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file finds a covariate that was made from the outcome. Each Chance asks for a pattern without one exception,
// which a real predictor shows only in very few patients. It then gives the chance of that pattern
// if the two were unrelated, or 1 if it is not there. Rows where the covariate is NaN are ignored.

// ChanceOfSettling is for a pattern in which rows with the same value of a never differ in b.
func ChanceOfSettling(a, b []float64) float64 {
	// With more values than this, a is a measurement or an id, and settles anything.
	const mostValues = 50
	values, settled, rows := make([]float64, 0, mostValues), [mostValues]float64{}, [mostValues]int{}
	for i, x := range a {
		if math.IsNaN(x) || math.IsNaN(b[i]) {
			continue
		}

		k := slices.Index(values, x)
		if k < 0 && len(values) < mostValues {
			k, values = len(values), append(values, x)
			settled[k] = b[i]
		}
		if k < 0 || settled[k] != b[i] {
			return 1
		}
		rows[k]++
	}

	counts := map[float64]int{}
	for k := range values {
		counts[settled[k]] += rows[k]
	}

	// Of all the ways to deal b's values to the rows, at most these many give each value of a just one.
	ways := float64(len(values)-1) * math.Log(float64(max(len(counts), 1)))
	return math.Exp(min(ways-logArrangements(counts), 0))
}

// logArrangements is the logarithm of the number of orders that some counted values can be put in.
func logArrangements[K comparable](counts map[K]int) float64 {
	total, within := 0, 0.0
	for _, count := range counts {
		total, within = total+count, within+logFactorial(count)
	}
	return logFactorial(total) - within
}

func logFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n + 1))
	return value
}

// ChanceOfFollowing is for a pattern in which x only rises with the time, or only falls, over some rows:
// as the time does in other units, rounded, cut short or as a logarithm. The levels of
// a category may have any order. found is true for a constant too, whose chance is 1.
func ChanceOfFollowing(time, x []float64, rows []int, isCategory bool) (chance float64, found bool) {
	// Nearly every covariate breaks the pattern in its first rows, and the rest are then never sorted.
	const firstRows = 16
	var pairs []pair
	for _, some := range [][]int{rows[:min(firstRows, len(rows))], rows} {
		pairs = pairsByTime(time, x, some)
		if isCategory {
			rankLevels(pairs)
		}
		if !inOrder(pairs) {
			return 1, false
		}
	}

	times, values, both := map[float64]int{}, map[float64]int{}, map[pair]int{}
	for _, p := range pairs {
		times[p.time]++
		values[p.x]++
		both[p]++
	}
	// If both are coarse, a real predictor can leave a corner of their table empty. A copy does more than that.
	if len(both) > max(len(times), len(values)) {
		return 1, false
	}

	// This is the chance of the table in Fisher's exact test, for each order that the values could have had.
	orders := math.Ln2
	if isCategory {
		orders = logFactorial(len(values))
	}
	return math.Exp(min(orders+logArrangements(both)-logArrangements(times)-logArrangements(values), 0)), true
}

type pair struct{ time, x float64 }

func pairsByTime(time, x []float64, rows []int) []pair {
	pairs := make([]pair, 0, len(rows))
	for _, i := range rows {
		if !math.IsNaN(x[i]) {
			pairs = append(pairs, pair{time[i], x[i]})
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.time, b.time) })
	return pairs
}

// rankLevels puts in place of each level the order in which it first appears.
func rankLevels(pairs []pair) {
	ranks := map[float64]float64{}
	for i, p := range pairs {
		if _, seen := ranks[p.x]; !seen {
			ranks[p.x] = float64(len(ranks))
		}
		pairs[i].x = ranks[p.x]
	}
}

// inOrder reports whether x never falls from one time to a later one, or never rises.
func inOrder(pairs []pair) bool {
	neverFalls := func(sign float64) bool {
		earlier, soFar := math.Inf(-1), math.Inf(-1)
		for i, p := range pairs {
			if i > 0 && p.time > pairs[i-1].time {
				earlier = soFar
			}
			if sign*p.x < earlier {
				return false
			}
			soFar = max(soFar, sign*p.x)
		}
		return true
	}
	return neverFalls(1) || neverFalls(-1)
}

// NearlyAgree reports whether x has two values that part the events from the rest, but for a slip or two:
// at most one for every ten of whichever are fewer, and those are at least twenty.
func NearlyAgree(x, events []float64) bool {
	const leastRows, rowsPerSlip = 20, 10

	low, high := glm.Range(x)
	var rows, withEvent, differing float64
	for i, value := range x {
		if math.IsNaN(value) {
			continue
		}
		if value != low && value != high {
			return false
		}
		rows, withEvent = rows+1, withEvent+events[i]
		differing += math.Abs(vec.Indicator(value == high) - events[i])
	}

	fewer := min(withEvent, rows-withEvent)
	return fewer >= leastRows && rowsPerSlip*min(differing, rows-differing) <= fewer
}

// Reproducing lists the columns of x from which least squares gives y to within a tenth of its spread, or none
// if it does not. No real predictors of a time come near that. It standardizes y and x in place.
func Reproducing(y []float64, x [][]float64) (columns []int) {
	const spareRows, closeness, leastSlope = 20, 0.1, 0.25

	n := len(y)
	if n < len(x)+spareRows || glm.Standardize(y).SD == 0 {
		return nil
	}
	for _, column := range x {
		glm.Standardize(column)
	}

	residuals := make([]float64, n)
	fit := glm.Linear(glm.Problem{X: append([][]float64{vec.Fill(make([]float64, n), 1)}, x...), Y: y}, residuals)
	floats.Sub(residuals, y)

	// One patient who is far out in both would pass the first test alone.
	if !(floats.Norm(residuals, 2) < closeness*floats.Norm(y, 2) && mad(residuals) < closeness*mad(y)) {
		return nil
	}
	for j, slope := range fit.Coef[1:] {
		if math.Abs(slope) > leastSlope {
			columns = append(columns, j)
		}
	}
	return columns
}

// mad is the median absolute deviation.
func mad(values []float64) float64 {
	median, deviations := vec.Median(values), make([]float64, len(values))
	for i, value := range values {
		deviations[i] = math.Abs(value - median)
	}
	return vec.Median(deviations)
}
