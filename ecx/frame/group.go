package frame

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Groups are the rows of a frame, to be summarised by their keys.
type Groups struct {
	frame *Frame
	keys  []string
}

// GroupBy puts together the rows that agree in the keys. Rows that lack a key form groups of their own.
// Without keys, the whole frame is one group. An unknown name is the error of [Groups.Summarise].
func (f *Frame) GroupBy(keys ...string) Groups { return Groups{f, slices.Clone(keys)} }

// Summarise gives a row for each group, in the order of [Frame.Sort], with its keys and then each statistic.
//
// A statistic of a column leaves out its missing values, as with R's na.rm = TRUE, and a note counts them.
// Where a group has no value, or too few, the statistic is missing.
func (g Groups) Summarise(statistics ...Statistic) (*Frame, error) {
	f := g.frame
	keys, err := f.findKeys(g.keys)
	if err != nil {
		return nil, err
	}

	groups := groupRows(f.Len(), keys)
	order := sortRows(len(groups.first), store.TakeRows(keys, groups.first), nil)
	s := &summary{frame: f, keys: keys, members: vec.Gather(groups.members(), order)}
	if len(keys) == 0 {
		s.members = [][]int{vec.Sequence(f.Len())} // even a frame without rows has a count
	}

	columns := store.TakeRows(keys, vec.Gather(groups.first, order))
	for _, statistic := range statistics {
		if statistic.compute == nil {
			return nil, errors.New(`a statistic is empty; make it with a function, as in frame.Mean("AGE")`)
		}
		c, err := statistic.compute(s)
		if err != nil {
			return nil, err
		}

		c.Name = statistic.name
		if len(keys) > 0 {
			c.Places = columns[0].Places
		}
		columns = append(columns, c)
	}
	return f.reshaped(columns, len(keys), slices.Concat(f.notes, groups.spellingNotes(keys), s.notes))
}

// A summary is a call of Summarise under way.
type summary struct {
	frame *Frame
	keys  []*store.Column
	// members lists each group's rows.
	members [][]int
	notes   []string
}

func (s *summary) note(format string, args ...any) {
	s.notes = vec.Union(s.notes, fmt.Sprintf(format, args...))
}

// each makes a column with a number for each group.
func (s *summary) each(value func(rows []int) float64) *store.Column {
	c := &store.Column{Kind: store.Numeric, Numbers: make([]float64, len(s.members))}
	for group, rows := range s.members {
		c.Numbers[group] = value(rows)
	}
	return c
}

// eachObserved is each for the rows that have a value in a column. It notes how many do not.
func (s *summary) eachObserved(c *store.Column, value func(rows []int) float64) *store.Column {
	missing := 0
	var observed []int
	result := s.each(func(rows []int) float64 {
		observed = slices.DeleteFunc(append(observed[:0], rows...), c.Missing)
		missing += len(rows) - len(observed)
		return value(observed)
	})

	if missing > 0 {
		s.note("Column %s is missing in %d of %s, which its statistics leave out.",
			say.Quote(c.Name), missing, say.Count(c.Len(), "row"))
	}
	return result
}
