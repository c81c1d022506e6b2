package store

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// IsDate reports whether the column holds dates. See frame.Column.IsDate.
func (c *Column) IsDate() bool { return c.Scale.HasDate() || c.Written != nil }

// Date is a row's value as a date, or NaN if it is missing. The error names a cell that is not one.
func (c *Column) Date(row int) (float64, error) {
	switch {
	case c.Missing(row):
		return math.NaN(), nil
	case c.Scale.HasDate():
		return c.Scale.Days(c.Numbers[row]), nil
	case c.Written != nil && c.Written.Doubt != nil:
		return 0, c.Written.Doubt
	case c.Written != nil && !math.IsNaN(c.Written.Days[row]):
		return c.Written.Days[row], nil
	}

	return 0, fmt.Errorf("%s: column %s holds %s, which is not a date; write it as in 2019-06-30, "+
		"with the whole year, or list the value as missing (ReadOptions.MissingIn, --na)",
		c.Where(row), say.Quote(c.Name), say.Quote(c.Text(row)))
}

// WrittenDates is what the texts of a column mean as dates.
type WrittenDates struct {
	Part calendar.Part
	// Days has each row's date, or NaN if it is missing or is not one.
	Days []float64
	// Doubt is set if nothing shows whether the day or the month comes first.
	Doubt error
}

// take gives the dates of some rows. Nil stays nil.
func (w *WrittenDates) take(rows []int) *WrittenDates {
	if w == nil {
		return nil
	}
	return &WrittenDates{Part: w.Part, Days: pick(w.Days, rows, math.NaN()), Doubt: w.Doubt}
}

// numbering is the scale of [Column.Float].
func (c *Column) numbering() calendar.Scale {
	switch {
	case c.Written == nil:
		return c.Scale
	case c.Serials.HasDate():
		return c.Serials
	case c.Written.Part == calendar.DateTime:
		return calendar.SASDateTime
	}
	return calendar.SASDate
}

// FindDates reads a new text column as dates, if most of its different values are.
// The order is that of ReadOptions.DateOrder.
func (c *Column) FindDates(order string) {
	if c.Kind != Text || !startsWithDates(c.Texts) {
		return
	}

	// The order that makes dates of more values is the right one. If the two tie, they may still agree.
	dayFirst := readLevelsAsDates(c.Texts, calendar.DayFirst)
	monthFirst := readLevelsAsDates(c.Texts, calendar.MonthFirst)
	chosen := dayFirst
	if order == "mdy" || (order == "" && monthFirst.count > dayFirst.count) {
		chosen = monthFirst
	}
	if 2*max(dayFirst.count, monthFirst.count) <= len(c.Texts) {
		return
	}
	bothOrders := dayFirst.count == monthFirst.count || (dayFirst.alone(monthFirst) && monthFirst.alone(dayFirst))

	c.Written = &WrittenDates{Part: cmp.Or(chosen.part, calendar.Date), Days: make([]float64, c.Len())}
	for row, code := range c.Codes {
		if code == MissingLevel {
			c.Written.Days[row] = math.NaN()
			continue
		}

		c.Written.Days[row] = chosen.days[code]
		differs := math.Abs(dayFirst.days[code]-monthFirst.days[code]) > 0
		if order == "" && bothOrders && differs && c.Written.Doubt == nil {
			c.Written.Doubt = fmt.Errorf("%s: %s in column %s is ambiguous, as the day or the month could be first; "+
				"write the dates as in 2019-06-30, or state the order (ReadOptions.DateOrder, --date-order)",
				c.Where(row), say.Quote(c.Text(row)), say.Quote(c.Name))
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
