package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Date counts days from the start of 1970, as R's dates do, with any time of day as a fraction.
// It is the same from every format. Dates compare with < and ==, and their difference is in days.
// A missing one is NaN, with which every comparison but != is false.
type Date float64

// NewDate is the start of a day.
func NewDate(year int, month time.Month, day int) Date { return Date(calendar.DayOf(year, month, day)) }

// String writes the date in ISO 8601, or "" if it is missing.
func (d Date) String() string { return calendar.ISO(float64(d)) }

// IsDate reports whether the column holds dates, with or without a time of day.
// Its [Column.Kind] says only how the file stored them: as numbers or as text.
func (c *Column) IsDate() bool { return c.scale.HasDate() || c.written != nil }

// Date is a row's value as a date, or NaN if it is missing. The error names a cell that is not one.
func (c *Column) Date(row int) (Date, error) {
	switch {
	case c.Missing(row):
		return Date(math.NaN()), nil
	case c.scale.HasDate():
		return Date(c.scale.Days(c.numbers[row])), nil
	case c.written != nil && c.written.doubt != nil:
		return 0, c.written.doubt
	case c.written != nil && !math.IsNaN(c.written.days[row]):
		return Date(c.written.days[row]), nil
	}

	return 0, fmt.Errorf("%s: column %s holds %s, which is not a date; write it as in 2019-06-30, "+
		"with the whole year, or list the value as missing (ReadOptions.MissingIn, --na)",
		c.Where(row), say.Quote(c.name), say.Quote(c.Text(row)))
}

// writtenDates is what the texts of a column mean as dates.
type writtenDates struct {
	part calendar.Part
	// days has each row's date, or NaN if it is missing or is not one.
	days []float64
	// doubt is set if nothing shows whether the day or the month comes first.
	doubt error
}

// take gives the dates of some rows. Nil stays nil.
func (w *writtenDates) take(rows []int) *writtenDates {
	if w == nil {
		return nil
	}
	return &writtenDates{part: w.part, days: pick(w.days, rows, math.NaN()), doubt: w.doubt}
}

// numbering is the scale of [Column.Float].
func (c *Column) numbering() calendar.Scale {
	switch {
	case c.written == nil:
		return c.scale
	case c.serials.HasDate():
		return c.serials
	case c.written.part == calendar.DateTime:
		return calendar.SASDateTime
	}
	return calendar.SASDate
}

// findDates reads a new text column as dates, if most of its different values are.
// The order is that of [ReadOptions.DateOrder].
func (c *Column) findDates(order string) {
	if c.kind != Text || !startsWithDates(c.levels) {
		return
	}

	// The order that makes dates of more values is the right one. If the two tie, they may still agree.
	dayFirst := readLevelsAsDates(c.levels, calendar.DayFirst)
	monthFirst := readLevelsAsDates(c.levels, calendar.MonthFirst)
	chosen := dayFirst
	if order == "mdy" || (order == "" && monthFirst.count > dayFirst.count) {
		chosen = monthFirst
	}
	if 2*max(dayFirst.count, monthFirst.count) <= len(c.levels) {
		return
	}
	bothOrders := dayFirst.count == monthFirst.count || (dayFirst.alone(monthFirst) && monthFirst.alone(dayFirst))

	c.written = &writtenDates{part: cmp.Or(chosen.part, calendar.Date), days: make([]float64, c.Len())}
	for row, code := range c.codes {
		if code == missingLevel {
			c.written.days[row] = math.NaN()
			continue
		}

		c.written.days[row] = chosen.days[code]
		differs := math.Abs(dayFirst.days[code]-monthFirst.days[code]) > 0
		if order == "" && bothOrders && differs && c.written.doubt == nil {
			c.written.doubt = fmt.Errorf("%s: %s in column %s is ambiguous, as the day or the month could be first; "+
				"write the dates as in 2019-06-30, or state the order (ReadOptions.DateOrder, --date-order)",
				c.Where(row), say.Quote(c.Text(row)), say.Quote(c.name))
		}
	}
}

// startsWithDates is a quick test that spares a column of ids or names the full one.
func startsWithDates(levels []string) bool {
	const tried = 20
	return slices.ContainsFunc(levels[:min(len(levels), tried)], calendar.IsDate)
}

// levelDates is a column's levels read as dates in one order, with NaN for those that are none.
type levelDates struct {
	days  []float64
	count int
	part  calendar.Part
}

func readLevelsAsDates(levels []string, order calendar.Order) levelDates {
	l := levelDates{days: make([]float64, len(levels))}
	for code, level := range levels {
		days, part, ok := calendar.Parse(level, order)
		if !ok {
			l.days[code] = math.NaN()
			continue
		}

		l.days[code] = days
		l.count++
		if l.part != calendar.DateTime {
			l.part = part
		}
	}
	return l
}

// alone reports whether some level is a date in this order, and not in the other.
func (l levelDates) alone(other levelDates) bool {
	for code, days := range l.days {
		if !math.IsNaN(days) && math.IsNaN(other.days[code]) {
			return true
		}
	}
	return false
}
