package calendar

import (
	"regexp"
	"strconv"
	"strings"
)

// A Unit is that of a duration, in the plural.
type Unit string

// The units in which files store durations.
const (
	Seconds Unit = "seconds"
	Days    Unit = "days"
)

// secondsIn has the usual lengths of a month and a year: 30.4375 and 365.25 days.
var secondsIn = map[Unit]float64{
	Seconds: 1, "minutes": 60, "hours": 3600, Days: secondsInDay, "weeks": 7 * secondsInDay,
	"months": 30.4375 * secondsInDay, "years": 365.25 * secondsInDay,
}

// Convert restates a duration in another unit.
func (u Unit) Convert(x float64, to Unit) float64 { return x * secondsIn[u] / secondsIn[to] }

// UnitNamed takes a unit in the singular or the plural, and R's secs and mins. It gives "" for any other word.
func UnitNamed(word string) Unit {
	switch unit := Unit(strings.TrimSuffix(strings.ToLower(word), "s") + "s"); {
	case unit == "secs":
		return Seconds
	case unit == "mins":
		return "minutes"
	case secondsIn[unit] > 0:
		return unit
	}
	return ""
}

// duration matches R's 3.5 weeks, pandas' -1 days +23:00:00, and Python's 1 day, 6:00:00.
var duration = regexp.MustCompile(
	`^(-?\d+(?:\.\d+)?(?:e[-+]\d+)?) +([A-Za-z]{3,7})(?:,? \+?(\d\d?):(\d\d):(\d\d(?:\.\d+)?))?$`)

// isoDays matches ISO 8601's P795D, and pandas' P795DT12H0M0S, in the same groups.
var isoDays = regexp.MustCompile(`^P(\d+(?:\.\d+)?)(D)(?:T(?:(\d\d?)H)?(?:(\d\d?)M)?(?:(\d\d?(?:\.\d+)?)S)?)?$`)

// ParseDuration reads a number with its unit of time, or gives the unit "".
func ParseDuration(text string) (x float64, unit Unit) {
	m := duration.FindStringSubmatch(text)
	if m != nil {
		unit = UnitNamed(m[2])
	} else if m = isoDays.FindStringSubmatch(text); m != nil {
		unit = Days
	}
	if unit == "" {
		return 0, ""
	}

	// The pattern lets only numbers through, and seconds that are left out give 0.
	x, _ = strconv.ParseFloat(m[1], 64)
	seconds, _ := strconv.ParseFloat(m[5], 64)
	seconds += float64(60 * (60*whole(m[3]) + whole(m[4])))
	return x + seconds/secondsIn[unit], unit
}
