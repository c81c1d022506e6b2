package suspect

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// AsOne is a trait that n rows share only if they share all of these.
func (t Traits) AsOne(n int) func() []float64 {
	return func() []float64 {
		values := make([]float64, n)
		for i, fingerprint := range t.Fingerprints(n) {
			values[i] = float64(fingerprint)
		}
		return values
	}
}

// AtEachVisit finds the first trait that follows patients through their visits, or gives -1.
func (t Traits) AtEachVisit(visits []float64) int {
	const mostVisits = 1000

	if distinct := len(countValues(visits)); distinct < 2 || distinct > mostVisits {
		return -1
	}
	return slices.IndexFunc(t, func(read func() []float64) bool { return isEvenOverVisits(read(), visits) })
}

// isEvenOverVisits reports whether the rows that share a value are too evenly spread over the visits for different
// patients, as they are if each patient has a row at each visit. Both are by row, with NaN for missing.
//
// It counts the pairs of rows with the same value and the same visit, to which one patient's rows never add. Were
// the rows different patients, a pair at visits a and b would add p_a + p_b − q on average, where p_a is the chance
// that another row is at a, and q that any two are at one visit. That is Hoeffding's projection of the count. What
// is left varies no more than a Poisson count does, and a link between the value and the visit can only raise it.
func isEvenOverVisits(values, visits []float64) bool {
	// Blocks of a randomization spread a few values, such as the arms, evenly too.
	const fewestValues, enoughRows, surprise = 10, 50_000, 1e-6

	// A large table is judged on all the rows of some of its values.
	stride := uint64(1 + len(values)/enoughRows)

	var rows, pairsOfValue, pairsOfVisit, pairsOfBoth float64
	byValue, byVisit, byBoth := map[float64]float64{}, map[float64]float64{}, map[[2]float64]float64{}
	for i, value := range values {
		if math.IsNaN(value) || math.IsNaN(visits[i]) || Mix(0, math.Float64bits(value))%stride != 0 {
			continue
		}

		// The row makes a pair with each like row before it.
		both := [2]float64{value, visits[i]}
		pairsOfValue, pairsOfVisit = pairsOfValue+byValue[value], pairsOfVisit+byVisit[visits[i]]
		pairsOfBoth += byBoth[both]
		rows++
		byValue[value]++
		byVisit[visits[i]]++
		byBoth[both]++
	}
	if len(byValue)*int(stride) < fewestValues || pairsOfValue*pairsOfVisit == 0 {
		return false
	}

	// Each row brings its p to as many pairs as there are other rows with its value.
	var partners float64
	for both, count := range byBoth {
		partners += count * (byValue[both[0]] - 1) * (byVisit[both[1]] - 1)
	}
	q := pairsOfVisit / (rows * (rows - 1) / 2)
	expected := partners/(rows-1) - q*pairsOfValue

	return expected > 0 && distuv.Poisson{Lambda: expected}.CDF(pairsOfBoth) < surprise
}

// HeavyCopies is [Traits.Copies] for a table in which nearly every row is there many times. Its values are then
// all common, and no twin is a surprise until the table is cut down to two rows of each kind.
func (t Traits) HeavyCopies(n int) [][]int {
	const fewestKinds, nearlyAll = 10, 0.9

	if n < fewestKinds || slices.ContainsFunc(t, hasManyAlone) {
		return nil
	}

	sets := Twins(t.Fingerprints(n))
	var pairs []int
	single := n
	for _, set := range sets {
		pairs, single = append(pairs, set[:2]...), single-len(set)
	}
	if len(sets) < fewestKinds || float64(len(sets)) < nearlyAll*float64(len(sets)+single) {
		return nil
	}

	cut := make(Traits, len(t))
	for j, read := range t {
		cut[j] = func() []float64 { return vec.Gather(read(), pairs) }
	}
	if cut.Copies(len(pairs)) == nil {
		return nil
	}
	return sets
}

// hasManyAlone is a quick look at whether many of a trait's values are on one row only, as a measurement's are.
func hasManyAlone(read func() []float64) bool {
	const looks = 8

	values, alone := read(), 0
	for look := range looks {
		i := look * len(values) / looks
		if x := values[i]; !math.IsNaN(x) && !slices.Contains(values[:i], x) && !slices.Contains(values[i+1:], x) {
			alone++
		}
	}
	return 2*alone > looks
}
