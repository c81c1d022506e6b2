package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
)

// Compare says how two columns differ, or gives "" if they do not. One of them may be nil.
func Compare(trial, external *store.Column) (kind, detail string) {
	switch {
	case trial == nil:
		return "absent", "the trial data lack it; rename a column or leave it out"
	case external == nil || (external.AllMissing() && !trial.AllMissing()):
		return "absent", "the external data lack it; rename a column or leave it out"
	case trial.AllMissing():
		return "", ""
	}

	// They are compared as they would be stacked.
	trial, external, _ = store.Reconcile(trial, external)
	switch {
	case trial.IsDate() && external.IsDate():
		// External controls are usually earlier, and dates have no units to mistake.
		return "", ""
	case trial.IsDate() != external.IsDate() || (trial.Kind == store.Numeric) != (external.Kind == store.Numeric):
		return "type", fmt.Sprintf("it is %s in the trial data and %s in the external data; code both alike",
			typeInWords(trial), typeInWords(external))
	}

	kind, d := "levels", suspect.Difference{}
	t, e := knownNumbers(trial), knownNumbers(external)
	if trial.Kind == store.Numeric && (!suspect.LookLikeCodes(t) || !suspect.LookLikeCodes(e)) {
		kind, d = "range", suspect.CompareRanges(t, e)
	} else {
		d = suspect.CompareLevels(countLevels(trial), countLevels(external))
	}

	if d.Finding == "" {
		return "", ""
	}
	return kind, d.Finding + "; " + d.Remedy
}

func typeInWords(c *store.Column) string {
	if c.IsDate() {
		return "a date"
	}
	return string(c.Kind)
}

// knownNumbers gives a numeric column's values without the missing ones.
func knownNumbers(c *store.Column) []float64 {
	return slices.DeleteFunc(slices.Clone(c.Numbers), math.IsNaN)
}

// countLevels counts a column's rows by level.
func countLevels(c *store.Column) map[string]int {
	levels, codes := c.Levels()
	counts := map[string]int{}
	for _, code := range codes {
		if code != store.MissingLevel {
			counts[levels[code]]++
		}
	}
	return counts
}
