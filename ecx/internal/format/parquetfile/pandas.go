package parquetfile

import (
	"fmt"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
)

// This file reads what pandas stores in its own way: periods, and an index of evenly spaced numbers.

// periodMeaning is that of a count of periods since the one that starts 1970, such as of the type "period[M]".
// They are written as pandas shows them. It is nil for a period other than a year, quarter, month or day.
func periodMeaning(pandasType string) *meaning {
	const firstYear = 1970
	inYears := func(perYear int64, layout string) *meaning {
		return &meaning{isText: true, add: func(v value, to sink) error {
			part := (v.integer%perYear + perYear) % perYear
			to.Text(fmt.Appendf(nil, layout, firstYear+(v.integer-part)/perYear, part+1))
			return nil
		}}
	}

	// What follows a hyphen is the month that ends a fiscal year, as in Q-DEC.
	frequency, _, _ := strings.Cut(strings.TrimSuffix(strings.TrimPrefix(pandasType, "period["), "]"), "-")
	switch frequency {
	case "Y", "A":
		return &meaning{add: func(v value, to sink) error {
			to.Number(firstYear + float64(v.integer))
			return nil
		}}
	case "Q":
		return inYears(4, "%dQ%d")
	case "M":
		return inYears(12, "%d-%02d")
	case "D":
		return &meaning{add: addDate, scale: calendar.SASDate}
	}
	return nil
}

// A rangeIndex is an index that pandas records by its ends, and not as a column.
type rangeIndex struct {
	Kind, Name        string
	Start, Stop, Step int64
}

// fits reports whether the index has so many rows. A program that filters a file may leave its metadata as they were.
func (r rangeIndex) fits(rows int) bool {
	if r.Step == 0 {
		return false
	}
	steps := (float64(r.Stop) - float64(r.Start)) / float64(r.Step)
	return steps > float64(rows-1) && steps <= float64(rows)
}

func (r rangeIndex) column(rows int) storedColumn {
	return storedColumn{Name: r.Name, Read: func(to sink) error {
		for row := range int64(rows) {
			if err := addInteger(value{integer: r.Start + row*r.Step}, to); err != nil {
				return err
			}
		}
		return nil
	}}
}
