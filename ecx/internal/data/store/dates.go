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
	case c.Writing.ShortYear == "" && calendar.LacksCentury(c.Text(row)):
		return 0, fmt.Errorf("%s: column %s holds %s, whose year has two digits; state the first of the hundred "+
			"years in which the dates fall (ReadOptions.Century, --century), such as 2000, or 1950 for 1950 to 2049",
			c.Where(row), say.Quote(c.Name), say.Quote(c.Text(row)))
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
// The order and the century are those of ReadOptions.
func (c *Column) FindDates(order string, century int) {
	if c.Kind != Text || !startsWithDates(c.Texts, century) {
		return
	}

	full := make([]string, len(c.Texts))
	for code, text := range c.Texts {
		full[code] = calendar.WithCentury(text, century)
	}

	// The order that makes dates of more values is the right one. If the two tie, they may still agree.
	monthOrder := calendar.MonthFirst
	if order == "mdy" {
		monthOrder = calendar.StatedMonthFirst
	}
	dayFirst, monthFirst := readLevelsAsDates(full, calendar.DayFirst), readLevelsAsDates(full, monthOrder)
	chosen := dayFirst
	if order == "mdy" || (order == "" && monthFirst.count > dayFirst.count) {
		chosen = monthFirst
	}
	if 2*max(dayFirst.count, monthFirst.count) <= len(c.Texts) {
		return
	}
	bothOrders := dayFirst.count == monthFirst.count || (dayFirst.alone(monthFirst) && monthFirst.alone(dayFirst))

	for code, text := range c.Texts {
		if !math.IsNaN(chosen.days[code]) {
			c.Writing.Add(text, full[code], chosen.days[code])
		}
	}
	yearMayBeFirst := order == "" && c.Writing.ShortYear != "" && fitsYearFirst(c.Texts, chosen.days, century)

	c.Written = &WrittenDates{Part: cmp.Or(chosen.part, calendar.Date), Days: make([]float64, c.Len())}
	for row, code := range c.Codes {
		if code == MissingLevel {
			c.Written.Days[row] = math.NaN()
			continue
		}

		c.Written.Days[row] = chosen.days[code]
		differs := math.Abs(dayFirst.days[code]-monthFirst.days[code]) > 0
		switch {
		case order != "" || c.Written.Doubt != nil:
		case yearMayBeFirst:
			c.Written.Doubt = fmt.Errorf("%s: %s in column %s is ambiguous, as the year could be first; write the "+
				"dates as in 2019-06-30 or, if the year is last, state the order (ReadOptions.DateOrder, --date-order)",
				c.Where(row), say.Quote(c.Text(row)), say.Quote(c.Name))
		case bothOrders && differs:
			c.Written.Doubt = fmt.Errorf("%s: %s in column %s is ambiguous, as the day or the month could be first; "+
				"write the dates as in 2019-06-30, or state the order (ReadOptions.DateOrder, --date-order)",
				c.Where(row), say.Quote(c.Text(row)), say.Quote(c.Name))
		}
	}
}

// fitsYearFirst reports whether dates such as 20-03-14 lie closer together with the year first than as they were read.
func fitsYearFirst(levels []string, days []float64, century int) bool {
	var asRead, yearFirst []float64
	for code, level := range levels {
		if math.IsNaN(days[code]) {
			continue
		}
		other, ok := calendar.ParseShortYearFirst(level, century)
		if !ok {
			return false
		}
		asRead, yearFirst = append(asRead, days[code]), append(yearFirst, other)
	}
	return slices.Max(yearFirst)-slices.Min(yearFirst) < slices.Max(asRead)-slices.Min(asRead)
}

// levelsTried is the number of a column's levels that a quick test looks at.
const levelsTried = 20

// startsWithDates is a quick test that spares a column of ids or names the full one.
func startsWithDates(levels []string, century int) bool {
	return slices.ContainsFunc(levels[:min(len(levels), levelsTried)], func(level string) bool {
		full := calendar.WithCentury(level, century)
		_, _, isMonthFirst := calendar.Parse(full, calendar.StatedMonthFirst)
		return isMonthFirst || calendar.IsDate(full)
	})
}

// LacksCentury reports whether most of a column's first values are dates with a short year, which were not read.
func (c *Column) LacksCentury() bool {
	first := c.Texts[:min(len(c.Texts), levelsTried)]
	short := slices.DeleteFunc(slices.Clone(first), func(level string) bool { return !calendar.LacksCentury(level) })
	return c.Writing.ShortYear == "" && 2*len(short) > len(first)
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
