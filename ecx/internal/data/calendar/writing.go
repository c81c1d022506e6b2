package calendar

import (
	"math"
	"regexp"
	"strings"
)

// A Writing records what had to be settled in reading some written dates.
type Writing struct {
	// NeedsOrder says that some date has its day and month as numbers, before its year.
	NeedsOrder bool
	// ShortYear is the first date whose year has two digits, and FullYear the day that it was read as.
	ShortYear, FullYear string
	// Moved is the first time whose offset from UTC puts it on another day there.
	Moved string
}

var endsInOffset = regexp.MustCompile(`^(.+[T ]\d\d?:\d\d[^-+]*)[-+]\d\d:?(\d\d)?$`)

// Add records a date as it was written, with its year in full, and as it was read.
func (w *Writing) Add(text, full string, days float64) {
	if w.ShortYear == "" && text != full {
		w.ShortYear, w.FullYear = text, ISO(days)
	}

	// Most dates are in ISO 8601 with no offset, and are spared the patterns.
	const dateLength = len("2019-06-30")
	if !w.NeedsOrder && strings.IndexAny(full, "-/.") <= len("30") {
		w.NeedsOrder = yearLast.MatchString(full)
	}
	if w.Moved != "" || len(full) <= dateLength || !strings.ContainsAny(full[dateLength:], "-+") {
		return
	}

	if m := endsInOffset.FindStringSubmatch(full); m != nil {
		isSameDay := func(order string) bool {
			local, _, ok := ParseAs(m[1], order)
			return ok && math.Floor(local) == math.Floor(days)
		}
		if !isSameDay("dmy") && !isSameDay("mdy") {
			w.Moved = text
		}
	}
}
