// Package calendar turns the ways in which files store and write dates into one:
// days since the start of 1970, with the time of day as a fraction.
package calendar

import (
	"fmt"
	"math"
	"time"
)

const secondsInDay = 24 * 60 * 60

// A Part is what a value tells of time.
type Part string

// The parts. The zero Part is that of an ordinary number.
const (
	Date     Part = "date"
	DateTime Part = "datetime"
	// Clock is a time of day or a duration, and has no date.
	Clock Part = "time"
)

// A Scale says how a file's numbers stand for dates or times. The zero Scale is that of ordinary numbers.
type Scale struct {
	Part Part
	// Epoch is the day that 0 stands for, and PerDay the number of units in a day.
	Epoch, PerDay float64
}

// sasEpoch is 1 January 1960, from which SAS and Stata count.
const sasEpoch = -3653

// SAS counts days for a date, and seconds for the rest. Every reader gives its
// dates on these scales, except that of Excel.
var (
	SASDate     = Scale{Part: Date, Epoch: sasEpoch, PerDay: 1}
	SASDateTime = Scale{Part: DateTime, Epoch: sasEpoch, PerDay: secondsInDay}
	SASClock    = Scale{Part: Clock, PerDay: secondsInDay}
)

// Excel is the scale of a workbook's serial numbers, which count days from 1904 or
// from 30 December 1899. The second is right from March 1900 on, since Excel takes 1900 for a leap year.
func Excel(part Part, from1904 bool) Scale {
	switch {
	case part == Clock:
		return Scale{Part: Clock, PerDay: 1}
	case from1904:
		return Scale{Part: part, Epoch: DayOf(1904, time.January, 1), PerDay: 1}
	}
	return Scale{Part: part, Epoch: DayOf(1899, time.December, 30), PerDay: 1}
}

// HasDate reports whether the numbers are dates, with or without a time of day.
func (s Scale) HasDate() bool { return s.Part == Date || s.Part == DateTime }

// Days is the date that x stands for. A date without a time is a whole day.
func (s Scale) Days(x float64) float64 {
	seconds := s.seconds(x)
	if s.Part == Date {
		return math.Floor(seconds / secondsInDay)
	}
	return seconds / secondsInDay
}

// Number is the inverse of Days.
func (s Scale) Number(days float64) float64 {
	return toMilliseconds((days-s.Epoch)*secondsInDay) / (secondsInDay / s.PerDay)
}

// seconds counts from the start of 1970, or of the day for a Clock.
func (s Scale) seconds(x float64) float64 {
	if s.PerDay == secondsInDay {
		return x + s.Epoch*secondsInDay
	}
	// As a fraction of a day, 10:10:10 may fall a hair short of it.
	return toMilliseconds((x/s.PerDay + s.Epoch) * secondsInDay)
}

func toMilliseconds(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }

// Text writes x in ISO 8601, to the whole second. It gives "" for an
// ordinary number, and for one so large that it can be no date.
func (s Scale) Text(x float64) string {
	const farthest = 1e13 // seconds: some 300,000 years

	seconds := s.seconds(x)
	if s.Part == "" || !(math.Abs(seconds) < farthest) {
		return ""
	}

	moment := time.Unix(int64(math.Floor(seconds)), 0).UTC()
	switch s.Part {
	case Date:
		return moment.Format(time.DateOnly)
	case DateTime:
		return moment.Format(time.RFC3339)
	}
	return clock(seconds)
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

// DayOf counts the days from the start of 1970 to a date.
func DayOf(year int, month time.Month, day int) float64 {
	return float64(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsInDay)
}

// ISO writes a count of days as a date, with its time of day if it has one.
func ISO(days float64) string {
	scale := Scale{Part: DateTime, PerDay: 1}
	if days == math.Floor(days) {
		scale.Part = Date
	}
	return scale.Text(days)
}
