package xpt

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// The SAS formats that show a number as a date, as a date and time, and as a time.
var (
	dateFormats = []string{
		"DATE", "DDMMYY", "MMDDYY", "YYMMDD", "YYMMDDD", "YYMMDDN", "YYMMDDS", "MMDDYYS", "DDMMYYS",
		"E8601DA", "B8601DA", "IS8601DA", "WEEKDATE", "WORDDATE", "MONYY",
	}
	dateTimeFormats = []string{"DATETIME", "DATEAMPM", "E8601DT", "B8601DT", "IS8601DT"}
	timeFormats     = []string{"TIME", "TOD", "HHMM", "TIMEAMPM", "E8601TM", "B8601TM", "IS8601TM"}
)

// Calendar returns the function that writes the variable's values in ISO 8601,
// or nil if its format is not that of a date or time.
func (v Variable) Calendar() func(float64) string {
	const secondsInDay = 24 * 60 * 60

	// A format may end in a width and decimals, as in DATETIME20.3.
	format := strings.ToUpper(strings.TrimRight(v.Format, "0123456789."))
	switch {
	case slices.Contains(dateFormats, format):
		return func(days float64) string { return moment(days * secondsInDay).Format(time.DateOnly) }
	case slices.Contains(dateTimeFormats, format):
		return func(seconds float64) string { return moment(seconds).Format(time.RFC3339) }
	case slices.Contains(timeFormats, format):
		return clock
	}
	return nil
}

// moment is the time some seconds after the start of 1960, from which SAS counts.
func moment(seconds float64) time.Time {
	epoch := time.Date(1960, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	return time.Unix(epoch+int64(math.Floor(seconds)), 0).UTC()
}

// clock writes seconds as hours, minutes and whole seconds. The hours may pass 24.
func clock(seconds float64) string {
	sign := ""
	if seconds < 0 {
		sign = "-"
	}

	s := int64(math.Abs(seconds))
	return fmt.Sprintf("%s%02d:%02d:%02d", sign, s/3600, s/60%60, s%60)
}
