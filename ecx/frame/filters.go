package frame

import (
	"maps"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

type filterUse = bridge.Filtering[*Frame]

// longestChain is the most filters in a row that are kept apart, since each holds on to the rows that it was given.
// Any more count as part of the last.
const longestChain = 32

// someFilterings lists those that led to this frame, or else to the frames which were joined to it.
func (f *Frame) someFilterings(joined bool) (some []filterUse) {
	before := make([]int, len(f.filterings)) // how many of those before each are listed
	for k, filtering := range f.filterings {
		if before[k] = len(some); (filtering.JoinedOn != nil) == joined {
			filtering.Follows = before[k] - before[k-filtering.Follows]
			some = append(some, filtering)
		}
	}
	return some
}

// filteredTo is the frame's filterings, and one more. The cursor is that which its function used, or nil.
func (f *Frame) filteredTo(kept []int, used *cursor, rule string) []filterUse {
	filtering := filterUse{Before: Frame{name: f.name}.holding(f.columns), Kept: kept, Follows: len(f.filterings)}
	filtering.Rule = rule
	if used != nil {
		for _, name := range slices.Sorted(maps.Keys(used.columns)) {
			filtering.Read = vec.Union(filtering.Read, used.columns[name].Name)
		}
	}

	filterings := slices.Clone(f.filterings)
	if last := f.lastFiltering(filterings); last != nil && last.Follows+1 >= longestChain {
		last.Kept, last.Read = vec.Gather(last.Kept, kept), vec.Union(slices.Clone(last.Read), filtering.Read...)
		last.Rule = "" // it no longer says all that was asked
		return filterings
	}
	return append(filterings, filtering)
}

// lastFiltering points into a copy of the frame's filterings, at that which kept its rows. It is nil if none did.
func (f *Frame) lastFiltering(filterings []filterUse) *filterUse {
	k := len(filterings) - 1
	if k < 0 || len(filterings[k].Kept) != f.Len() || filterings[k].JoinedOn != nil {
		return nil
	}
	return &filterings[k]
}

// filteringsAfterSort is the frame's filterings, with the rows that the last one kept in their new order.
func (f *Frame) filteringsAfterSort(order []int) []filterUse {
	filterings := slices.Clone(f.filterings)
	if last := f.lastFiltering(filterings); last != nil {
		last.Kept = vec.Gather(last.Kept, order)
	}
	return filterings
}

// reshaped is a frame of other rows that were made from these, so that whoever a filter removed is still absent.
// Only the first columns, which are keys, mean what they did.
func (f *Frame) reshaped(columns []*store.Column, keys int, notes []string) (*Frame, error) {
	made := Frame{name: f.name, notes: notes, filterings: f.filterings}
	for _, c := range columns[keys:] {
		if _, err := f.find(c.Name); err == nil {
			made.filterings = made.filteringsAfter(withoutColumn(c.Name))
		}
	}
	return made.checked(columns)
}

// filteringsAfter is the frame's filterings, with a change to its columns made in their rows too.
// Rows that cannot take the change stay as they were.
func (f *Frame) filteringsAfter(change func(before *Frame) (*Frame, error)) []filterUse {
	filterings := slices.Clone(f.filterings)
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
func (f *Frame) filteringsAfterRename(from, to string) []filterUse {
	filterings := f.filteringsAfter(func(before *Frame) (*Frame, error) { return before.Rename(from, to) })
	for k := range filterings {
		if at := slices.Index(filterings[k].Read, from); at >= 0 {
			filterings[k].Read = slices.Replace(slices.Clone(filterings[k].Read), at, at+1, to)
		}
	}
	return filterings
}

// filterings are those of right and then of left, whose rows take the columns of right too.
// To drop unmatched rows is one more.
func (j *join) filterings(kept, added []int) []filterUse {
	asJoined := func(f *Frame) []filterUse {
		filterings := f.someFilterings(false)
		for k := range filterings {
			filterings[k].JoinedOn = store.NamesOf(j.rightKeys)
		}
		return filterings
	}

	joined := append(j.left.someFilterings(true), asJoined(j.right)...)
	if added != nil {
		return append(joined, asJoined(j.left)...) // those whom a filter removed may be back
	}

	left := *j.left
	left.filterings = left.someFilterings(false)
	if len(kept) < left.Len() {
		left.filterings = left.filteredTo(kept, nil, "")
	}

	return append(joined, left.filteringsAfter(func(before *Frame) (*Frame, error) {
		isOld := func(c *store.Column) bool {
			_, err := before.find(c.Name)
			return err == nil && !slices.Contains(j.rightKeys, c)
		}
		more := Frame{}.holding(slices.DeleteFunc(slices.Clone(j.right.columns), isOld))
		return before.LeftJoin(more, store.NamesOf(j.rightKeys)...)
	})...)
}
