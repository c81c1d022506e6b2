package show

import (
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// visitSections has the tables of each of some results that has visits. One that several share, as
// an analysis and its sensitivity analyses do that of dropout, stands with the first under all their names.
func visitSections(results *trial.Results, some []*trial.Result) (sections []Section) {
	first, whose := map[string]*Table{}, map[*Table][]string{}
	for _, a := range some {
		s := Section{Part: VisitsPart, Of: a}
		for _, t := range statedVisitTables(results, a) {
			text := t.text()
			if first[text] == nil {
				first[text], s.Tables = t, append(s.Tables, t)
			}
			whose[first[text]] = append(whose[first[text]], a.Name)
		}
		if s.Tables != nil {
			sections = append(sections, s)
		}
	}

	for t, names := range whose {
		t.Title = strings.Join(names, ", ") + ": " + t.Title
	}
	return sections
}

// statedVisitTables are one of a trial's results at each visit, its b and its dropout, to the plan's decimals.
// There are none without visits.
func statedVisitTables(results *trial.Results, a *trial.Result) (tables []*Table) {
	if a.Data.Attendance == nil {
		return nil
	}

	s := statedFor(results, a)
	if reported := shown.ReportedVisits(a); len(reported) > 0 {
		effects := visitEffectsTable(reported, rounding{s.effect, s.p})
		effects.Warnings = nil // the trial's own list has them
		if !shown.IsSole(results, a) {
			effects.Notes[0] += " Nothing here is adjusted for the plan's other results."
		}
		tables = append(tables, effects)

		if b := visitBTable(a.Visits, rounding{s.mean, s.p}); b != nil {
			tables = append(tables, b)
		}
	}
	return append(tables, attendanceTable(a.Data, s.mean, s.Percent))
}
