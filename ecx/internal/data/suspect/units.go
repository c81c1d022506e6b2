package suspect

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// cdiscUnits gives the column of units for those of CDISC's columns whose names do not just gain a U.
var cdiscUnits = map[string]string{"chg": "avalu", "base": "avalu"}

// MayHoldUnits is a quick test that a column could be one for which [UnitsOf] is true.
func MayHoldUnits(name string) bool {
	name = strings.ToLower(name)
	return name == "param" || strings.HasSuffix(name, "u") ||
		strings.Contains(name, "unit") || strings.Contains(name, "uom")
}

// UnitsOf reports whether a column's name says that it has the units of another, as AVALU has of AVAL and of CHG,
// LBSTRESU of LBSTRESN, and time_unit of time. PARAM may have those of AVAL; see [UnitsIn].
func UnitsOf(name, measure string) bool {
	name, measure = fold.Skeleton(name), fold.Skeleton(measure)
	if measure == "" {
		return false
	}
	if name == "param" {
		return measure == "aval"
	}
	if domain, isResult := strings.CutSuffix(measure, "stresn"); isResult {
		return name == domain+"stresu"
	}

	isNamed := func(word string) bool { return name == measure+word || name == word+measure }
	return name == cdiscUnits[measure] || name == measure+"u" ||
		slices.ContainsFunc([]string{"unit", "units", "uom"}, isNamed)
}

// UnitsIn gives the unit that each level of such a column states, or "". That is the level itself, except in PARAM,
// where it is a unit of time in closing brackets, as in "Overall Survival (days)". Other brackets may hold anything.
func UnitsIn(name string, levels []string) []string {
	if fold.Skeleton(name) != "param" {
		return levels
	}

	units := make([]string, len(levels))
	for k, level := range levels {
		if unit := strings.Trim(level[strings.LastIndexAny(level, "([")+1:], ")] "); timeUnit(unit) != "" {
			units[k] = unit
		}
	}
	return units
}

// UnitsAlone reports whether a column's name is "unit" or the like. It does not say of what, and may mean a ward.
func UnitsAlone(name string) bool {
	return slices.Contains([]string{"unit", "units", "timeunit", "timeunits"}, fold.Skeleton(name))
}

var measureName = regexp.MustCompile(`^(test(name|code)?|analyte|measure(ment)?|variable|endpoint|item|name)$`)

// MayNameMeasures is [ParameterColumn], with the looser names that a long table of measurements may use.
func MayNameMeasures(name string) bool {
	return ParameterColumn(name) || measureName.MatchString(fold.Skeleton(name))
}

// shortUnits are the abbreviations that a label may have, less any plural s. They are too loose for reading a cell.
var shortUnits = map[string]string{
	"h": "hour", "hr": "hour", "d": "day", "w": "week", "wk": "week",
	"mo": "month", "mon": "month", "mth": "month", "y": "year", "yr": "year",
}

func timeUnit(unit string) calendar.Unit {
	word := fold.Skeleton(unit)
	return calendar.UnitNamed(cmp.Or(shortUnits[strings.TrimSuffix(word, "s")], word))
}

// sameUnits gives one spelling for the laboratory's units that are equal, once they are reduced as in unitKey.
var sameUnits = map[string]string{
	"109l": "gil", "10e9l": "gil", "103ul": "gil", "10e3ul": "gil", "thouul": "gil", "kul": "gil",
	"1012l": "til", "10e12l": "til", "106ul": "til", "10e6ul": "til", "millul": "til",
	"iul": "ul", "ngml": "ugl", "pgml": "ngl", "ugml": "mgl", "mgml": "gl", "uiuml": "miul",
	"percent": "", "pct": "", "kilogram": "kg", "pound": "lb",
}

var unitSpellings = strings.NewReplacer("μ", "u", "mcg", "ug", "mm3", "ul", "cells", "", "x10", "10")

// unitKey is shared by the spellings of one unit.
func unitKey(unit string) string {
	if time := timeUnit(unit); time != "" {
		return string(time)
	}
	key := strings.TrimSuffix(unitSpellings.Replace(fold.Skeleton(unit)), "s")
	if same, known := sameUnits[key]; known {
		return same
	}
	return key
}

// Units counts the units that some rows state. The zero value has none.
type Units struct {
	found []unitCount
	// places gives each spelling's place in found.
	places map[string]int
}

type unitCount struct {
	spelling, key  string
	rows, firstRow int
}

// Add counts a row. A unit that is blank, or stated to be unknown, is none.
func (u *Units) Add(spelling string, row int) {
	const mostUnits = 20

	k, seen := u.places[spelling]
	if !seen {
		key := unitKey(spelling)
		k = slices.IndexFunc(u.found, func(c unitCount) bool { return c.key == key })
		if k < 0 && len(u.found) < mostUnits && spelling != "" && !LabelMeansMissing(spelling) {
			k, u.found = len(u.found), append(u.found, unitCount{spelling: spelling, key: key, firstRow: row})
		}
		if u.places == nil {
			u.places = map[string]int{}
		}
		u.places[spelling] = k
	}
	if k >= 0 {
		u.found[k].rows++
	}
}

// Several reports whether there is more than one unit.
func (u *Units) Several() bool { return len(u.found) > 1 }

// OfTime reports whether all are units of time, which are known well enough to be sure that they differ.
func (u *Units) OfTime() bool {
	return !slices.ContainsFunc(u.found, func(c unitCount) bool { return timeUnit(c.spelling) == "" })
}

// SecondRow is the first row that has the second of several units.
func (u *Units) SecondRow() int { return u.found[1].firstRow }

// Describe names several units and the remedy, for a sentence that starts with "Column".
func (u *Units) Describe(column, measure string, where func(row int) string) string {
	var counts []string
	for _, c := range u.found {
		counts = append(counts, say.Quote(c.spelling)+" in "+say.Count(c.rows, "row"))
	}
	return fmt.Sprintf("%s says that %s is in several units: %s, as at %s. Convert the values to one unit, "+
		"and correct %[1]s to match", say.Quote(column), say.Quote(measure), strings.Join(counts, " and "),
		where(u.SecondRow()))
}
