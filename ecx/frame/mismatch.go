package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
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
	return fmt.Sprintf("Column %s: %s.", say.Quote(m.Column), m.Detail)
}

// Mismatches compares the columns of two frames before they are stacked. It
// finds columns that one lacks, numbers against text, levels that one lacks, and
// ranges so far apart that the units may differ. A study makes the last two
// checks by itself, on the columns that it uses.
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
	case trial.labelsClashWith(external) || external.labelsClashWith(trial):
		return compareColumns(trial.asLabels(), external.asLabels())
	case trial.IsDate() && external.IsDate():
		// External controls are usually earlier, and dates have no units to mistake.
		return "", ""
	case trial.IsDate() != external.IsDate() || (trial.kind == Numeric) != (external.kind == Numeric):
		return "type", fmt.Sprintf("it is %s in the trial data and %s in the external data; code both alike",
			trial.typeInWords(), external.typeInWords())
	}

	kind, d := "levels", suspect.Difference{}
	t, e := knownNumbers(trial), knownNumbers(external)
	if trial.kind == Numeric && (!suspect.LookLikeCodes(t) || !suspect.LookLikeCodes(e)) {
		kind, d = "range", suspect.CompareRanges(t, e)
	} else {
		d = suspect.CompareLevels(countLevels(trial), countLevels(external))
	}

	if d.Finding == "" {
		return "", ""
	}
	return kind, d.Finding + "; " + d.Remedy
}

func (c *Column) typeInWords() string {
	if c.IsDate() {
		return "a date"
	}
	return string(c.kind)
}

// knownNumbers gives a numeric column's values without the missing ones.
func knownNumbers(c *Column) []float64 { return slices.DeleteFunc(slices.Clone(c.numbers), math.IsNaN) }

// countLevels counts a column's rows by level.
func countLevels(c *Column) map[string]int {
	levels, codes := c.Levels()
	counts := map[string]int{}
	for _, code := range codes {
		if code != missingLevel {
			counts[levels[code]]++
		}
	}
	return counts
}
