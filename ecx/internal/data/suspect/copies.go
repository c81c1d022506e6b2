package suspect

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Traits are columns that describe patients, with categories as numbers and NaN for missing.
// Each is read only when it is needed, so that a large study is not held twice.
type Traits []func() []float64

// Fingerprints gives each of n rows a number that it shares only with rows that are equal in every trait.
func (t Traits) Fingerprints(n int) []uint64 {
	prints := make([]uint64, n)
	for _, read := range t {
		for i, x := range read() {
			prints[i] = Mix(prints[i], math.Float64bits(x+0))
		}
	}
	return prints
}

// Mix hashes two numbers into one, by the finalizer of Steele, Lea and Flood's SplitMix64.
func Mix(a, b uint64) uint64 {
	z := a*0x9e3779b97f4a7c15 + b + 1
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Twins lists the sets of two or more rows that share a key, in the order of their first rows.
func Twins(keys []uint64) [][]int {
	// Keys are hashes. One is worth sorting only if it shares its bucket, as about one in eight does by chance.
	counts, bucket := make([]uint8, 8*len(keys)), func(key uint64) uint64 { return key % uint64(8*len(keys)) }
	for _, key := range keys {
		counts[bucket(key)] = min(counts[bucket(key)]+1, 2)
	}
	var sorted []uint64
	for _, key := range keys {
		if counts[bucket(key)] > 1 {
			sorted = append(sorted, key)
		}
	}
	slices.Sort(sorted)
	setOf := map[uint64]int{}
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			setOf[sorted[i]] = -1
		}
	}
	if len(setOf) == 0 {
		return nil
	}

	var sets [][]int
	for row, key := range keys {
		switch set, shared := setOf[key]; {
		case shared && set < 0:
			setOf[key], sets = len(sets), append(sets, []int{row})
		case shared:
			sets[set] = append(sets[set], row)
		}
	}
	return sets
}

// Copies lists the sets of rows that are equal in every trait, if there are too many for coincidence.
// The most unusual come first.
//
// Only rows with an unusual mix of values count. Were the traits independent, such a row would have a twin with a
// chance of (n − 1) × the product of its values' shares among the other rows.
// Real traits are not, so the sets must be a surprise to a Poisson count with five times the expected mean.
func (t Traits) Copies(n int) [][]int {
	const unusual, dependence, surprise = 0.1, 5, 0.001

	sets := Twins(t.Fingerprints(n))
	if sets == nil {
		return nil
	}

	chances := t.chancesOfTwins(n)
	slices.SortStableFunc(sets, func(a, b []int) int { return cmp.Compare(chances[a[0]], chances[b[0]]) })
	telling, _ := slices.BinarySearchFunc(sets, unusual, func(set []int, limit float64) int {
		return cmp.Compare(chances[set[0]], limit)
	})
	if telling == 0 {
		return nil
	}

	var expected float64
	for _, chance := range chances {
		if chance <= unusual {
			expected += chance / 2
		}
	}
	if (distuv.Poisson{Lambda: dependence * expected}).Survival(float64(telling-1)) > surprise {
		return nil
	}

	// If most rows have a twin, the whole table is repeated. Otherwise the usual rows' twins are coincidences.
	if 2*len(slices.Concat(sets...)) > n {
		return sets
	}
	return sets[:telling]
}

// chancesOfTwins gives each row's expected number of twins, from a few telling traits.
func (t Traits) chancesOfTwins(n int) []float64 {
	// A value that is common in a measurement, such as no earnings or a ceiling, tends to be so in related ones too.
	// It counts for half as much evidence.
	const measurement, common, timesAverage = 20, 0.05, 5

	chances := slices.Repeat([]float64{float64(n - 1)}, n)
	for _, read := range t.telling() {
		values := read()
		counts := countValues(values)
		for i, x := range values {
			if math.IsNaN(x) {
				continue
			}

			share := float64(counts[x]-1) / float64(n-1)
			if len(counts) >= measurement && share >= max(common, timesAverage/float64(len(counts))) {
				share = math.Sqrt(share)
			}
			chances[i] *= share
		}
	}
	return chances
}

func countValues(values []float64) map[float64]int {
	counts := map[float64]int{}
	for _, x := range values {
		if !math.IsNaN(x) {
			counts[x]++
		}
	}
	return counts
}

// telling picks the traits with the most values, up to six, less any that repeats what an earlier one tells.
// It judges them on an even selection of the rows.
func (t Traits) telling() Traits {
	const most, judgedRows = 6, 2000
	type candidate struct {
		read     func() []float64
		values   []float64
		distinct int
	}

	candidates := make([]candidate, len(t))
	for j, read := range t {
		all := read()
		var values []float64
		for i := 0; i < len(all); i += 1 + len(all)/judgedRows {
			values = append(values, all[i])
		}
		candidates[j] = candidate{read, values, len(countValues(values))}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.distinct, a.distinct) })

	var chosen []candidate
	var traits Traits
	for _, c := range candidates {
		tellsIt := func(earlier candidate) bool { return tells(earlier.values, c.values) }
		if len(chosen) < most && !slices.ContainsFunc(chosen, tellsIt) {
			chosen, traits = append(chosen, c), append(traits, c.read)
		}
	}
	return traits
}

// tells reports whether a nearly settles b: the two are highly correlated, or
// b never differs among the many rows that share a value of a, as with two facts about a hospital.
func tells(a, b []float64) bool {
	const correlated, sharedBy = 0.8, 5

	var x, y []float64
	pairs := map[[2]float64]bool{}
	for i := range a {
		if !math.IsNaN(a[i]) && !math.IsNaN(b[i]) {
			x, y = append(x, a[i]), append(y, b[i])
			pairs[[2]float64{a[i], b[i]}] = true
		}
	}

	distinct := len(countValues(x))
	return len(x) < 2 || math.Abs(stat.Correlation(x, y, nil)) > correlated ||
		(len(pairs) == distinct && sharedBy*distinct <= len(x))
}
