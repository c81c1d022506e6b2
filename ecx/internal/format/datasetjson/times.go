package datasetjson

import (
	"regexp"
	"strconv"
	"time"
)

// This file turns ADaM's ISO 8601 values into SAS's numbers. It is stricter than calendar.Parse,
// since the standard allows one way of writing them, and it keeps fractions of a second.

var sasEpoch = time.Date(1960, time.January, 1, 0, 0, 0, 0, time.UTC).Unix()

// parseDate gives days since 1960.
func parseDate(text string) (days float64, ok bool) {
	const secondsInDay = 24 * 60 * 60

	day, err := time.Parse(time.DateOnly, text)
	return float64((day.Unix() - sasEpoch) / secondsInDay), err == nil
}

// dateTimeLayouts also take a fraction after the seconds.
var dateTimeLayouts = []string{"2006-01-02T15:04:05", time.RFC3339, "2006-01-02T15:04", "2006-01-02T15:04Z07:00"}

// parseDateTime gives seconds since 1960. A time with an offset becomes UTC.
func parseDateTime(text string) (seconds float64, ok bool) {
	for _, layout := range dateTimeLayouts {
		if moment, err := time.Parse(layout, text); err == nil {
			return float64(moment.Unix()-sasEpoch) + float64(moment.Nanosecond())/1e9, true
		}
	}
	return 0, false
}

// timePattern lets the hours pass 24, since SAS also keeps durations as times.
var timePattern = regexp.MustCompile(`^(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?Z?$`)

// parseTime gives seconds since midnight.
func parseTime(text string) (seconds float64, ok bool) {
	fields := timePattern.FindStringSubmatch(text)
	if fields == nil {
		return 0, false
	}

	for _, field := range fields[1:] {
		// Seconds that are left out give 0.
		x, _ := strconv.ParseFloat(field, 64)
		seconds = 60*seconds + x
	}
	return seconds, true
}
