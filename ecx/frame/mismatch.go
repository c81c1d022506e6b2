package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A Mismatch is a way in which one column differs between trial and external data.
type Mismatch struct {
	Column string `json:"column"`
	// Kind is "absent", "type", "levels" or "range".
	Kind string `json:"kind"`
	// Detail says what each source holds, and what to do.
	Detail string `json:"detail"`
}

// String gives the mismatch as a sentence.
func (m Mismatch) String() string {
	return fmt.Sprintf("Column %s: %s.", words.Quote(m.Column), m.Detail)
}

// Mismatches compares the columns of two frames before they are stacked. It
// finds columns that one lacks, numbers against text, levels that one lacks, and
// ranges so far apart that the units may differ.
func Mismatches(trial, external *Frame) []Mismatch {
	var found []Mismatch
	for _, pair := range pairColumns(trial, external) {
		kind, detail := compareColumns(pair[0], pair[1])
		if kind != "" {
			found = append(found, Mismatch{Column: cmp.Or(pair[0], pair[1]).name, Kind: kind, Detail: detail})
		}
	}
	return found
}

// compareColumns says how two columns differ, or gives "" if they do not. One of them may be nil.
func compareColumns(trial, external *Column) (kind, detail string) {
	switch {
	case trial == nil:
		return "absent", "the trial data lack it; rename a column or leave it out"
	case external == nil || (external.allMissing() && !trial.allMissing()):
		return "absent", "the external data lack it; rename a column or leave it out"
	case trial.allMissing():
		return "", ""
	case (trial.kind == Numeric) != (external.kind == Numeric):
		return "type", fmt.Sprintf("it is %s in the trial data and %s in the external data; code both alike",
			trial.kind, external.kind)
	}

	if trial.kind == Numeric {
		t, e := sortedNumbers(trial), sortedNumbers(external)
		if !lookLikeCodes(t) || !lookLikeCodes(e) {
			return compareRanges(t, e)
		}
	}
	return compareLevels(trial, external)
}

// lookLikeCodes reports whether sorted numbers take so few values that they probably stand for categories.
func lookLikeCodes(sorted []float64) bool {
	const fewValues = 4
	return len(slices.Compact(slices.Clone(sorted))) <= fewValues
}

// compareLevels names the levels that only one of the columns has.
func compareLevels(trial, external *Column) (kind, detail string) {
	t, _ := trial.Levels()
	e, _ := external.Levels()
	onlyTrial, onlyExternal := levelsOnlyIn(t, e), levelsOnlyIn(e, t)

	var parts []string
	if onlyTrial != nil {
		parts = append(parts, "only the trial data have "+words.List(onlyTrial))
	}
	if onlyExternal != nil {
		parts = append(parts, "only the external data have "+words.List(onlyExternal))
	}
	if parts == nil {
		return "", ""
	}

	const remedy = "recode levels that mean the same, or apply common entry criteria"
	return "levels", strings.Join(parts, ", and ") + "; " + remedy
}

// levelsOnlyIn lists, sorted, the levels of a that b lacks.
func levelsOnlyIn(a, b []string) []string {
	inB := make(map[string]bool, len(b))
	for _, level := range b {
		inB[words.FoldValue(level)] = true
	}

	var only []string
	for _, level := range a {
		if !inB[words.FoldValue(level)] {
			only = append(only, level)
		}
	}
	slices.Sort(only)
	return only
}

// sortedNumbers gives a numeric column's values without the missing ones.
func sortedNumbers(c *Column) []float64 {
	values := slices.DeleteFunc(slices.Clone(c.numbers), math.IsNaN)
	slices.Sort(values)
	return values
}

// compareRanges looks in two sorted samples for signs of other units or other entry criteria.
func compareRanges(trial, external []float64) (kind, detail string) {
	// The middle 80% of the two do not overlap, or one is five times as wide.
	trialLow, trialHigh := quantile(0.1, trial), quantile(0.9, trial)
	externalLow, externalHigh := quantile(0.1, external), quantile(0.9, external)
	apart := trialHigh < externalLow || externalHigh < trialLow
	narrower := min(trialHigh-trialLow, externalHigh-externalLow)
	wider := max(trialHigh-trialLow, externalHigh-externalLow)
	stretched := narrower > 0 && wider > 5*narrower

	var remedy string
	switch {
	case apart || stretched:
		remedy = "check the units"
	case quarterBeyond(trial, external) || quarterBeyond(external, trial):
		remedy = "check the entry criteria"
	default:
		return "", ""
	}
	return "range", fmt.Sprintf("it ranges from %s in the trial data and %s in the external data; %s",
		describeRange(trial), describeRange(external), remedy)
}

// quarterBeyond reports whether a quarter of a lies beyond all of b. Both are sorted.
func quarterBeyond(a, b []float64) bool {
	return quantile(0.75, a) > quantile(1, b) || quantile(0.25, a) < quantile(0, b)
}

func describeRange(sorted []float64) string {
	least, median, most := quantile(0, sorted), quantile(0.5, sorted), quantile(1, sorted)
	return fmt.Sprintf("%s to %s (median %s)", words.Short(least), words.Short(most), words.Short(median))
}

func quantile(p float64, sorted []float64) float64 {
	return stat.Quantile(p, stat.Empirical, sorted, nil)
}
