package frame

import (
	"maps"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Filtering is one use of [Frame.Filter] on the way to a frame. From these a study counts the patients who were
// left out, and finds those who only lack a row at the chosen visit.
type Filtering struct {
	// Before has the rows that the filter was given. It follows a later Rename, Join or Stack, and
	// lacks any column that was derived afterwards.
	Before *Frame

	// Kept lists the rows of Before that passed, counted from 0. Read names the columns that the filter read.
	Kept []int
	Read []string

	// Follows says how many of the filterings just before this one led to its rows. Any others were of another frame.
	Follows int
}

// Filterings lists the filters that led to this frame, the earliest first. Their slices must not be changed.
func (f *Frame) Filterings() []Filtering { return slices.Clone(f.filterings) }

// filteredTo is the frame's filterings, and one more. The cursor is that which its function used, or nil.
func (f *Frame) filteredTo(kept []int, used *cursor) []Filtering {
	filtering := Filtering{Before: Frame{name: f.name}.holding(f.columns), Kept: kept, Follows: len(f.filterings)}
	if used != nil {
		for _, name := range slices.Sorted(maps.Keys(used.columns)) {
			filtering.Read = vec.Union(filtering.Read, used.columns[name].Name)
		}
	}
	return append(f.Filterings(), filtering)
}

// filteringsAfter is the frame's filterings, with a change to its columns made in their rows too.
// Rows that cannot take the change stay as they were.
func (f *Frame) filteringsAfter(change func(before *Frame) (*Frame, error)) []Filtering {
	filterings := f.Filterings()
	for k := range filterings {
		if changed, err := change(filterings[k].Before); err == nil {
			filterings[k].Before = changed
		}
	}
	return filterings
}

// withoutColumn is the change that forgets a column's values.
func withoutColumn(name string) func(*Frame) (*Frame, error) {
	return func(f *Frame) (*Frame, error) {
		c, err := f.find(name)
		isIt := func(other *store.Column) bool { return other == c }
		return f.holding(slices.DeleteFunc(slices.Clone(f.columns), isIt)), err
	}
}

// filteringsAfterRename is the frame's filterings, with a column's new name wherever they had the old.
func (f *Frame) filteringsAfterRename(from, to string) []Filtering {
	filterings := f.filteringsAfter(func(before *Frame) (*Frame, error) { return before.Rename(from, to) })
	for k := range filterings {
		if at := slices.Index(filterings[k].Read, from); at >= 0 {
			filterings[k].Read = slices.Replace(slices.Clone(filterings[k].Read), at, at+1, to)
		}
	}
	return filterings
}

// filterings are those of left, whose rows take the columns of right too. To drop unmatched rows is one more.
func (j *join) filterings(kept, added []int) []Filtering {
	if added != nil {
		return nil // those whom a filter removed may be back
	}

	left := *j.left
	if len(kept) < left.Len() {
		left.filterings = left.filteredTo(kept, nil)
	}

	return left.filteringsAfter(func(before *Frame) (*Frame, error) {
		isOld := func(c *store.Column) bool {
			_, err := before.find(c.Name)
			return err == nil && !slices.Contains(j.rightKeys, c)
		}
		more := Frame{}.holding(slices.DeleteFunc(slices.Clone(j.right.columns), isOld))
		return before.LeftJoin(more, store.NamesOf(j.rightKeys)...)
	})
}
