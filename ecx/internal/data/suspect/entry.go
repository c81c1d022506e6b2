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

// MayBeEntry is a quick test that [EntryColumn] or [EntryOf] could be true of a name.
func MayBeEntry(name string) bool {
	name = strings.ToLower(name)
	hasPart := func(part string) bool { return strings.Contains(name, part) }
	return slices.ContainsFunc([]string{"0", "start", "ent", "begin", "trunc"}, hasPart)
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

// LateEntries counts those who enter after the earliest, and gives the first. It counts none unless the
// numbers could be times of entry: none is negative, and next to none is after its exit. NaN is ignored.
func LateEntries(entry, exit []float64) (count, first int) {
	const slips = 0.02

	earliest, _ := finiteRange(entry, math.Inf(-1), math.Inf(1))
	afterExit := 0
	for i, time := range entry {
		if time > exit[i] {
			afterExit++
		}
		if time > earliest {
			if count == 0 {
				first = i
			}
			count++
		}
	}

	if earliest < 0 || float64(afterExit) > slips*float64(count) {
		return 0, 0
	}
	return count, first
}

// DelayedEntry says what is wrong with such rows and what to do, for a sentence that starts with "Column".
func DelayedEntry(column string, count int, place string) string {
	return fmt.Sprintf("%s shows delayed entry in %s, first at %s. Everyone is taken to be at risk from time 0, "+
		"so the risks would be too low. Use only patients who were followed from time 0, each on one row with "+
		"all their follow-up; or, if entry is the true start in every source, give the time since entry",
		say.Quote(column), say.Count(count, "row"), place)
}
