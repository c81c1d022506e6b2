package calendar

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// An Order says how to read a date such as 03/04/2020.
type Order int

// The orders.
const (
	DayFirst Order = iota
	MonthFirst
	// StatedMonthFirst holds for a date with points too.
	StatedMonthFirst
)

// The ways of writing a date, each with a year of four digits. Anything after the date is in the last group.
var (
	yearFirst = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(.*)$`)
	yearLast  = regexp.MustCompile(`^(\d\d?)([-/.])(\d\d?)[-/.](\d{4})(.*)$`)
	// namedMonth is such as SAS's 01JUN2019, and monthNameFirst such as June 1, 2019.
	namedMonth     = regexp.MustCompile(`^(\d\d?)[-/ ]?([A-Za-z]{3,9})[-/ ]?(\d{4})(.*)$`)
	monthNameFirst = regexp.MustCompile(`^([A-Za-z]{3,9})\.? (\d\d?),? (\d{4})(.*)$`)

	timeOfDay = regexp.MustCompile(
		`^[T :](\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?([AaPp][Mm])?(?:Z| UTC|([-+])(\d\d):?(\d\d)?)?$`)
)

// Parse reads a date, or a date and time, as days since 1970. The order matters only where the year is last.
// By custom 03.04.2020 has the day first, unless the user states otherwise. A time with an offset becomes UTC.
func Parse(text string, order Order) (days float64, part Part, ok bool) {
	year, month, day, rest := split(strings.TrimSpace(text), order)
	if month < 1 || month > 12 || day < 1 {
		return 0, "", false
	}
	days = DayOf(year, time.Month(month), day)
	if days >= DayOf(year, time.Month(month+1), 1) {
		return 0, "", false
	}
	if rest == "" {
		return days, Date, true
	}

	seconds, ok := parseTimeOfDay(rest)
	return (days*secondsInDay + seconds) / secondsInDay, DateTime, ok
}

// split finds a date's fields. The month is 0 if the text is none.
func split(text string, order Order) (year, month, day int, rest string) {
	const shortest, longest = len("1.1.2020"), 48
	if len(text) < shortest || len(text) > longest {
		return 0, 0, 0, ""
	}

	if m := yearFirst.FindStringSubmatch(text); m != nil {
		return whole(m[1]), whole(m[2]), whole(m[3]), m[4]
	}
	if m := yearLast.FindStringSubmatch(text); m != nil {
		if order == StatedMonthFirst || (order == MonthFirst && m[2] != ".") {
			return whole(m[4]), whole(m[1]), whole(m[3]), m[5]
		}
		return whole(m[4]), whole(m[3]), whole(m[1]), m[5]
	}
	if m := namedMonth.FindStringSubmatch(text); m != nil {
		return whole(m[3]), monthNamed(m[2]), whole(m[1]), m[4]
	}
	if m := monthNameFirst.FindStringSubmatch(text); m != nil {
		return whole(m[3]), monthNamed(m[1]), whole(m[2]), m[4]
	}
	return 0, 0, 0, ""
}

// whole reads digits that a pattern has matched. None give 0.
func whole(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNamed is the number of the month whose English name starts so, or 0.
func monthNamed(name string) int {
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(name)) {
			return int(month)
		}
	}
	return 0
}

// parseTimeOfDay reads what follows a date, as seconds from the start of that day in UTC.
func parseTimeOfDay(text string) (seconds float64, ok bool) {
	m := timeOfDay.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}

	hour, minute := whole(m[1]), whole(m[2])
	second, _ := strconv.ParseFloat(m[3], 64) // which gives 0 if there are no seconds
	if hour > 24 || minute > 59 || second >= 61 || (m[4] != "" && hour > 12) {
		return 0, false
	}
	switch strings.ToUpper(m[4]) {
	case "AM":
		hour %= 12
	case "PM":
		hour = hour%12 + 12
	}

	offset := 60*whole(m[6]) + whole(m[7])
	if m[5] == "-" {
		offset = -offset
	}
	return float64(60*(60*hour+minute-offset)) + second, true
}

// IsDate reports whether text is a date in either order.
func IsDate(text string) bool {
	_, _, ok := ParseAs(text, "")
	return ok
}

// IsAmbiguous reports whether text is two different dates in the two orders.
func IsAmbiguous(text string) bool {
	dayFirst, _, isDayFirst := Parse(text, DayFirst)
	monthFirst, _, isMonthFirst := Parse(text, MonthFirst)
	return isDayFirst && isMonthFirst && dayFirst != monthFirst
}

// ParseAs is Parse in the order that a user states, "dmy" or "mdy". With none it takes
// whichever makes a date, so the caller must first ask whether the text [IsAmbiguous].
func ParseAs(text, order string) (days float64, part Part, ok bool) {
	if order == "mdy" {
		return Parse(text, StatedMonthFirst)
	}
	if days, part, ok = Parse(text, DayFirst); ok || order == "dmy" {
		return days, part, ok
	}
	return Parse(text, MonthFirst)
}
