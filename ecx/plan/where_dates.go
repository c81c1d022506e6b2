package plan

import (
	"cmp"
	"fmt"
	"math"
	"regexp"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file holds what --where does with dates.

// parseDate reads a value that looks like a date, in the order of --date-order or else the only one possible.
func parseDate(value, order string) (days float64, part calendar.Part, err error) {
	if order == "" && calendar.IsAmbiguous(value) {
		dayFirst, _, _ := calendar.Parse(value, calendar.DayFirst)
		monthFirst, _, _ := calendar.Parse(value, calendar.MonthFirst)
		return 0, "", fault.Options(
			"%q could be %s or %s; write it in one of those ways, or give --date-order dmy or mdy",
			value, calendar.ISO(dayFirst), calendar.ISO(monthFirst))
	}

	days, part, ok := calendar.ParseAs(value, order)
	if !ok {
		return 0, "", fault.Options("%q is no date under --date-order %s; write it as in 2019-06-30", value, order)
	}
	return days, part, nil
}

// dateTest compares a column with a date. Unless both have a time of day, they are compared by their days.
func (r *rule) dateTest(file string, column *frame.Column, value string) (rowTest, error) {
	days, part, err := parseDate(value, r.dateOrder)
	if err != nil {
		return nil, err
	}

	if row := firstValue(column); row >= 0 && column.Kind() == frame.Numeric && !column.IsDate() {
		return nil, fmt.Errorf("column %s of %s holds values such as %s, which are not dates; "+
			"give it a date format in the file, or compare it with a number",
			say.Quote(column.Name()), file, column.Text(row))
	}

	if part == calendar.DateTime && hasTimes(column) {
		// Files count time in different units, so one moment may differ in its last bits.
		moment := func(days float64) float64 { return math.Round(days * 24 * 60 * 60 * 1000) }
		return func(row frame.Row) bool { return r.compare(moment(float64(row.Date(r.column))), moment(days)) }, nil
	}
	return func(row frame.Row) bool {
		return r.compare(math.Floor(float64(row.Date(r.column))), math.Floor(days))
	}, nil
}

// shortYearTest is [rule.dateTest] for a date whose year has two digits.
func (r *rule) shortYearTest(file string, column *frame.Column, value string) (rowTest, error) {
	if r.century == 0 {
		return nil, fault.Options("the year of %q has two digits; write the date as in 2019-06-30", value)
	}
	if _, fits := calendar.ParseShortYearFirst(value, r.century); fits && r.dateOrder == "" {
		return nil, fault.Options("the year of %q could be first or last; write the date as in 2019-06-30", value)
	}
	return r.dateTest(file, column, calendar.WithCentury(value, r.century))
}

// firstValue is the first row that is not missing, or -1.
func firstValue(column *frame.Column) int {
	for row := range column.Len() {
		if !column.Missing(row) {
			return row
		}
	}
	return -1
}

// hasTimes reports whether any of a column's dates has a time other than midnight.
func hasTimes(column *frame.Column) bool {
	for row := range column.Len() {
		date, err := column.Date(row)
		if err != nil {
			return false // the filter will name the cell
		}
		if float64(date) > math.Floor(float64(date)) {
			return true
		}
	}
	return false
}

// A numberedDay is the date that a plain number stands for in a file.
type numberedDay struct {
	file string
	date frame.Date
}

// calendarDigits is a year, alone or with the digits of a month and of a day.
var calendarDigits = regexp.MustCompile(`^((?:19|20)\d\d)(?:(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?)?$`)

// checkNumberedDay lets a plain number stand for a date as SAS or Excel counts them,
// unless it was probably meant otherwise or would mean another day in another file.
func (r *rule) checkNumberedDay(file string, column *frame.Column, number float64) error {
	text, name := say.Exact(number), say.Quote(column.Name())
	if m := calendarDigits.FindStringSubmatch(text); m != nil {
		return fmt.Errorf("column %s of %s holds dates, and %s would be taken as a count of days or seconds; "+
			"write a whole date, such as %s-%s-%s", name, file, text, m[1], cmp.Or(m[2], "01"), cmp.Or(m[3], "01"))
	}
	if firstValue(column) < 0 {
		return nil
	}

	scale, counted := scaleOf(column)
	if !counted {
		return fmt.Errorf("column %s of %s holds dates, and %s is none; write a date, such as 2019-06-30",
			name, file, text)
	}

	here := numberedDay{file: file, date: frame.Date(scale.Days(number))}
	first, seen := r.numberedDays[text]
	switch {
	case here.date.String() == "": // a number so large is no date in any file
	case !seen:
		r.numberedDays[text] = here
	case first.date != here.date:
		return fmt.Errorf("%s is %s in %s but %s in %s, since they count dates differently; write the date itself",
			text, first.date, first.file, here.date, here.file)
	}
	return nil
}

// scaleOf finds how a column's numbers count its dates. Dates that the file held as text have no such scale.
func scaleOf(column *frame.Column) (scale calendar.Scale, counted bool) {
	fits := func(scale calendar.Scale) bool {
		for row := range column.Len() {
			// A numeric column of dates gives no errors.
			number, _ := column.Float(row)
			date, _ := column.Date(row)
			if math.Abs(scale.Days(number)-float64(date)) >= 1 {
				return false
			}
		}
		return true
	}

	for _, scale := range []calendar.Scale{
		calendar.SASDate, calendar.SASDateTime,
		calendar.Excel(calendar.DateTime, false), calendar.Excel(calendar.DateTime, true),
	} {
		if column.Kind() == frame.Numeric && fits(scale) {
			return scale, true
		}
	}
	return calendar.Scale{}, false
}
