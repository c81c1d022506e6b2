package frame

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Join adds the columns of right to the rows of left that have the same id, as
// when an outcome file joins a baseline file. Every row of left is kept. An id
// that is missing or repeated in either frame is an error. A column in both is
// kept once if the two agree, and otherwise as NAME_left and NAME_right.
func Join(left, right *Frame, id string) (*Frame, error) {
	if left == nil || right == nil {
		return nil, errNilFrame
	}
	leftID, _, err := indexByID(left, id)
	if err != nil {
		return nil, err
	}
	rightID, rightRows, err := indexByID(right, id)
	if err != nil {
		return nil, err
	}

	rows, matched := matchRows(leftID, rightRows)
	if matched == 0 {
		return nil, fmt.Errorf("%s and %s share no value of %s; "+
			"check that the ids are written alike and that no filter removed them",
			left.subject(), right.subject(), say.Quote(id))
	}
	notes := append(slices.Concat(namedNotes(left), namedNotes(right)), fmt.Sprintf(
		"Joined on %s: %d matched; %s of %s had no match and lack the joined values; "+
			"%s of %s had no match and were not used.",
		say.Quote(leftID.Name), matched,
		say.Count(left.Len()-matched, "row"), left.subject(),
		say.Count(right.Len()-matched, "row"), right.subject()))

	others := slices.DeleteFunc(slices.Clone(right.columns), func(c *store.Column) bool { return c == rightID })
	aligned := &Frame{columns: store.TakeRows(others, rows)}

	var columns []*store.Column
	for _, pair := range pairColumns(left, aligned) {
		l, r := pair[0], pair[1]
		if l == nil || r == nil || agree(l, r, rows) {
			columns = append(columns, cmp.Or(l, r))
			continue
		}

		leftName, rightName := l.Name+"_left", l.Name+"_right"
		columns = append(columns, l.Renamed(leftName), r.Renamed(rightName))
		notes = append(notes, fmt.Sprintf("Column %s differs between the joined files, and is kept as %s and %s.",
			say.Quote(l.Name), say.Quote(leftName), say.Quote(rightName)))
	}
	return Frame{name: bothNames(left, right), notes: notes, removed: left.removed}.checked(columns)
}

// indexByID returns a frame's id column, and the row of each folded id.
func indexByID(f *Frame, name string) (*store.Column, map[string]int, error) {
	id, err := f.find(name)
	if err != nil {
		return nil, nil, err
	}

	rows := make(map[string]int, f.Len())
	for i := range f.Len() {
		if id.Missing(i) {
			return nil, nil, fmt.Errorf("%s: the id %s is missing; fill it in or remove the row",
				id.Where(i), say.Quote(id.Name))
		}

		key := fold.Value(id.Text(i))
		first, repeated := rows[key]
		if repeated {
			return nil, nil, fmt.Errorf("duplicate id %s in column %s, at %s and %s; "+
				"keep one row for each subject, such as one visit (Frame.Filter, --where)",
				say.Quote(id.Text(i)), say.Quote(id.Name), id.Where(first), id.Where(i))
		}
		rows[key] = i
	}
	return id, rows, nil
}

// matchRows gives for each id its row in the index, or -1, and counts those found.
func matchRows(id *store.Column, index map[string]int) (rows []int, matched int) {
	rows = make([]int, id.Len())
	for i := range rows {
		row, found := index[fold.Value(id.Text(i))]
		if found {
			rows[i] = row
			matched++
		} else {
			rows[i] = -1
		}
	}
	return rows, matched
}

// agree reports whether two aligned columns hold the same value in every row that was matched.
func agree(left, right *store.Column, rows []int) bool {
	for i, row := range rows {
		l, r := left.Text(i), right.Text(i)
		if row >= 0 && l != r && fold.Value(l) != fold.Value(r) {
			return false
		}
	}
	return true
}
