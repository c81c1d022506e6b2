package calendar

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// shortYear matches what comes before a year of two digits, that year, and any time of day after it.
var shortYear = regexp.MustCompile(
	`^(\d\d?[-/.]\d\d?[-/.]|\d\d?[-/ ]?[A-Za-z]{3,9}[-/ ]?|[A-Za-z]{3,9}\.? \d\d?,? )(\d\d)([T :].*)?$`)

// AnyCentury serves to test whether a text is a date. It has 29 February in the year 00.
const AnyCentury = 2000

// CheckCentury refuses a first year such as 20 or 21. Zero states none.
func CheckCentury(first int) error {
	if first == 0 || (first >= 1800 && first <= 2100) {
		return nil
	}
	return fmt.Errorf("the century (ReadOptions.Century, --century) is %d; give the first of the hundred years "+
		"in which the dates fall, from 1800 to 2100, such as 2000, or 1950 for 1950 to 2049", first)
}

// WithCentury writes out a year of two digits, as one of the hundred years that start with first.
// Any other text stays as it is, as does all text if first is 0.
func WithCentury(text string, first int) string {
	if first == 0 || startsWithYear(text) {
		return text
	}
	m := shortYear.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return text
	}

	return m[1] + fullYear(m[2], first) + m[3]
}

// startsWithYear is a quick test for ISO 8601, in which most dates are written.
func startsWithYear(text string) bool {
	return len(text) > 4 && strings.Trim(text[:4], "0123456789") == ""
}

func fullYear(digits string, first int) string {
	return strconv.Itoa(first + (whole(digits)-first%100+100)%100)
}

// numberedSection is such as 1.2.10, which is seldom a date.
var numberedSection = regexp.MustCompile(`^(\d\.\d\d?|\d\d\.\d)\.\d\d$`)

// LacksCentury reports whether a text is a date but for the first two digits of its year.
func LacksCentury(text string) bool {
	full := WithCentury(text, AnyCentury)
	return full != text && IsDate(full) && !numberedSection.MatchString(text)
}

var threePairs = regexp.MustCompile(`^(\d\d)([-/.]\d\d[-/.]\d\d(?:[T :].*)?)$`)

// ParseShortYearFirst reads 20-03-04 as 4 March, in one of the hundred years that start with first.
func ParseShortYearFirst(text string, first int) (days float64, ok bool) {
	m := threePairs.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}

	days, _, ok = Parse(fullYear(m[1], first)+m[2], DayFirst)
	return days, ok
}
