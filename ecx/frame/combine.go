package frame

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

var errNilFrame = errors.New("a frame is nil; check the error of the call that made it")

// Stack puts the external rows under the trial's, matching columns by name in
// any order or case. It adds the column named source, which holds "trial" or
// "external". A column that one frame lacks is missing in its rows.
// [Mismatches] reports where the two frames disagree.
func Stack(source string, trial, external *Frame) (*Frame, error) {
	if trial == nil || external == nil {
		return nil, errNilFrame
	}
	for _, f := range []*Frame{trial, external} {
		if _, err := f.Column(source); err == nil {
			return nil, fmt.Errorf("%s already has a column %s; give the source column another name", f.subject(), words.Quote(source))
		}
	}
	labels := slices.Concat(slices.Repeat([]string{"trial"}, trial.Len()), slices.Repeat([]string{"external"}, external.Len()))
	columns := []*Column{Texts(source, labels)}
	shared := map[[2]*places]*places{}
	for _, pair := range pairColumns(trial, external) {
		top, bottom := pair[0], pair[1]
		if top == nil {
			top = blankColumn(bottom.name, trial)
		} else if bottom == nil {
			bottom = blankColumn(top.name, external)
		}
		key := [2]*places{top.places, bottom.places}
		if shared[key] == nil {
			shared[key] = stackPlaces(top, bottom)
		}
		c := stackColumns(top, bottom)
		c.places = shared[key]
		columns = append(columns, c)
	}
	if len(columns) > 1 {
		columns[0].places = columns[1].places
	}
	return newFrame(bothNames(trial, external), columns, bothNotes(trial, external))
}

func bothNames(a, b *Frame) string {
	if a.name == "" || b.name == "" || a.name == b.name {
		return cmp.Or(a.name, b.name)
	}
	return a.name + " + " + b.name
}

func bothNotes(a, b *Frame) []string {
	var notes []string
	for _, f := range []*Frame{a, b} {
		for _, note := range f.notes {
			if f.name != "" {
				note = f.name + ": " + note
			}
			notes = append(notes, note)
		}
	}
	return notes
}

// pairColumns matches columns by name; one side is nil where a frame lacks the column.
func pairColumns(a, b *Frame) [][2]*Column {
	var pairs [][2]*Column
	paired := map[*Column]bool{}
	for _, c := range a.columns {
		other, _ := b.Column(c.name)
		if other != nil {
			// Of "Age" and "age" in a, only one may claim b's "age".
			if back, _ := a.Column(other.name); back != c {
				other = nil
			}
		}
		pairs, paired[other] = append(pairs, [2]*Column{c, other}), true
	}
	for _, c := range b.columns {
		if !paired[c] {
			pairs = append(pairs, [2]*Column{nil, c})
		}
	}
	return pairs
}

func blankColumn(name string, like *Frame) *Column {
	c := &Column{name: name, kind: Numeric, numbers: slices.Repeat([]float64{math.NaN()}, like.Len())}
	if len(like.columns) > 0 {
		c.places = like.columns[0].places
	}
	return c
}

func (c *Column) allMissing() bool {
	for i := range c.Len() {
		if !c.Missing(i) {
			return false
		}
	}
	return true
}

func stackColumns(top, bottom *Column) *Column {
	label := cmp.Or(top.label, bottom.label)
	if top.kind == Numeric && bottom.kind == Numeric {
		c := &Column{name: top.name, label: label, kind: Numeric, numbers: slices.Concat(top.numbers, bottom.numbers)}
		if top.spellings != nil || bottom.spellings != nil {
			c.spellings = make([]string, c.Len())
			copy(c.spellings, top.spellings)
			copy(c.spellings[top.Len():], bottom.spellings)
		}
		return c
	}
	b := newColumnBuilder(top.name, Text, top.Len()+bottom.Len())
	c := b.column
	c.label = label
	for _, part := range []*Column{top, bottom} {
		for i := range part.Len() {
			text := part.Text(i)
			if part.kind == Mixed && part.decimal == ',' && text != "" {
				// The stacked column has one decimal mark, the point.
				if x, err := part.Float(i); err == nil {
					text = words.Exact(x)
				}
			}
			b.addText([]byte(text))
		}
		if part.kind != Text && !part.allMissing() {
			c.kind = Mixed
		}
		c.unreadable = cmp.Or(c.unreadable, part.unreadable)
	}
	return c
}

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
	rows, matched := make([]int, left.Len()), 0
	for i := range rows {
		rows[i] = -1
		if row, found := rightRows[words.FoldValue(leftID.Text(i))]; found {
			rows[i] = row
			matched++
		}
	}
	if matched == 0 {
		return nil, fmt.Errorf("%s and %s share no value of %s; check that the ids are written alike and that no filter removed them", left.subject(), right.subject(), words.Quote(id))
	}
	notes := append(bothNotes(left, right), fmt.Sprintf("Joined on %s: %d matched; %s of %s had no match and lack the joined values; %s of %s had no match and were not used.",
		words.Quote(leftID.name), matched, words.Count(left.Len()-matched, "row"), left.subject(), words.Count(right.Len()-matched, "row"), right.subject()))
	others := slices.DeleteFunc(right.Columns(), func(c *Column) bool { return c == rightID })
	var columns []*Column
	for _, pair := range pairColumns(left, &Frame{columns: takeRows(others, rows)}) {
		if l, r := pair[0], pair[1]; l == nil || r == nil || agree(l, r, rows) {
			columns = append(columns, cmp.Or(l, r))
		} else {
			columns = append(columns, l.renamed(l.name+"_left"), r.renamed(l.name+"_right"))
			notes = append(notes, fmt.Sprintf("Column %s differs between the joined files, and is kept as %s and %s.", words.Quote(l.name), words.Quote(l.name+"_left"), words.Quote(l.name+"_right")))
		}
	}
	return newFrame(bothNames(left, right), columns, notes)
}

func indexByID(f *Frame, name string) (*Column, map[string]int, error) {
	id, err := f.Column(name)
	if err != nil {
		return nil, nil, err
	}
	rows := make(map[string]int, f.Len())
	for i := range f.Len() {
		if id.Missing(i) {
			return nil, nil, fmt.Errorf("%s: the id %s is missing; fill it in or remove the row", id.Where(i), words.Quote(id.name))
		}
		key := words.FoldValue(id.Text(i))
		if first, repeated := rows[key]; repeated {
			return nil, nil, fmt.Errorf("duplicate id %s in column %s, at %s and %s; keep one row for each subject, such as one visit (Frame.Filter, --where)",
				words.Quote(id.Text(i)), words.Quote(id.name), id.Where(first), id.Where(i))
		}
		rows[key] = i
	}
	return id, rows, nil
}

func agree(left, right *Column, rows []int) bool {
	for i, row := range rows {
		if l, r := left.Text(i), right.Text(i); row >= 0 && l != r && words.FoldValue(l) != words.FoldValue(r) {
			return false
		}
	}
	return true
}
