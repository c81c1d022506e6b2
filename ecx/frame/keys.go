package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file decides which rows have the same keys, and which come first, for every verb.

// A grouping numbers sets of rows, in order of appearance.
type grouping struct {
	// of has each row's group, and first each group's first row.
	of, first []int
}

// groupBy puts together those of n rows that have one key.
func groupBy[K comparable](n int, key func(row int) K) grouping {
	g, numbers := grouping{of: make([]int, n)}, map[K]int{}
	for row := range n {
		k := key(row)
		number, known := numbers[k]
		if !known {
			number = len(g.first)
			numbers[k], g.first = number, append(g.first, row)
		}
		g.of[row] = number
	}
	return g
}

// groupValues puts together a column's rows of one level, or of one date however it is written, or of no value.
func groupValues(c *store.Column) grouping {
	if c.Kind == store.Numeric && (c.Spellings == nil || c.Scale.Part != "") {
		return groupBy(c.Len(), func(row int) uint64 {
			if c.Missing(row) {
				return math.MaxUint64 // which are the bits of no number
			}
			return math.Float64bits(c.Numbers[row] + 0) // adding 0 makes -0 the same as 0
		})
	}

	_, codes := c.Levels()
	if !c.IsDate() {
		return groupBy(c.Len(), func(row int) int32 { return codes[row] })
	}

	type dateOrText struct {
		date  float64
		level int32
	}
	return groupBy(c.Len(), func(row int) dateOrText {
		if date := c.Position(row); !math.IsNaN(date) {
			return dateOrText{date: date, level: math.MinInt32}
		}
		return dateOrText{level: codes[row]}
	})
}

// groupRows puts together those of n rows that agree in every key. Without keys they are one group.
func groupRows(n int, keys []*store.Column) grouping {
	if len(keys) == 0 {
		return groupBy(n, func(int) bool { return true })
	}

	g := groupValues(keys[0])
	for _, key := range keys[1:] {
		if len(g.first) == n {
			break
		}
		earlier, values := g, groupValues(key)
		g = groupBy(n, func(row int) int { return earlier.of[row]*len(values.first) + values.of[row] })
	}
	return g
}

// members lists each group's rows, in order.
func (g grouping) members() [][]int {
	sizes := make([]int, len(g.first))
	for _, group := range g.of {
		sizes[group]++
	}

	members, room := make([][]int, len(sizes)), make([]int, len(g.of))
	for group, size := range sizes {
		members[group], room = room[:0:size], room[size:]
	}
	for row, group := range g.of {
		members[group] = append(members[group], row)
	}
	return members
}

// sortRows orders rows by the keys, keeping ties as they were. Those of descending may be fewer than the keys.
func sortRows(n int, keys []*store.Column, descending []bool) []int {
	rows := vec.Sequence(n)

	// A stable sort by each key in turn, from the last, leaves the first in charge.
	for k, key := range slices.Backward(keys) {
		values := groupValues(key)
		ranks := rankValues(key, values.first, k < len(descending) && descending[k])

		byRank := grouping{of: make([]int, n), first: values.first}
		for i, row := range rows {
			byRank.of[i] = ranks[values.of[row]]
		}
		rows = vec.Gather(rows, slices.Concat(byRank.members()...))
	}
	return rows
}

// rankValues ranks rows of different values: numbers and dates, then texts, and last a missing value.
func rankValues(c *store.Column, rows []int, descending bool) []int {
	const number, text, missing = 0, 1, 2
	type value struct {
		index, class int
		position     float64
		text         string
	}

	values := make([]value, len(rows))
	for i, row := range rows {
		v := value{index: i, class: number, position: c.Position(row)}
		switch {
		case c.Missing(row):
			v.class = missing
		case math.IsNaN(v.position):
			v.class, v.text = text, strings.ToLower(strings.TrimSpace(c.Text(row)))
		case c.Spellings != nil:
			v.text = c.Spellings[row] // two long identifiers may be stored as one number
		}
		values[i] = v
	}

	slices.SortFunc(values, func(a, b value) int {
		if a.class != b.class {
			return a.class - b.class
		}
		if descending {
			a, b = b, a
		}
		return cmp.Or(cmp.Compare(a.position, b.position), cmp.Compare(a.text, b.text))
	})

	ranks := make([]int, len(values))
	for rank, v := range values {
		ranks[v.index] = rank
	}
	return ranks
}

// findAll finds columns, none of which may be named twice.
func (f *Frame) findAll(names []string) ([]*store.Column, error) {
	if f == nil {
		return nil, errNilFrame
	}

	index, named := indexNames(f.columns), map[*store.Column]bool{}
	columns := make([]*store.Column, len(names))
	for j, name := range names {
		c := index.find(name)
		if c == nil {
			_, err := f.find(name)
			return nil, err
		}
		if named[c] {
			return nil, fmt.Errorf("column %s is named twice; give it one part", say.Quote(c.Name))
		}
		columns[j], named[c] = c, true
	}
	return columns, nil
}

// findKeys is findAll for columns whose cells will be compared, which one such as #VALUE! cannot be.
func (f *Frame) findKeys(names []string) ([]*store.Column, error) {
	keys, err := f.findAll(names)
	if err != nil {
		return nil, err
	}
	return keys, firstFault(keys...)
}

func firstFault(columns ...*store.Column) error {
	for _, c := range columns {
		for row := range c.Len() {
			if err := c.Fault(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// except lists the frame's other columns.
func (f *Frame) except(columns []*store.Column) []*store.Column {
	listed := map[*store.Column]bool{}
	for _, c := range columns {
		listed[c] = true
	}
	return slices.DeleteFunc(slices.Clone(f.columns), func(c *store.Column) bool { return listed[c] })
}

// spellingNotes gives, for each key that has one, an example of two texts that a grouping took for one value.
func (g grouping) spellingNotes(keys []*store.Column) []string {
	var notes []string
	for _, c := range keys {
		for row, code := range c.Codes {
			if first := g.first[g.of[row]]; code != c.Codes[first] {
				notes = append(notes, fmt.Sprintf("In column %s, spellings such as %s and %s were taken as one value.",
					say.Quote(c.Name), say.Quote(c.Text(first)), say.Quote(c.Text(row))))
				break
			}
		}
	}
	return notes
}

// describeKeys writes a row's keys for a message, as in: USUBJID "1015", AVISIT "Week 8".
func describeKeys(keys []*store.Column, row int) string {
	const shown = 6

	var parts []string
	for _, c := range keys[:min(len(keys), shown)] {
		parts = append(parts, say.OneLine(c.Name)+" "+say.Quote(c.ValueLabels.Show(c.Text(row))))
	}
	if len(keys) > shown {
		parts = append(parts, "and so on")
	}
	return strings.Join(parts, ", ")
}

// A nameIndex finds columns as [store.Find] does, without a search through a wide frame for each name.
type nameIndex struct{ exact, folded map[string]*store.Column }

func indexNames(columns []*store.Column) nameIndex {
	index := nameIndex{exact: map[string]*store.Column{}, folded: map[string]*store.Column{}}
	for _, c := range columns {
		index.exact[c.Name] = c

		key := fold.Name(c.Name)
		if _, ambiguous := index.folded[key]; ambiguous {
			c = nil
		}
		index.folded[key] = c
	}
	return index
}

// find gives nil if no column has the name, or several might.
func (index nameIndex) find(name string) *store.Column {
	if c := index.exact[name]; c != nil {
		return c
	}
	return index.folded[fold.Name(name)]
}
