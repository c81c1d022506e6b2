// Package inspect describes a frame's columns, and finds what in them may lead to a wrong analysis.
package inspect

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A ColumnSummary describes one column. It and the next two types are package frame's.
type ColumnSummary struct {
	Name, Label, Type, Min, Max string
	Missing, Distinct           int
	MissingCodes, Levels        []ValueCount
}

// A ValueCount is a value and the number of rows that hold it.
type ValueCount struct {
	Value, Label string
	Count        int
}

// A Suspect is something that may lead to a wrong analysis.
type Suspect struct {
	Kind          string
	Columns       []string
	Place, Detail string
}

const (
	// mostLevels is as many as a category may have in a study.
	mostLevels      = 200
	commonestLevels = 10
)

// A columnSet is those of one frame.
type columnSet []*store.Column

// Columns summarizes each of a frame's columns, and finds the suspects among them.
func Columns(f columnSet) (summaries []ColumnSummary, suspects []Suspect) {
	// Only the tally that best identifies patients is kept, since each is as long as the frame.
	var patients *tally
	for _, c := range f {
		t := tallyOf(c)
		summary := t.summary()
		summaries = append(summaries, summary)
		suspects = append(suspects, t.suspects(summary, f.mayBeFollowUp(c))...)

		if t.holdsIDs() && (patients == nil || suspect.IDRank(c.Name) < suspect.IDRank(patients.Name)) {
			patients = t
		}
	}

	repeats := f.repeatedPatients(patients)
	if repeats == nil && (patients == nil || !suspect.UniqueID(patients.Name)) {
		repeats = f.repeatedRows()
	}

	suspects = slices.Concat(suspects, repeats, f.summaries(), f.imputed(), f.severalUnits(), f.delayedEntry(),
		f.censoringFlag(), f.unvarying(summaries))
	slices.SortStableFunc(suspects, func(a, b Suspect) int {
		return slices.Index(suspectKinds, a.Kind) - slices.Index(suspectKinds, b.Kind)
	})
	return summaries, suspects
}

// A tally is a column with its levels counted. A measurement with many values has no levels.
type tally struct {
	*store.Column
	levels []string
	// rowLevels has each row's level, or missingLevel. counts and firstRows are by level.
	rowLevels         []int32
	counts, firstRows []int
}

func tallyOf(c *store.Column) *tally {
	t := &tally{Column: c}
	if c.Kind == store.Numeric && !suspect.PatientColumn(c.Name) && !hasFewValues(c.Numbers) {
		return t
	}

	t.levels, t.rowLevels = c.Levels()
	t.counts, t.firstRows = make([]int, len(t.levels)), make([]int, len(t.levels))
	for row, level := range t.rowLevels {
		if level == store.MissingLevel {
			continue
		}
		if t.counts[level] == 0 {
			t.firstRows[level] = row
		}
		t.counts[level]++
	}
	return t
}

func hasFewValues(numbers []float64) bool {
	seen := map[float64]bool{}
	for _, x := range numbers {
		if !math.IsNaN(x) && !seen[x] {
			seen[x] = true
			if len(seen) > mostLevels {
				return false
			}
		}
	}
	return true
}

func (t *tally) summary() ColumnSummary {
	s := ColumnSummary{
		Name: t.Name, Label: t.Label, Type: t.TypeName(), Distinct: len(t.levels), Levels: t.listedLevels(),
	}

	special := map[string]int{}
	for row := range t.Len() {
		if !t.Missing(row) {
			continue
		}
		s.Missing++
		if code := t.MissingCode(row); code != "" {
			special[code]++
		}
	}
	for _, code := range slices.Sorted(maps.Keys(special)) {
		s.MissingCodes = append(s.MissingCodes,
			ValueCount{Value: code, Label: t.ValueLabels[code], Count: special[code]})
	}

	s.Min, s.Max = t.span()
	return s
}

// span gives the least and greatest of the numbers or dates, or "".
func (t *tally) span() (least, greatest string) {
	low, high := -1, -1
	var lowest, highest float64
	visit := func(row int) {
		x := t.Position(row)
		if math.IsNaN(x) {
			return
		}
		if low < 0 || x < lowest {
			low, lowest = row, x
		}
		if high < 0 || x > highest {
			high, highest = row, x
		}
	}

	for row := range t.Numbers {
		visit(row)
	}
	if t.Kind != store.Numeric {
		for _, row := range t.firstRows {
			visit(row)
		}
	}

	if low < 0 {
		return "", ""
	}
	return t.ISOText(low), t.ISOText(high)
}

// listedLevels gives the levels for a summary.
func (t *tally) listedLevels() []ValueCount {
	order := vec.Sequence(len(t.levels))
	switch {
	case len(order) <= mostLevels:
		slices.SortFunc(order, func(a, b int) int {
			return cmp.Or(cmp.Compare(t.Position(t.firstRows[a]), t.Position(t.firstRows[b])),
				cmp.Compare(t.levels[a], t.levels[b]))
		})
	case t.TypeName() == "text":
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(t.counts[b]-t.counts[a], a-b) })
		order = order[:commonestLevels]
	default:
		return nil
	}

	var listed []ValueCount
	for _, level := range order {
		value := t.levels[level]
		listed = append(listed, ValueCount{Value: value, Label: t.ValueLabels[value], Count: t.counts[level]})
	}
	return listed
}
