package inspect

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
)

// This file finds what one column says of another: that its units differ, or that its times do not start at 0.

// severalUnits finds a column such as AVALU that gives one parameter more than one unit.
func (f columnSet) severalUnits() []Suspect {
	var found []Suspect
	for _, stated := range f {
		if !suspect.MayHoldUnits(stated.Name) || (stated.Kind == store.Numeric && stated.ValueLabels == nil) {
			continue
		}

		k := slices.IndexFunc(f, func(c *store.Column) bool {
			return c.Kind == store.Numeric && suspect.UnitsOf(stated.Name, c.Name)
		})
		if k < 0 {
			continue
		}
		if units := f.unitsByParameter(f[k], stated); units != nil {
			found = append(found, Suspect{
				Kind: "several-units", Columns: []string{f[k].Name, stated.Name},
				Place:  stated.Where(units.SecondRow()),
				Detail: "Column " + units.Describe(stated.Name, f[k].Name, stated.Where) + ".",
			})
		}
	}
	return found
}

// unitsByParameter gives the units of the first parameter that has several, or nil.
// In a long table, each parameter rightly has its own.
func (f columnSet) unitsByParameter(measure, stated *store.Column) *suspect.Units {
	var parameters []string
	var parameterOf []int32
	for _, c := range f {
		// PARAMCD comes before PARAM, which may have a name for each unit.
		if suspect.MayNameMeasures(c.Name) && (parameterOf == nil || strings.EqualFold(c.Name, "PARAMCD")) {
			parameters, parameterOf = c.Levels()
		}
	}
	if parameterOf == nil {
		parameters, parameterOf = []string{""}, make([]int32, stated.Len())
	}

	levels, codes := stated.Levels()
	levels = suspect.UnitsIn(stated.Name, stated.ValueLabels.ShowAll(levels))
	units := make([]suspect.Units, len(parameters))
	for row, code := range codes {
		if code != store.MissingLevel && parameterOf[row] != store.MissingLevel && !measure.Missing(row) {
			units[parameterOf[row]].Add(levels[code], row)
		}
	}

	for k := range units {
		if units[k].Several() {
			return &units[k]
		}
	}
	return nil
}

// mayBeFollowUp reports whether a column is named as a time to an event is, or is the AVAL of a CDISC ADTTE.
func (f columnSet) mayBeFollowUp(c *store.Column) bool {
	isFlag := func(other *store.Column) bool { return strings.EqualFold(other.Name, "CNSR") }
	return suspect.FollowUpColumn(c.Name) || (strings.EqualFold(c.Name, "AVAL") && slices.ContainsFunc(f, isFlag))
}

// delayedEntry finds Stata's _t0 and R's tstart, where some follow-up starts late. Other names may mean other things.
func (f columnSet) delayedEntry() []Suspect {
	for _, entry := range f {
		if !slices.Contains([]string{"_t0", "X_t0", "tstart"}, entry.Name) || entry.Kind != store.Numeric {
			continue
		}

		for _, exit := range f {
			if exit.Kind != store.Numeric || !suspect.EntryOf(entry.Name, exit.Name) {
				continue
			}
			if text, first := suspect.DelayedEntry(entry.Name, entry.Numbers, exit.Numbers, entry.Where); text != "" {
				return []Suspect{{
					Kind: "delayed-entry", Columns: []string{entry.Name, exit.Name}, Place: entry.Where(first),
					Detail: "Column " + text + ".",
				}}
			}
		}
	}
	return nil
}
