package show

import (
	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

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
	tables = append(tables, attendanceTable(a.Data, s.mean, s.Percent))

	for _, t := range tables {
		t.Title = a.Name + ": " + t.Title
	}
	return tables
}
