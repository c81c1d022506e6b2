package frame

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// reconcile restates two columns so that a value means the same in both: dates
// go on one scale, and codes whose labels disagree give way to those labels.
func reconcile(top, bottom *Column) (newTop, newBottom *Column, note string) {
	switch {
	case top.allMissing() || bottom.allMissing():
	case top.scale.Part == calendar.Clock && bottom.scale.Part == calendar.Clock:
		return top, bottom.onScale(top.scale), ""
	case top.IsDate() && bottom.IsDate() && (top.kind == Numeric || bottom.kind == Numeric):
		scale := cmp.Or(top.scale, bottom.scale)
		if top.numbering().Part == calendar.DateTime || bottom.numbering().Part == calendar.DateTime {
			scale.Part = calendar.DateTime
		}
		return top.onScale(scale), bottom.onScale(scale), ""
	case top.scale.HasDate() != bottom.scale.HasDate() && top.kind == Numeric && bottom.kind == Numeric:
		return top, bottom, fmt.Sprintf("Column %s has dates in one source and plain numbers in the other, "+
			"and is kept as numbers; check that both count from the same day.", say.Quote(top.name))
	case top.labelsClashWith(bottom) || bottom.labelsClashWith(top):
		return top.asLabels(), bottom.asLabels(), fmt.Sprintf(
			"The sources code column %s differently, so it holds its value labels and not its codes.",
			say.Quote(top.name))
	}
	return top, bottom, ""
}

// onScale gives a column's dates or times as numbers on a scale. One with a text that is no date stays as it is.
func (c *Column) onScale(scale calendar.Scale) *Column {
	other := &Column{name: c.name, label: c.label, kind: Numeric, scale: scale, spellings: c.spellings}
	if c.scale.Epoch == scale.Epoch && c.scale.PerDay == scale.PerDay {
		other.numbers = c.numbers
		return other
	}

	other.numbers = make([]float64, c.Len())
	for row := range other.numbers {
		x, err := c.Float(row)
		if err != nil {
			return c
		}
		other.numbers[row] = scale.Number(c.numbering().Days(x))
	}
	return other
}

// labelsClashWith reports whether the other column is text where c has
// labelled codes, or labels its own codes otherwise.
func (c *Column) labelsClashWith(other *Column) bool {
	if c.valueLabels != nil && other.kind == Text {
		return true
	}

	otherCodes := map[string]string{}
	for code, label := range other.valueLabels {
		otherCodes[fold.Value(label)] = code
	}
	for code, label := range c.valueLabels {
		otherLabel, sharesCode := other.valueLabels[code]
		_, sharesLabel := otherCodes[fold.Value(label)]
		if (sharesCode || sharesLabel) && fold.Value(otherLabel) != fold.Value(label) {
			return true
		}
	}
	return false
}

// asLabels is a text column with a label in place of each code that has one.
func (c *Column) asLabels() *Column {
	if c.valueLabels == nil {
		return c
	}

	b := newColumnBuilder(c.name, Text, c.Len())
	for row := range c.Len() {
		b.addText([]byte(cmp.Or(c.valueLabels[c.Text(row)], c.Text(row))))
	}
	b.column.label = c.label
	return b.finish()
}

// stackColumns puts bottom under top. The result is numeric only if both are.
func stackColumns(top, bottom *Column) *Column {
	var c *Column
	if top.kind == Numeric && bottom.kind == Numeric {
		c = stackNumbers(top, bottom)
	} else {
		c = stackTexts(top, bottom)
		c.written = stackDates(top, bottom)
		if c.written != nil && cmp.Or(top.serials, bottom.serials).HasDate() {
			c.serials = cmp.Or(top.serials, top.scale, bottom.serials)
			c.serials.Part = c.written.part
		}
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

	switch {
	case top.scale == bottom.scale || bottom.allMissing():
		c.scale = top.scale
	case top.allMissing():
		c.scale = bottom.scale
	}

	if top.valueLabels != nil || bottom.valueLabels != nil {
		c.valueLabels = store.Labels{}
		maps.Copy(c.valueLabels, bottom.valueLabels)
		maps.Copy(c.valueLabels, top.valueLabels)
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
	c.unreadable = cmp.Or(top.unreadable, bottom.unreadable, notDateBeside(top, bottom), notDateBeside(bottom, top))
	if top.faults != nil || bottom.faults != nil {
		c.faults = make([]cellFault, c.Len())
		copy(c.faults, top.faults)
		copy(c.faults[top.Len():], bottom.faults)
	}
	return c
}

// notDateBeside names the first cell of a text column that is no date, if the other column holds dates.
func notDateBeside(c, other *Column) error {
	if c.kind != Text || c.IsDate() || !other.IsDate() {
		return nil
	}
	for row := range c.Len() {
		if _, err := c.Date(row); err != nil {
			return err
		}
	}
	return nil
}

// stackDates keeps what each part's texts meant as dates, or gives nil unless both hold dates or nothing.
func stackDates(top, bottom *Column) *writtenDates {
	stacked := &writtenDates{}
	for _, part := range []*Column{top, bottom} {
		if !part.IsDate() && !part.allMissing() {
			return nil
		}
		if part.written != nil {
			stacked.doubt = cmp.Or(stacked.doubt, part.written.doubt)
		}
		if stacked.part != calendar.DateTime {
			stacked.part = cmp.Or(part.numbering().Part, stacked.part)
		}

		for row := range part.Len() {
			date, err := part.Date(row)
			if err != nil {
				date = Date(math.NaN())
			}
			stacked.days = append(stacked.days, float64(date))
		}
	}

	if stacked.part == "" {
		return nil
	}
	return stacked
}

// textWithPoint is a row's text with any decimal comma made a point, since a stacked column has one decimal mark.
func (c *Column) textWithPoint(row int) string {
	if c.kind == Mixed && c.decimal == ',' && !c.Missing(row) {
		x, err := c.Float(row)
		if err == nil {
			return say.Exact(x)
		}
	}
	return c.Text(row)
}
