package frame

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// LeftJoin adds to each row the columns of the one row of right that has the same keys, as when ADSL joins
// visit-level data. Every row of f is kept, in order. Two rows of right with the same keys are an error.
//
// Keys match whatever their case and padding, dates however they are written, and labelled codes by their labels
// if the frames code them differently. A missing key matches nothing. Any other column in both frames is kept
// once if the two agree, and otherwise as NAME_left and NAME_right.
//
// A note counts the rows of each frame that had no match, and [Frame.AntiJoin] lists them.
func (f *Frame) LeftJoin(right *Frame, keys ...string) (*Frame, error) {
	j, err := manyToOne(f, right, keys)
	if err != nil {
		return nil, err
	}
	return j.frame(vec.Sequence(f.Len()), nil, j.account("lack the joined values", "were not used"))
}

// InnerJoin is [Frame.LeftJoin] without the rows that have no match.
func (f *Frame) InnerJoin(right *Frame, keys ...string) (*Frame, error) {
	j, err := manyToOne(f, right, keys)
	if err != nil {
		return nil, err
	}

	matched := slices.DeleteFunc(vec.Sequence(f.Len()), func(row int) bool { return j.partner[row] < 0 })
	return j.frame(matched, nil, j.account("were removed", "were not used"))
}

// FullJoin is [Frame.LeftJoin] with the unmatched rows of right at the end, so that a patient who has no visit
// still has a row.
func (f *Frame) FullJoin(right *Frame, keys ...string) (*Frame, error) {
	j, err := manyToOne(f, right, keys)
	if err != nil {
		return nil, err
	}
	return j.frame(vec.Sequence(f.Len()), j.onlyRight, j.account("lack the joined values", "were added"))
}

// AntiJoin keeps the rows that have no match in other. Keys match as in [Frame.LeftJoin], and may repeat in both.
func (f *Frame) AntiJoin(other *Frame, keys ...string) (*Frame, error) {
	j, err := newJoin(f, other, keys, false)
	if err != nil {
		return nil, err
	}
	return f.keeping(j.onlyLeft, fmt.Sprintf("Kept the %d of %s with no match on %s in %s.",
		len(j.onlyLeft), say.Count(f.Len(), "row"), say.List(store.NamesOf(j.leftKeys)), other.subject())), nil
}

// Join adds the columns of right to the rows of left that have the same id, as
// when an outcome file joins a baseline file. Every row of left is kept. An id
// that is missing or repeated in either frame is an error. A column in both is
// kept once if the two agree, and otherwise as NAME_left and NAME_right.
//
// For several keys, or several rows of left to one of right, see [Frame.LeftJoin].
func Join(left, right *Frame, id string) (*Frame, error) {
	if left == nil || right == nil {
		return nil, errNilFrame
	}
	if err := cmp.Or(left.checkID(id), right.checkID(id)); err != nil {
		return nil, err
	}

	j, err := newJoin(left, right, []string{id}, true)
	if err != nil {
		return nil, err
	}
	if len(j.onlyLeft) == left.Len() {
		return nil, j.errNoMatch()
	}
	return j.frame(vec.Sequence(left.Len()), nil, j.account("lack the joined values", "were not used"))
}

// checkID refuses an id that is missing or repeated.
func (f *Frame) checkID(name string) error {
	id, err := f.find(name)
	if err != nil {
		return err
	}

	patients := groupValues(id)
	for row, patient := range patients.of {
		switch first := patients.first[patient]; {
		case id.Missing(row):
			return fmt.Errorf("%s: the id %s is missing; fill it in or remove the row",
				id.Where(row), say.Quote(id.Name))
		case first != row:
			return fmt.Errorf("duplicate id %s in column %s, at %s and %s; "+
				"keep one row for each subject, such as one visit (Frame.Filter, --where)",
				say.Quote(id.Text(row)), say.Quote(id.Name), id.Where(first), id.Where(row))
		}
	}
	return nil
}

// A join pairs the rows of two frames.
type join struct {
	left, right         *Frame
	leftKeys, rightKeys []*store.Column
	// asWritten compares cells by their text, with no regard to what dates or labels mean.
	asWritten bool

	// partner has, for each row of left, the first row of right with its keys, or -1.
	partner []int
	// onlyLeft and onlyRight list the rows that have no match, and repeated two rows of right with the same keys.
	onlyLeft, onlyRight, repeated []int
	// incomplete counts the rows of both frames that lack a key.
	incomplete int
}

func newJoin(left, right *Frame, keys []string, asWritten bool) (*join, error) {
	if len(keys) == 0 {
		return nil, errors.New(`a join needs a key; name the columns that the frames share, such as "USUBJID"`)
	}
	leftKeys, leftErr := left.findAll(keys)
	rightKeys, rightErr := right.findAll(keys)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return nil, err
	}

	j := &join{left: left, right: right, leftKeys: leftKeys, rightKeys: rightKeys, asWritten: asWritten}
	j.match()
	return j, nil
}

// match groups the rows of both frames together, those of left first.
func (j *join) match() {
	n, keys := j.left.Len(), make([]*store.Column, len(j.leftKeys))
	for k := range keys {
		keys[k] = j.stack(j.leftKeys[k], j.rightKeys[k])
	}
	groups := groupRows(n+j.right.Len(), keys)

	inRight := slices.Repeat([]int{-1}, len(groups.first))
	for row, group := range groups.of {
		lacksKey := slices.ContainsFunc(keys, func(key *store.Column) bool { return key.Missing(row) })
		if row >= n && (lacksKey || groups.first[group] >= n) {
			j.onlyRight = append(j.onlyRight, row-n)
		}

		switch {
		case lacksKey:
			j.incomplete++
		case row < n:
		case inRight[group] < 0:
			inRight[group] = row - n
		case j.repeated == nil:
			j.repeated = []int{inRight[group], row - n}
		}
	}

	j.partner = vec.Gather(inRight, groups.of[:n])
	j.onlyLeft = slices.DeleteFunc(vec.Sequence(n), func(row int) bool { return j.partner[row] >= 0 })
}

// manyToOne is a join in which no row of left has two partners, and some row has one.
func manyToOne(left, right *Frame, keys []string) (*join, error) {
	j, err := newJoin(left, right, keys, false)
	if err != nil {
		return nil, err
	}

	switch {
	case j.repeated != nil:
		first, second := j.repeated[0], j.repeated[1]
		return nil, fmt.Errorf("%s and %s both have %s, and a row can be joined to only one; add a key that tells "+
			"them apart, or put the frame with several rows a key first, as in visits.LeftJoin(patients, ...)",
			j.rightKeys[0].Where(first), j.rightKeys[0].Where(second), describeKeys(j.rightKeys, first))
	case len(j.onlyLeft) == left.Len() && min(left.Len(), right.Len()) > 0:
		return nil, j.errNoMatch()
	}
	return j, cmp.Or(firstFault(j.leftKeys...), firstFault(j.rightKeys...))
}

func (j *join) errNoMatch() error {
	return fmt.Errorf("%s and %s share no value of %s; "+
		"check that the ids are written alike and that no filter removed them",
		j.left.subject(), j.right.subject(), say.List(store.NamesOf(j.leftKeys)))
}

// account counts the rows, and says what became of each frame's unmatched ones.
func (j *join) account(ofLeft, ofRight string) string {
	unmatched := func(f *Frame, rows []int, fate string) string {
		if len(rows) == 1 {
			fate = strings.NewReplacer("were ", "was ", "lack ", "lacks ").Replace(fate)
		}
		return fmt.Sprintf("%s of %s had no match and %s", say.Count(len(rows), "row"), f.subject(), fate)
	}

	note := fmt.Sprintf("Joined on %s: %d matched; %s; %s.", say.List(store.NamesOf(j.leftKeys)),
		j.left.Len()-len(j.onlyLeft), unmatched(j.left, j.onlyLeft, ofLeft), unmatched(j.right, j.onlyRight, ofRight))
	if j.incomplete > 0 {
		note += fmt.Sprintf(" Of those, %d lacked a key.", j.incomplete)
	}
	return note
}

// frame has some rows of left with their partners, and then the added rows of right.
func (j *join) frame(kept, added []int, account string) (*Frame, error) {
	joined := Frame{
		name: bothNames(j.left, j.right), filterings: j.filterings(kept, added),
		notes: append(slices.Concat(namedNotes(j.left), namedNotes(j.right)), account),
	}

	leftRows := slices.Concat(kept, slices.Repeat([]int{-1}, len(added)))
	rightRows := append(vec.Gather(j.partner, kept), added...)
	left, right := store.TakeRows(j.left.columns, leftRows), store.TakeRows(j.right.columns, rightRows)
	for k, key := range j.rightKeys {
		right[slices.Index(j.right.columns, key)].Name = j.leftKeys[k].Name
	}

	var columns []*store.Column
	for _, pair := range pairColumns(&Frame{columns: left}, &Frame{columns: right}) {
		l, r := pair[0], pair[1]
		switch {
		case l == nil || r == nil:
			columns = append(columns, cmp.Or(l, r))
		case j.isKey(l) || j.agree(l, r, rightRows[:len(kept)]):
			columns = append(columns, j.merge(l, r, len(kept)))
		default:
			leftName, rightName := l.Name+"_left", l.Name+"_right"
			columns = append(columns, l.Renamed(leftName), r.Renamed(rightName))
			joined.notes = append(joined.notes, fmt.Sprintf(
				"Column %s differs between the joined files, and is kept as %s and %s.",
				say.Quote(l.Name), say.Quote(leftName), say.Quote(rightName)))
		}
	}
	return joined.checked(columns)
}

func (j *join) isKey(left *store.Column) bool {
	return slices.ContainsFunc(j.leftKeys, func(key *store.Column) bool { return key.Name == left.Name })
}

// agree reports whether two aligned columns hold the same value in every row that has a partner.
func (j *join) agree(left, right *store.Column, partners []int) bool {
	values := groupValues(j.stack(left, right))
	for row, partner := range partners {
		if partner >= 0 && values.of[row] != values.of[left.Len()+row] {
			return false
		}
	}
	return true
}

// merge makes one column of two that are aligned and agree: n rows of left, and the rest of right.
func (j *join) merge(left, right *store.Column, n int) *store.Column {
	if j.asWritten {
		return left
	}
	if n == left.Len() {
		merged := *left
		merged.Label = cmp.Or(left.Label, right.Label)
		if left.ValueLabels == nil && left.Kind == right.Kind {
			merged.ValueLabels = right.ValueLabels
		}
		return &merged
	}

	rows := vec.Sequence(left.Len())
	for row := n; row < len(rows); row++ {
		rows[row] += left.Len()
	}
	return store.TakeRows([]*store.Column{stackValues(left, right)}, rows)[0]
}

// stack makes one column of two, in which equal values can be found.
func (j *join) stack(top, bottom *store.Column) *store.Column {
	if !j.asWritten {
		return stackValues(top, bottom)
	}

	b := store.NewBuilder(top.Name, store.Mixed, top.Len()+bottom.Len())
	for _, c := range []*store.Column{top, bottom} {
		for row := range c.Len() {
			b.AddText([]byte(c.Text(row)))
		}
	}
	return b.Finish()
}
