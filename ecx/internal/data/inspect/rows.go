package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds rows that are not each one patient's observed values, where no id shows it.

// asNumbers gives a column with NaN for missing, and a number for each text.
func asNumbers(c *store.Column) []float64 {
	if c.Codes == nil {
		return c.Numbers
	}

	values := make([]float64, c.Len())
	for row, code := range c.Codes {
		if values[row] = float64(code); code == store.MissingLevel {
			values[row] = math.NaN()
		}
	}
	return values
}

// countsRows reports whether a column only numbers the rows.
func countsRows(c *store.Column) bool {
	for row, x := range c.Numbers {
		if x != c.Numbers[0]+float64(row) {
			return false
		}
	}
	return c.Kind == store.Numeric
}

// repeatedRows finds patients who have a row at each visit, or rows that are copies of others.
func (f columnSet) repeatedRows() []Suspect {
	var visits, others columnSet
	var traits suspect.Traits
	for _, c := range f {
		if suspect.SeriesColumn(c.Name) {
			visits = append(visits, c)
		}
		if !suspect.OccasionColumn(c.Name) && !suspect.PatientColumn(c.Name) && !countsRows(c) {
			others, traits = append(others, c), append(traits, func() []float64 { return asNumbers(c) })
		}
	}
	if others == nil {
		return nil
	}

	for _, visit := range visits {
		if k := traits.AtEachVisit(asNumbers(visit)); k >= 0 {
			return []Suspect{{Kind: "repeated-rows", Columns: []string{visit.Name, others[k].Name}, Detail: fmt.Sprintf(
				"Each patient seems to have a row for each value of %s: rows with the same %s are spread over them "+
					"too evenly for chance. Keep one row for each patient (Frame.Filter, --where %s).",
				say.Quote(visit.Name), say.Quote(others[k].Name), say.Argument(visit.Name, "VALUE"))}}
		}
	}

	n := others[0].Len()
	sets := copiesIn(traits, n)

	// Large registries have a few like rows, which an analysis judges by where they fall. Flags such as the
	// source and the arm go together, so that twins are commoner than they seem: the rest must show them too.
	copies := len(slices.Concat(sets...)) - len(sets)
	if 10*copies < n || copiesIn(slices.DeleteFunc(traits, isFlag), n) == nil {
		return nil
	}

	first, second := others[0].Where(sets[0][0]), others[0].Where(sets[0][1])
	return []Suspect{{Kind: "repeated-rows", Columns: store.NamesOf(others), Place: second, Detail: fmt.Sprintf(
		"The values of %s are those of another row, as at %s and %s, which is too many for coincidence. "+
			"If they are repeated patients, keep one row for each.",
		say.Count(copies, "row"), first, second)}}
}

// copiesIn lists the sets of equal rows among n, if there are too many for coincidence.
func copiesIn(traits suspect.Traits, n int) [][]int {
	if sets := traits.Copies(n); sets != nil {
		return sets
	}
	return traits.HeavyCopies(n)
}

// isFlag reports whether a trait has no more than two values.
func isFlag(read func() []float64) bool {
	values := slices.DeleteFunc(slices.Clone(read()), math.IsNaN)
	slices.Sort(values)
	return len(slices.Compact(values)) <= 2
}

// summaries finds a table in which each row is a study.
func (f columnSet) summaries() []Suspect {
	if !slices.ContainsFunc(store.NamesOf(f), suspect.PrecisionColumn) {
		return nil
	}

	var columns []suspect.Cells
	for _, c := range f {
		columns = append(columns, suspect.Cells{Name: c.Name, Values: c})
	}
	found := suspect.Summaries(columns, vec.Sequence(f[0].Len()))
	if found == nil {
		return nil
	}

	place := f[0].Where(found.Row)
	return []Suspect{{Kind: "summaries", Columns: found.Columns, Place: place,
		Detail: fmt.Sprintf("%s: %s.", place, found)}}
}

// imputed finds the records that a column such as ADaM's DTYPE marks as imputed.
func (f columnSet) imputed() (found []Suspect) {
	for _, c := range f {
		if !suspect.DerivationColumn(c.Name) {
			continue
		}

		t := tallyOf(c)
		var methods []string
		first, rows := c.Len(), 0
		for level, value := range c.ValueLabels.ShowAll(t.levels) {
			if suspect.MeansImputed(value) {
				methods, first, rows = append(methods, value), min(first, t.firstRows[level]), rows+t.counts[level]
			}
		}

		if methods != nil {
			found = append(found, t.suspectAt(first, "imputed",
				"Column %s marks %s as imputed, with %s, first at %s. To analyse only what was observed, leave "+
					"them out (Frame.Filter, --where %s).", say.Quote(c.Name), say.Count(rows, "row"),
				say.List(methods), c.Where(first), say.Argument(c.Name+"!", methods...))...)
		}
	}
	return found
}
