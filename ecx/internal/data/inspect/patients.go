package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// holdsIDs reports whether a column is named as patients' ids are, and has more values than a WHO score would.
func (t *tally) holdsIDs() bool {
	return suspect.UniqueID(t.Name) || (suspect.PatientColumn(t.Name) && len(t.levels) >= suspect.EnoughIDs(t.Len()))
}

// repeatedPatients finds ids that are on several rows, and what tells those rows apart. The ids may be nil.
func (f columnSet) repeatedPatients(ids *tally) []Suspect {
	if ids == nil {
		return nil
	}

	// Sites and sources may number their patients alike, so rows that differ in those are different patients.
	groups := ids.repeatedRows()
	for _, c := range f {
		if suspect.SourceColumn(c.Name) || (suspect.SiteColumn(c.Name) && !suspect.UniqueID(ids.Name)) {
			groups = stillTogether(groups, c)
		}
	}
	if len(groups) == 0 {
		return nil
	}

	first, second := groups[0][0], groups[0][1]
	return ids.suspectAt(second, "repeated-id", "Column %s has %s on several rows, such as %s at %s and %s. %s",
		say.Quote(ids.Name), say.Count(len(groups), "patient"), say.Quote(ids.Text(first)),
		ids.Where(first), ids.Where(second), f.adviceOnRepeats(groups))
}

// repeatedRows lists the rows of each level that has several.
func (t *tally) repeatedRows() [][]int {
	byLevel := make([][]int, len(t.levels))
	for row, level := range t.rowLevels {
		if level != store.MissingLevel && t.counts[level] > 1 {
			byLevel[level] = append(byLevel[level], row)
		}
	}
	return slices.DeleteFunc(byLevel, func(rows []int) bool { return rows == nil })
}

// stillTogether splits groups of rows by a column's values, and keeps the parts that still have several rows.
// A missing value tells a row from no other.
func stillTogether(groups [][]int, c *store.Column) [][]int {
	var together [][]int
	for _, rows := range groups {
		if slices.ContainsFunc(rows, c.Missing) {
			together = append(together, rows)
			continue
		}

		var parts [][]int
		partOf := map[string]int{}
		for _, row := range rows {
			text := c.Text(row)
			if _, known := partOf[text]; !known {
				partOf[text], parts = len(parts), append(parts, nil)
			}
			parts[partOf[text]] = append(parts[partOf[text]], row)
		}
		together = append(together, slices.DeleteFunc(parts, func(part []int) bool { return len(part) == 1 })...)
	}
	return together
}

// surplus counts the rows that groups have besides one each.
func surplus(groups [][]int) int {
	n := 0
	for _, rows := range groups {
		n += len(rows) - 1
	}
	return n
}

// adviceOnRepeats names the visit and parameter columns that tell the rows of each group apart.
func (f columnSet) adviceOnRepeats(groups [][]int) string {
	const enough = 1000 // groups, to see what they differ in
	groups = groups[:min(len(groups), enough)]

	// Text goes first, since a visit's name is easier to choose by than its number.
	var texts, numbers []*store.Column
	for _, c := range f {
		switch {
		case !suspect.VisitColumn(c.Name):
		case c.Kind == store.Numeric:
			numbers = append(numbers, c)
		default:
			texts = append(texts, c)
		}
	}

	// A column that parts only a few more rows, as an unscheduled visit does, is not the one to choose by.
	const leastShare = 0.1
	first, leastParted := groups[0], leastShare*float64(surplus(groups))

	var names, rules []string
	for _, c := range append(texts, numbers...) {
		if left := stillTogether(groups, c); float64(surplus(groups)-surplus(left)) > leastParted {
			example := groups[0][len(groups[0])-1] // the last visit is the likeliest to be wanted
			names, rules = append(names, c.Name), append(rules, "--where "+say.Argument(c.Name, c.Text(example)))
			groups = left
		}
	}

	if names == nil {
		return "No visit or parameter column tells the rows apart. Keep one row for each patient " +
			"(Frame.Filter, --where), unless they are in two sources that number their patients alike, " +
			"or are meant to repeat (Columns.AllowRepeats, --allow-repeats)."
	}

	if f.isSpreadOver(first) {
		return fmt.Sprintf("The rows differ in %s, and none has all of that patient's values; export the baseline "+
			"and the outcome as two files, and join them (frame.Join, --join FILE --id COL).", say.List(names))
	}

	advice := fmt.Sprintf("The rows differ in %s; keep one for each patient (Frame.Filter, as in %s).",
		say.List(names), strings.Join(rules, " "))
	if len(groups) > 0 {
		advice += " Some agree even in that, and need another rule, such as on an analysis flag."
	}
	return advice
}

// isSpreadOver reports whether each of a patient's rows lacks several values that another has,
// as when baseline and follow-up forms are exported together.
func (f columnSet) isSpreadOver(rows []int) bool {
	const several = 2

	lacking := make([]int, len(rows))
	for _, c := range f {
		if !slices.ContainsFunc(rows, func(row int) bool { return !c.Missing(row) }) {
			continue
		}
		for k, row := range rows {
			if c.Missing(row) {
				lacking[k]++
			}
		}
	}
	return slices.Min(lacking) >= several
}
