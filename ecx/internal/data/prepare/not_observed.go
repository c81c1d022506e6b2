package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds rows that are not one patient's observed values: imputed records, and the summaries of studies.

// checkImputed counts the analysed rows that a column such as ADaM's DTYPE marks as imputed.
func (s *Selection) checkImputed() error {
	for _, column := range s.unusedColumns(suspect.DerivationColumn) {
		levels, codes := s.LevelsOf(column)

		var rows []int
		var imputed Count
		for _, row := range s.FrameRows {
			if code := codes[row]; code >= 0 && suspect.MeansImputed(levels[code]) && !s.Outcome.Missing(row) {
				rows = append(rows, row)
				imputed.add(s.groups[row])
			}
		}
		if rows == nil {
			continue
		}

		methods := s.ValuesOf(column, rows)
		remedy := "and weight for the missing outcomes (WeightOutcomes, --missing-outcome weight)"
		if s.Columns.Visits.Column != "" {
			remedy = "so that those visits count as missed"
		} else if s.Status != nil {
			remedy = "once each of those patients has a row that is censored when last seen"
		}
		s.Record.Warn(finding.ImputedOutcomes,
			"%d of the %d analysed outcomes were imputed and count as observed (%s): column %q is %s, first at %s. "+
				"That can bias the estimate, and makes it look too precise. Leave those rows out "+
				"(Frame.Filter, --where %s), %s.",
			len(rows), len(s.FrameRows), imputed.inWords(), column.Name(), say.List(methods),
			column.Where(slices.Min(rows)), say.Argument(column.Name()+"!", methods...), remedy)
	}
	return nil
}

// refuseTablesOfSummaries refuses rows that each stand for a whole study, as those of a table of papers do.
func (s *Selection) refuseTablesOfSummaries() error {
	if !slices.ContainsFunc(s.data.Names(), suspect.PrecisionColumn) {
		return nil
	}

	var columns []suspect.Cells
	for _, column := range s.data.Columns() {
		columns = append(columns, suspect.Cells{Name: column.Name(), Values: column})
	}

	rows := rowsLeft(s.leftOut)
	if s.id != nil {
		rows = slices.DeleteFunc(rows, func(row int) bool { return !s.id.Missing(row) })
	}

	if found := suspect.Summaries(columns, rows); found != nil {
		return fmt.Errorf("%s: %s. Leave those rows or that file out; or if each row is a patient, "+
			"name the column of ids (Columns.ID, --id)", s.Optional(found.Columns[0]).Where(found.Row), found)
	}
	return nil
}
