package store

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Reconcile restates two columns so that a value means the same in both: dates go on one scale and
// durations in one unit, TRUE beside 1 becomes 1, and codes whose labels disagree give way to those labels.
func Reconcile(top, bottom *Column) (newTop, newBottom *Column, note string) {
	switch {
	case top.AllMissing() || bottom.AllMissing():
	case unitsNeedSettling(top, bottom):
		return alikeInUnit(top, bottom)
	case spellTruthDifferently(top, bottom):
		return top.inCapitals(), bottom.inCapitals(), ""
	case top.isLogical() && bottom.holdsBits():
		return top.asBits(), bottom, logicalNote(top)
	case bottom.isLogical() && top.holdsBits():
		return top, bottom.asBits(), logicalNote(top)
	case top.Scale.Part == calendar.Clock && bottom.Scale.Part == calendar.Clock:
		return top, bottom.onScale(top.Scale), ""
	case top.IsDate() && bottom.IsDate() && (top.Kind == Numeric || bottom.Kind == Numeric):
		scale := cmp.Or(top.Scale, bottom.Scale)
		if top.numbering().Part == calendar.DateTime || bottom.numbering().Part == calendar.DateTime {
			scale.Part = calendar.DateTime
		}
		return top.onScale(scale), bottom.onScale(scale), ""
	case top.Scale.HasDate() != bottom.Scale.HasDate() && top.Kind == Numeric && bottom.Kind == Numeric:
		return top, bottom, fmt.Sprintf("Column %s has dates in one source and plain numbers in the other, "+
			"and is kept as numbers; check that both count from the same day.", say.Quote(top.Name))
	case top.LabelsClashWith(bottom) || bottom.LabelsClashWith(top):
		return top.AsLabels(), bottom.AsLabels(), fmt.Sprintf(
			"The sources code column %s differently, so it holds its value labels and not its codes.",
			say.Quote(top.Name))
	}
	return top, bottom, cmp.Or(top.noteOfLabelsLent(bottom), bottom.noteOfLabelsLent(top))
}

// onScale gives a column's dates or times as numbers on a scale. One with a text that is no date stays as it is.
func (c *Column) onScale(scale calendar.Scale) *Column {
	other := &Column{Name: c.Name, Label: c.Label, Kind: Numeric, Scale: scale, Spellings: c.Spellings}
	if c.Scale.Epoch == scale.Epoch && c.Scale.PerDay == scale.PerDay {
		other.Numbers = c.Numbers
		return other
	}

	other.Numbers = make([]float64, c.Len())
	for row := range other.Numbers {
		x, err := c.Float(row)
		if err != nil {
			return c
		}
		other.Numbers[row] = scale.Number(c.numbering().Days(x))
	}
	return other
}

// LabelsClashWith reports whether the other column is text where c has
// labelled codes, labels its own codes otherwise, or counts them from another start.
func (c *Column) LabelsClashWith(other *Column) bool {
	if c.ValueLabels != nil && (other.Kind == Text || c.codesAreOneOff(other)) {
		return true
	}

	otherCodes := map[string]string{}
	for code, label := range other.ValueLabels {
		otherCodes[fold.Value(label)] = code
	}
	for code, label := range c.ValueLabels {
		otherLabel, sharesCode := other.ValueLabels[code]
		_, sharesLabel := otherCodes[fold.Value(label)]
		if (sharesCode || sharesLabel) && fold.Value(otherLabel) != fold.Value(label) {
			return true
		}
	}
	return false
}

// codesAreOneOff reports whether the other column has no labels, and has c's codes moved by one: 1 and 2 for 0 and 1,
// or the numbers from 0 where a factor was exported from R with codes from 1.
func (c *Column) codesAreOneOff(other *Column) bool {
	if !c.lendsLabelsTo(other) {
		return false
	}

	codes, _ := c.Levels()
	others, _ := other.Levels()
	countFrom := func(first int, levels []string) bool {
		for k := range levels {
			if !slices.Contains(levels, strconv.Itoa(first+k)) {
				return false
			}
		}
		return true
	}
	isOneOff := func(codes []string) bool {
		return len(codes) > 1 && len(codes) == len(others) && (countFrom(1, codes) && countFrom(0, others) ||
			len(codes) == 2 && countFrom(0, codes) && countFrom(1, others))
	}

	// A labelled code may be unused because nobody has it, or because it is for the unknown.
	return isOneOff(codes) || isOneOff(slices.Collect(maps.Keys(c.ValueLabels)))
}

// lendsLabelsTo reports whether all of c's values are labelled codes, and the other column's are plain numbers.
func (c *Column) lendsLabelsTo(other *Column) bool {
	if c.ValueLabels == nil || other.ValueLabels != nil || other.Kind != Numeric {
		return false
	}
	codes, _ := c.Levels()
	return !slices.ContainsFunc(codes, func(code string) bool { return c.ValueLabels[code] == "" })
}

// noteOfLabelsLent says what the other column's numbers are taken to mean, if only c has labels. It may be "".
func (c *Column) noteOfLabelsLent(other *Column) string {
	if other.AllMissing() || c.AllMissing() || !c.lendsLabelsTo(other) {
		return ""
	}
	codes, _ := c.Levels()
	code := slices.Min(codes)
	return fmt.Sprintf("Column %s has value labels in one source only; check that %s means %s in the other too.",
		say.Quote(c.Name), code, say.Quote(c.ValueLabels[code]))
}

// AsLabels is a text column with a label in place of each code that has one.
func (c *Column) AsLabels() *Column {
	if c.ValueLabels == nil {
		return c
	}

	b := NewBuilder(c.Name, Text, c.Len())
	for row := range c.Len() {
		b.AddText([]byte(cmp.Or(c.ValueLabels[c.Text(row)], c.Text(row))))
	}
	b.Column.Label = c.Label
	return b.Finish()
}

// Stack puts bottom under top. The result is numeric only if both are.
func Stack(top, bottom *Column) *Column {
	var c *Column
	if top.Kind == Numeric && bottom.Kind == Numeric {
		c = stackNumbers(top, bottom)
	} else {
		c = stackTexts(top, bottom)
		c.Written = stackDates(top, bottom)
		if c.Written != nil && cmp.Or(top.Serials, bottom.Serials).HasDate() {
			c.Serials = cmp.Or(top.Serials, top.Scale, bottom.Serials)
			c.Serials.Part = c.Written.Part
		}
	}

	c.Label, c.Factor = cmp.Or(top.Label, bottom.Label), top.Factor || bottom.Factor
	if top.Unit == bottom.Unit || top.AllMissing() || bottom.AllMissing() {
		c.Unit = cmp.Or(top.Unit, bottom.Unit)
	}
	return c
}

func stackNumbers(top, bottom *Column) *Column {
	c := &Column{Name: top.Name, Kind: Numeric, Numbers: slices.Concat(top.Numbers, bottom.Numbers)}
	if top.Spellings != nil || bottom.Spellings != nil {
		c.Spellings = make([]string, c.Len())
		copy(c.Spellings, top.Spellings)
		copy(c.Spellings[top.Len():], bottom.Spellings)
	}

	switch {
	case top.Scale == bottom.Scale || bottom.AllMissing():
		c.Scale = top.Scale
	case top.AllMissing():
		c.Scale = bottom.Scale
	}

	if top.ValueLabels != nil || bottom.ValueLabels != nil {
		c.ValueLabels = Labels{}
		maps.Copy(c.ValueLabels, bottom.ValueLabels)
		maps.Copy(c.ValueLabels, top.ValueLabels)
	}
	return c
}

// stackTexts gives a Text column, or a Mixed one if either part holds numbers.
func stackTexts(top, bottom *Column) *Column {
	kind := Text
	for _, part := range []*Column{top, bottom} {
		if part.Kind != Text && !part.AllMissing() {
			kind = Mixed
		}
	}

	b := NewBuilder(top.Name, kind, top.Len()+bottom.Len())
	for _, part := range []*Column{top, bottom} {
		for i := range part.Len() {
			b.AddText([]byte(part.textWithPoint(i)))
		}
	}

	c := b.Finish()
	c.Unreadable = cmp.Or(top.Unreadable, bottom.Unreadable, notDateBeside(top, bottom), notDateBeside(bottom, top))
	if top.Faults != nil || bottom.Faults != nil {
		c.Faults = make([]CellFault, c.Len())
		copy(c.Faults, top.Faults)
		copy(c.Faults[top.Len():], bottom.Faults)
	}
	return c
}

// notDateBeside names the first cell of a text column that is no date, if the other column holds dates.
func notDateBeside(c, other *Column) error {
	if c.Kind != Text || c.IsDate() || !other.IsDate() {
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
func stackDates(top, bottom *Column) *WrittenDates {
	stacked := &WrittenDates{}
	for _, part := range []*Column{top, bottom} {
		if !part.IsDate() && !part.AllMissing() {
			return nil
		}
		if part.Written != nil {
			stacked.Doubt = cmp.Or(stacked.Doubt, part.Written.Doubt)
		}
		if stacked.Part != calendar.DateTime {
			stacked.Part = cmp.Or(part.numbering().Part, stacked.Part)
		}

		for row := range part.Len() {
			date, err := part.Date(row)
			if err != nil {
				date = math.NaN()
			}
			stacked.Days = append(stacked.Days, date)
		}
	}

	if stacked.Part == "" {
		return nil
	}
	return stacked
}

// textWithPoint is a row's text with any decimal comma made a point, since a stacked column has one decimal mark.
func (c *Column) textWithPoint(row int) string {
	if c.Kind == Mixed && c.Decimal == ',' && !c.Missing(row) {
		x, err := c.Float(row)
		if err == nil {
			return say.Exact(x)
		}
	}
	return c.Text(row)
}
