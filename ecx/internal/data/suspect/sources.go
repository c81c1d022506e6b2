package suspect

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Difference is a way in which a column differs between the trial and an external source. The zero value is none.
type Difference struct {
	// Finding says what each source holds, and Remedy what to do.
	Finding, Remedy string
	// Recoded says that the sources seem to use other units or codes, and not just to have other patients.
	Recoded bool
	// BeyondChance says that the sources are large enough for the difference to be no accident.
	BeyondChance bool
}

// LookLikeCodes reports whether numbers take so few values that they probably stand for categories.
func LookLikeCodes(values []float64) bool {
	const fewValues = 4
	return vec.Distinct(values, fewValues) != nil
}

// CompareLevels names the levels that only one source has. Each map counts a source's rows by level.
func CompareLevels(trial, external map[string]int) Difference {
	onlyTrial, trialChance := levelsOnlyIn(trial, external)
	onlyExternal, externalChance := levelsOnlyIn(external, trial)

	var parts []string
	if onlyTrial != nil {
		parts = append(parts, "only the trial data have "+say.List(onlyTrial))
	}
	if onlyExternal != nil {
		parts = append(parts, "only the external data have "+say.List(onlyExternal))
	}
	if parts == nil {
		return Difference{}
	}

	// Against 0 and 1, the odd level of 1 and 2 is not the match of the other odd one.
	remedy := "recode levels that mean the same, or apply common entry criteria"
	if len(parts) == 2 && len(onlyTrial) < len(trial) {
		remedy = "check what every level means in each source, a shared one too, and then " + remedy
	}

	const rare = 0.001
	return Difference{
		Finding: strings.Join(parts, ", and "), Remedy: remedy,
		Recoded: len(parts) == 2, BeyondChance: trialChance*externalChance < rare,
	}
}

// levelsOnlyIn lists, sorted, the levels of a that b lacks. It also gives the chance that all
// their rows would fall in a, if the sources were alike.
func levelsOnlyIn(a, b map[string]int) (only []string, chance float64) {
	var rowsA, rowsB, rowsOnly float64
	inB := make(map[string]bool, len(b))
	for level, count := range b {
		inB[fold.Value(level)] = true
		rowsB += float64(count)
	}

	for level, count := range a {
		rowsA += float64(count)
		if !inB[fold.Value(level)] {
			only = append(only, level)
			rowsOnly += float64(count)
		}
	}
	slices.Sort(only)

	// The hypergeometric chance of none in b, as in Fisher's exact test.
	chance = 1
	for k := 0.0; k < rowsOnly && chance > 0; k++ {
		chance *= (rowsA - k) / (rowsA + rowsB - k)
	}
	return only, chance
}

// CompareRanges looks in two sources' numbers for signs of other units or other entry criteria.
// Neither may be empty or hold NaN.
func CompareRanges(trial, external []float64) Difference {
	// With fewer rows than these, like sources would differ so by accident more than once in about a thousand.
	const leastForUnits, leastForCriteria = 10, 25
	t, e := spreadOf(trial), spreadOf(external)
	smaller := min(len(trial), len(external))

	// The middle 80% of the two do not overlap, or one is five times as wide.
	apart := t.high < e.low || e.high < t.low
	narrower, wider := min(t.high-t.low, e.high-e.low), max(t.high-t.low, e.high-e.low)
	stretched := narrower > 0 && wider > 5*narrower

	// A change of units keeps a zero, such as no earnings, so it cannot explain far more zeros in one source.
	const unlikeShares = 0.25
	sameZeros := math.Abs(t.zeros-e.zeros) < unlikeShares

	// Even a few rows are no accident if they lie further from the other source than that is wide.
	larger := t
	if len(external) > len(trial) {
		larger = e
	}
	remote := max(len(trial), len(external)) >= leastForCriteria &&
		max(t.least-e.most, e.least-t.most) > larger.most-larger.least

	// A change of units does not leave the spread as it was.
	shifted := apart && wider < 1.5*narrower && t.most > e.least && e.most > t.least

	var d Difference
	switch {
	case shifted:
		d = Difference{
			Remedy:  "check the entry criteria, and that both measure it alike",
			Recoded: true, BeyondChance: smaller >= leastForUnits,
		}
	case (apart || stretched) && sameZeros:
		d = Difference{Remedy: "check the units", Recoded: true, BeyondChance: smaller >= leastForUnits || remote}
	case apart || stretched || quarterBeyond(trial, e) || quarterBeyond(external, t):
		d = Difference{Remedy: "check the entry criteria", BeyondChance: smaller >= leastForCriteria}
	default:
		return d
	}

	describe := func(values []float64, s spread) string {
		median := quantile(0.5, slices.Clone(values))
		return fmt.Sprintf("%s to %s (median %s)", say.Short(s.least), say.Short(s.most), say.Short(median))
	}
	d.Finding = fmt.Sprintf("it ranges from %s in the trial data and %s in the external data",
		describe(trial, t), describe(external, e))
	return d
}

// A spread has the extremes of some values, their 10th and 90th percentiles, and the share that are zero.
type spread struct{ least, low, high, most, zeros float64 }

// spreadOf takes the deciles and the zeros of a long column from evenly spaced values, which tell them well enough.
func spreadOf(values []float64) spread {
	const enough = 20_000
	var s spread
	s.least, s.most = finiteRange(values, math.Inf(-1), math.Inf(1))

	all := values
	values = make([]float64, min(len(all), enough))
	for k := range values {
		values[k] = all[k*len(all)/len(values)]
	}

	s.low, s.high = quantile(0.1, values), quantile(0.9, values)
	s.zeros = float64(floats.Count(func(x float64) bool { return x == 0 }, values)) / float64(len(values))
	return s
}

// quarterBeyond reports whether a quarter of the values lie to one side of all the other source's.
func quarterBeyond(values []float64, other spread) bool {
	var above, below int
	for _, x := range values {
		if x > other.most {
			above++
		} else if x < other.least {
			below++
		}
	}
	return 4*above > len(values) || 4*below >= len(values)
}

// quantile is the least value with a share p of the values at or below it. Every study asks for several, so it
// reorders the values only as far as it must (Hoare's selection) and does not sort them.
func quantile(p float64, values []float64) float64 {
	k := max(0, int(math.Ceil(p*float64(len(values))))-1)

	for left, right := 0, len(values)-1; left < right; {
		pivot := values[k]
		i, j := left, right
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}

		if j < k {
			left = i
		}
		if k < i {
			right = j
		}
	}
	return values[k]
}
