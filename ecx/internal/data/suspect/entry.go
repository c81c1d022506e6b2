package suspect

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds delayed entry: patients who came under observation only some time after time 0.

// entryName matches the names that the time of entry goes by.
var entryName = regexp.MustCompile(`^(x?t0|time0|tstart|tentry|(delayed|late)?(entry|enter)(time|days?)?|` +
	`start(time)?|time(start|entry|toentry)|(left|l)?trunc(ation)?(time)?)$`)

// entryWords gives, for a word in the name of the time of exit, those that stand in its place for the time of entry.
var entryWords = map[string][]string{"stop": {"start"}, "exit": {"entry", "enter"}, "end": {"start", "begin"}}

// entryMates gives the same for the whole names of Stata's stset, as they are and as R renames them.
var entryMates = map[string]string{"t": "t0", "xt": "xt0"}

// entryHint matches names that a time of entry may have, and so may much else, such as the weight at entry.
var entryHint = regexp.MustCompile(`entry|enrol|trunc|^start(d|dy|day|week|month|year)s?$|^(t|time)(1|in)$`)

// HintsAtEntry reports whether a name is such a one. Only [AlwaysBefore] can then tell.
func HintsAtEntry(name string) bool { return entryHint.MatchString(fold.Skeleton(name)) }

// AlwaysBefore reports whether patients outlast their own numbers far more often than they do each other's,
// as they must if those are times of entry. NaN is ignored.
func AlwaysBefore(entry, exit []float64) bool {
	const leastExpected, rarer = 10, 10

	var entries, exits []float64
	notBefore := 0.0
	for i := range entry {
		if entry[i] > 0 && exit[i] >= 0 {
			entries, exits = append(entries, entry[i]), append(exits, exit[i])
			if entry[i] >= exit[i] {
				notBefore++
			}
		}
	}

	// So many would not be before their exit, were entries and exits paired at random.
	slices.Sort(exits)
	expected := 0.0
	for _, time := range entries {
		earlier, _ := slices.BinarySearch(exits, time)
		expected += float64(earlier) / float64(len(exits))
	}
	return expected >= leastExpected && rarer*notBefore <= expected
}

// MayBeEntry is a quick test that [EntryColumn], [EntryOf] or [HintsAtEntry] could be true of a name.
func MayBeEntry(name string) bool {
	name = strings.ToLower(name)
	hasPart := func(part string) bool { return strings.Contains(name, part) }
	return slices.ContainsFunc([]string{"0", "start", "ent", "1", "in", "enrol", "trunc"}, hasPart)
}

// EntryColumn reports whether a column's name is one that the time of entry goes by.
func EntryColumn(name string) bool { return entryName.MatchString(fold.Skeleton(name)) }

// SaysEntry reports whether a name is such a one, or at least has that word, as age_entry has and trt_start has not.
func SaysEntry(name string) bool {
	return EntryColumn(name) || strings.Contains(fold.Skeleton(name), "entry")
}

// EntryOf reports whether two columns are named as the start and the stop of follow-up are, such as _t0 and _t.
func EntryOf(name, exit string) bool {
	name, exit = fold.Skeleton(name), fold.Skeleton(exit)
	for word, others := range entryWords {
		for _, other := range others {
			if strings.Contains(exit, word) && name == strings.Replace(exit, word, other, 1) {
				return true
			}
		}
	}
	return name != "" && entryMates[exit] == name
}

// DelayedEntry says who enters after the earliest and what to do, for a sentence that starts with "Column", and gives
// the first of them. It says nothing unless the numbers could be times of entry: none is negative, and next to none
// is after its exit. NaN is ignored.
func DelayedEntry(column string, entry, exit []float64, where func(i int) string) (finding string, first int) {
	const slips = 0.02

	earliest, _ := finiteRange(entry, math.Inf(-1), math.Inf(1))
	late, afterExit := 0, 0
	for i, time := range slices.Backward(entry) {
		if time > exit[i] {
			afterExit++
		}
		if time > earliest {
			late, first = late+1, i
		}
	}
	if late == 0 || earliest < 0 || float64(afterExit) > slips*float64(late) {
		return "", 0
	}

	// If nobody enters at 0, the scale is such as age.
	remedy := "Use only patients who were followed from time 0, each on one row with all their follow-up"
	if earliest > 0 {
		remedy = "Count the time from a start that means the same in every source, such as randomization, " +
			"and use only patients who were followed from then"
	}
	return fmt.Sprintf("%s shows delayed entry in %s, first at %s. Everyone is taken to be at risk from time 0, "+
		"so the risks would be too low. %s", say.Quote(column), say.Count(late, "row"), where(first), remedy), first
}
