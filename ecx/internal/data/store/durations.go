package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// FindDurations reads a new text column as durations, if most of its different values are such as "123 days".
// They become numbers in their own unit, unless they are so few that they may name visits or groups.
// Those stay text, which [Column.Float] reads.
func (c *Column) FindDurations() {
	const mostGroups = 12

	isDuration := func(level string) bool {
		_, unit := calendar.ParseDuration(level)
		return unit != ""
	}
	if c.Faults != nil || !slices.ContainsFunc(c.Texts[:min(len(c.Texts), levelsTried)], isDuration) {
		return
	}

	counts := map[calendar.Unit]int{}
	for _, level := range c.Texts {
		_, unit := calendar.ParseDuration(level)
		if counts[unit]++; unit != "" && 2*counts[unit] > len(c.Texts) {
			c.Unit = unit
		}
	}
	if c.Unit == "" {
		return
	}

	// pandas and R write a missing duration so.
	for row := range c.Codes {
		unit, isNA := strings.CutPrefix(c.Text(row), "NA ")
		if c.Text(row) == "NaT" || (isNA && calendar.UnitNamed(unit) != "") {
			c.Codes[row] = MissingLevel
		}
	}
	if len(c.Texts) <= mostGroups {
		return
	}

	numbers, err := c.Floats()
	if err != nil {
		c.Kind = Mixed
		return
	}
	c.Kind, c.Numbers, c.Codes, c.Texts = Numeric, numbers, nil, nil
}

// DurationUnit is the unit of a column of numbers that are durations, as are stored times beyond a week. It may be "".
func (c *Column) DurationUnit() calendar.Unit {
	isLong := func(x float64) bool { return x > 7*c.Scale.PerDay }
	if c.Kind != Numeric || (c.Scale.Part == calendar.Clock && !slices.ContainsFunc(c.Numbers, isLong)) {
		return ""
	}
	return c.withClockAsUnit().Unit
}

// parseDuration reads a row of a column that has a unit.
func (c *Column) parseDuration(row int) (float64, error) {
	text := c.Text(row)
	if x, unit := calendar.ParseDuration(text); unit == c.Unit {
		return x, nil
	}
	if x, isNumber := decimal.ParseWith([]byte(text), c.Decimal); isNumber {
		return x, nil
	}
	return 0, fmt.Errorf("%s: column %s holds %s among durations in %s; write it in that unit, "+
		"or list the value as missing (ReadOptions.MissingIn, --na)",
		c.Where(row), say.Quote(c.Name), say.Quote(text), c.Unit)
}

// unitsNeedSettling reports whether one column holds durations that the other does not write in the same way.
func unitsNeedSettling(top, bottom *Column) bool {
	if top.Unit == bottom.Unit {
		return top.Unit != "" && top.Kind != bottom.Kind
	}
	return top.ValueLabels == nil && bottom.ValueLabels == nil
}

// alikeInUnit gives two columns as numbers in one unit, where one or both have a unit. If a cell is no number,
// each stays as it is.
func alikeInUnit(top, bottom *Column) (newTop, newBottom *Column, note string) {
	top, bottom = top.withClockAsUnit(), bottom.withClockAsUnit()
	above, topErr := top.Floats()
	below, bottomErr := bottom.Floats()
	if topErr != nil || bottomErr != nil {
		return top, bottom, ""
	}

	unit, name := cmp.Or(top.Unit, bottom.Unit), say.Quote(top.Name)
	switch {
	case top.Unit == "" || bottom.Unit == "":
		note = fmt.Sprintf("Column %s is in %s in one source and has no unit in the other; "+
			"check that both are in %[2]s.", name, unit)
	case top.Unit != bottom.Unit:
		for row, x := range below {
			below[row] = bottom.Unit.Convert(x, unit)
		}
		note = fmt.Sprintf("Column %s is in %s in one source and in %s in the other, and holds %[2]s.",
			name, unit, bottom.Unit)
	}

	asNumbers := func(c *Column, numbers []float64) *Column {
		return &Column{Name: c.Name, Label: c.Label, Kind: Numeric, Places: c.Places, Unit: unit, Numbers: numbers}
	}
	return asNumbers(top, above), asNumbers(bottom, below), note
}

// withClockAsUnit takes stored times for durations: SAS's are in seconds, and Excel's in days.
func (c *Column) withClockAsUnit() *Column {
	if c.Scale.Part != calendar.Clock {
		return c
	}

	other := *c
	other.Scale, other.Unit = calendar.Scale{}, calendar.Days
	if c.Scale == calendar.SASClock {
		other.Unit = calendar.Seconds
	}
	return &other
}
