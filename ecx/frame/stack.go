package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Stack puts the external rows under the trial's, matching columns by name in
// any order or case. It adds the column named source, which holds "trial" or
// "external". A column that one frame lacks is missing in its rows.
// [Mismatches] reports where the two frames disagree.
func Stack(source string, trial, external *Frame) (*Frame, error) {
	if trial == nil || external == nil {
		return nil, errNilFrame
	}
	for _, f := range []*Frame{trial, external} {
		_, err := f.Column(source)
		if err == nil {
			return nil, fmt.Errorf("%s already has a column %s; give the source column another name",
				f.subject(), words.Quote(source))
		}
	}

	labels := slices.Concat(
		slices.Repeat([]string{"trial"}, trial.Len()),
		slices.Repeat([]string{"external"}, external.Len()))
	columns := []*Column{Texts(source, labels)}

	// Columns that shared their places before share them afterwards.
	shared := map[[2]*places]*places{}
	for _, pair := range pairColumns(trial, external) {
		top, bottom := pair[0], pair[1]
		switch {
		case top == nil:
			top = blankColumn(bottom.name, trial)
		case bottom == nil:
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

// blankColumn is a column that is missing in every row of a frame.
func blankColumn(name string, like *Frame) *Column {
	c := &Column{name: name, kind: Numeric, numbers: slices.Repeat([]float64{math.NaN()}, like.Len())}
	if len(like.columns) > 0 {
		c.places = like.columns[0].places
	}
	return c
}

// stackColumns puts bottom under top. The result is numeric only if both are.
func stackColumns(top, bottom *Column) *Column {
	var c *Column
	if top.kind == Numeric && bottom.kind == Numeric {
		c = stackNumbers(top, bottom)
	} else {
		c = stackTexts(top, bottom)
	}

	c.label = cmp.Or(top.label, bottom.label)
	return c
}

func stackNumbers(top, bottom *Column) *Column {
	c := &Column{name: top.name, kind: Numeric, numbers: slices.Concat(top.numbers, bottom.numbers)}
	if top.spellings != nil || bottom.spellings != nil {
		c.spellings = make([]string, c.Len())
		copy(c.spellings, top.spellings)
		copy(c.spellings[top.Len():], bottom.spellings)
	}
	return c
}

// stackTexts gives a Text column, or a Mixed one if either part holds numbers.
func stackTexts(top, bottom *Column) *Column {
	kind := Text
	for _, part := range []*Column{top, bottom} {
		if part.kind != Text && !part.allMissing() {
			kind = Mixed
		}
	}

	b := newColumnBuilder(top.name, kind, top.Len()+bottom.Len())
	for _, part := range []*Column{top, bottom} {
		for i := range part.Len() {
			b.addText([]byte(part.textWithPoint(i)))
		}
	}

	c := b.finish()
	c.unreadable = cmp.Or(top.unreadable, bottom.unreadable)
	return c
}

// textWithPoint is a row's text with any decimal comma made a point, since a stacked column has one decimal mark.
func (c *Column) textWithPoint(row int) string {
	if c.kind == Mixed && c.decimal == ',' && !c.Missing(row) {
		x, err := c.Float(row)
		if err == nil {
			return words.Exact(x)
		}
	}
	return c.Text(row)
}
