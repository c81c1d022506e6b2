package frame

import (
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
		switch t, e := pair[0], pair[1]; {
		case t == nil:
			found = append(found, Mismatch{e.name, "absent", "the trial data lack it; rename a column or leave it out"})
		case e == nil || (e.allMissing() && !t.allMissing()):
			found = append(found, Mismatch{t.name, "absent", "the external data lack it; rename a column or leave it out"})
		case t.allMissing():
		default:
			if kind, detail := compareColumns(t, e); kind != "" {
				found = append(found, Mismatch{t.name, kind, detail})
			}
		}
	}
	return found
}

func compareColumns(trial, external *Column) (kind, detail string) {
	// Numbers with this few values are probably codes.
	const fewValues = 4
	if (trial.kind == Numeric) != (external.kind == Numeric) {
		return "type", fmt.Sprintf("it is %s in the trial data and %s in the external data; code both alike", trial.kind, external.kind)
	}
	if trial.kind == Numeric {
		t, e := sortedNumbers(trial), sortedNumbers(external)
		if len(slices.Compact(slices.Clone(t))) > fewValues || len(slices.Compact(slices.Clone(e))) > fewValues {
			return compareRanges(t, e)
		}
	}
	t, _ := trial.Levels()
	e, _ := external.Levels()
	var parts []string
	if only := levelsOnlyIn(t, e); only != nil {
		parts = append(parts, "only the trial data have "+words.List(only))
	}
	if only := levelsOnlyIn(e, t); only != nil {
		parts = append(parts, "only the external data have "+words.List(only))
	}
	if parts == nil {
		return "", ""
	}
	return "levels", strings.Join(parts, ", and ") + "; recode levels that mean the same, or apply common entry criteria"
}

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

func sortedNumbers(c *Column) []float64 {
	values := slices.DeleteFunc(slices.Clone(c.numbers), math.IsNaN)
	slices.Sort(values)
	return values
}

func compareRanges(trial, external []float64) (kind, detail string) {
	at := func(p float64, sorted []float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }
	apart := at(0.9, trial) < at(0.1, external) || at(0.9, external) < at(0.1, trial)
	spreadT, spreadE := at(0.9, trial)-at(0.1, trial), at(0.9, external)-at(0.1, external)
	stretched := min(spreadT, spreadE) > 0 && max(spreadT, spreadE) > 5*min(spreadT, spreadE)
	// A quarter of one source beyond all of the other suggests different entry criteria.
	beyond := func(a, b []float64) bool { return at(0.75, a) > at(1, b) || at(0.25, a) < at(0, b) }
	remedy := "check the units"
	if !apart && !stretched {
		if !beyond(trial, external) && !beyond(external, trial) {
			return "", ""
		}
		remedy = "check the entry criteria"
	}
	describe := func(v []float64) string {
		return fmt.Sprintf("%s to %s (median %s)", words.Short(at(0, v)), words.Short(at(1, v)), words.Short(at(0.5, v)))
	}
	return "range", fmt.Sprintf("it ranges from %s in the trial data and %s in the external data; %s", describe(trial), describe(external), remedy)
}
