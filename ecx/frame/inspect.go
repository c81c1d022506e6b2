package frame

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// An Inspection says what a frame holds, and what in it may lead to a wrong analysis.
type Inspection struct {
	Name    string          `json:"name"`
	Rows    int             `json:"rows"`
	Columns []ColumnSummary `json:"columns"`
	// Notes are those of [Frame.Notes].
	Notes []string `json:"notes"`
	// Suspects has the gravest kinds first.
	Suspects []Suspect `json:"suspects"`
}

// A ColumnSummary describes one column. Its values are written as by [Column.Text].
type ColumnSummary struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	// Type is "number", "text", "date", "datetime", "time", or "mixed" for numbers with stray text.
	Type    string `json:"type"`
	Missing int    `json:"missing"`
	// MissingCodes counts those of the missing values that have a special code, such as ".A".
	MissingCodes []ValueCount `json:"missing_codes,omitempty"`
	// Min and Max are the range of the numbers, dates or times, if there are any.
	Min string `json:"min,omitempty"`
	Max string `json:"max,omitempty"`
	// Distinct counts the different values. It is 0 for measurements that have more than 200.
	Distinct int `json:"distinct,omitempty"`
	// Levels lists the values in order, if there are 200 at most. For text with more it has the commonest ten.
	Levels []ValueCount `json:"levels,omitempty"`
}

// A ValueCount is a value, with any label that it has, and the number of rows that hold it.
type ValueCount struct {
	Value string `json:"value"`
	Label string `json:"label,omitempty"`
	Count int    `json:"count"`
}

const (
	// mostLevels is as many as a category may have in a study.
	mostLevels      = 200
	commonestLevels = 10
)

// Inspect summarizes every column, and looks for what often goes wrong in a clinical file.
func (f *Frame) Inspect() *Inspection {
	in := &Inspection{
		Name: f.name, Rows: f.Len(), Columns: []ColumnSummary{},
		Notes: append([]string{}, f.notes...), Suspects: []Suspect{},
	}

	// Only the tally that best identifies patients is kept, since each is as long as the frame.
	var patients *tally
	for _, c := range f.columns {
		t := tallyOf(c)
		summary := t.summary()
		in.Columns = append(in.Columns, summary)
		in.Suspects = append(in.Suspects, t.suspects(summary)...)

		if t.holdsIDs() && (patients == nil || suspect.IDRank(c.name) < suspect.IDRank(patients.name)) {
			patients = t
		}
	}

	in.Suspects = append(in.Suspects, slices.Concat(f.repeatedPatients(patients), f.censoringFlag(), in.unvarying())...)
	slices.SortStableFunc(in.Suspects, func(a, b Suspect) int {
		return slices.Index(suspectKinds, a.Kind) - slices.Index(suspectKinds, b.Kind)
	})
	return in
}

// A tally is a column with its levels counted. A measurement with many values has no levels.
type tally struct {
	*Column
	levels []string
	// rowLevels has each row's level, or missingLevel. counts and firstRows are by level.
	rowLevels         []int32
	counts, firstRows []int
}

func tallyOf(c *Column) *tally {
	t := &tally{Column: c}
	if c.kind == Numeric && !suspect.PatientColumn(c.name) && !hasFewValues(c.numbers) {
		return t
	}

	t.levels, t.rowLevels = c.Levels()
	t.counts, t.firstRows = make([]int, len(t.levels)), make([]int, len(t.levels))
	for row, level := range t.rowLevels {
		if level == missingLevel {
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
		Name: t.name, Label: t.label, Type: t.typeName(), Distinct: len(t.levels), Levels: t.listedLevels(),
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
			ValueCount{Value: code, Label: t.valueLabels[code], Count: special[code]})
	}

	s.Min, s.Max = t.span()
	return s
}

// typeName is the column's type as a user sees it.
func (c *Column) typeName() string {
	switch part := c.numbering().Part; {
	case c.kind == Mixed && !c.IsDate():
		return "mixed"
	case part != "":
		return string(part)
	case c.kind == Numeric:
		return "number"
	}
	return "text"
}

// position is where a row's value lies among the numbers or dates, or NaN if it is neither.
func (c *Column) position(row int) float64 {
	switch {
	case c.kind == Numeric:
		return c.numbers[row]
	case c.faults != nil && c.faults[row] != noFault:
	case c.written != nil && c.written.doubt == nil:
		return c.written.days[row]
	case c.kind == Mixed && c.written == nil:
		if x, isNumber := parseNumber([]byte(c.Text(row)), c.decimal); isNumber {
			return x
		}
	}
	return math.NaN()
}

// span gives the least and greatest of the numbers or dates, or "".
func (t *tally) span() (least, greatest string) {
	low, high := -1, -1
	var lowest, highest float64
	visit := func(row int) {
		x := t.position(row)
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

	for row := range t.numbers {
		visit(row)
	}
	if t.kind != Numeric {
		for _, row := range t.firstRows {
			visit(row)
		}
	}

	if low < 0 {
		return "", ""
	}
	return t.isoText(low), t.isoText(high)
}

// listedLevels gives the levels for a summary.
func (t *tally) listedLevels() []ValueCount {
	order := vec.Sequence(len(t.levels))
	switch {
	case len(order) <= mostLevels:
		slices.SortFunc(order, func(a, b int) int {
			return cmp.Or(cmp.Compare(t.position(t.firstRows[a]), t.position(t.firstRows[b])),
				cmp.Compare(t.levels[a], t.levels[b]))
		})
	case t.typeName() == "text":
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(t.counts[b]-t.counts[a], a-b) })
		order = order[:commonestLevels]
	default:
		return nil
	}

	var listed []ValueCount
	for _, level := range order {
		value := t.levels[level]
		listed = append(listed, ValueCount{Value: value, Label: t.valueLabels[value], Count: t.counts[level]})
	}
	return listed
}
