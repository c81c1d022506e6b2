package prepare

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds a patient who is on several rows of one source, and so would count as several patients.

const ifRepeatsAreMeant = "If the repeats are meant, say so (Columns.AllowRepeats, --allow-repeats)"

// checkRepeats looks among the analysed rows for a patient who is there twice: by id, and then by values.
func (s *Selection) checkRepeats() error {
	ids := s.findIDs(rowsLeft(s.leftOut))
	if err := refuseSummaries(ids); err != nil {
		return err
	}
	if s.Columns.AllowRepeats {
		s.Record.Describe("Repeated patients are allowed, and each row counts as one patient.")
		return nil
	}

	warnings := len(s.Record.Findings)
	if err := s.checkIDsWithinSources(ids); err != nil {
		return err
	}
	if err := s.checkIDsBetweenSources(ids); err != nil {
		return err
	}
	if len(s.Record.Findings) == warnings {
		s.checkCopies()
	}
	return nil
}

// blameRepeats replaces an error about missing values if its cause is that a patient's values are spread over rows.
func (s *Selection) blameRepeats(err error, rows []int) error {
	if s.Columns.AllowRepeats {
		return err
	}
	if repeated := s.checkIDsWithinSources(s.findIDs(rows)); repeated != nil {
		return repeated
	}
	return err
}

func (s *Selection) checkIDsWithinSources(ids []idColumn) error {
	for _, id := range ids {
		if err := s.checkIDs(id.column, id.rows, id.keys); err != nil {
			return err
		}
	}
	return nil
}

// checkIDs refuses an id that is repeated in one source. If the column is only
// a guess, and the rows look like different patients, it warns.
func (s *Selection) checkIDs(id *frame.Column, rows []int, keys []uint64) error {
	certain := id == s.id || suspect.UniqueID(id.Name())

	sets := twinRows(rows, keys)
	if sets == nil {
		return nil
	}

	// Each source numbers its own patients, and so may each site.
	numberedBy := []*frame.Column{s.source}
	if !suspect.UniqueID(id.Name()) {
		numberedBy = append(numberedBy, s.data.Columns()...)
		numberedBy = slices.DeleteFunc(numberedBy, func(c *frame.Column) bool {
			return c != s.source && (c == id || !suspect.SiteColumn(c.Name()))
		})
	}
	sets = splitBy(sets, numberedBy)
	if sets == nil {
		return nil
	}

	first := sets[0]
	finding := fmt.Sprintf("%q repeats %s, such as %s at %s and %s", id.Name(), say.Count(len(sets), "id"),
		say.Quote(id.Text(first[0])), id.Where(first[0]), id.Where(first[1]))
	visit := s.visitColumn(sets)

	switch {
	case visit != nil:
		return fmt.Errorf("each patient has several rows, told apart by %q, and would count as several patients: "+
			"column %s. %s. %s", visit.Name(), finding, s.keepOneVisit(visit, sets), ifRepeatsAreMeant)
	case certain || 2*s.countAlike(sets) >= len(sets):
		return fmt.Errorf("a patient on several rows would count as several patients: column %s. "+
			"Keep one row for each, or name the column of true ids (Columns.ID, --id). %s", finding, ifRepeatsAreMeant)
	}

	s.Record.Warn("repeated-ids",
		"Column %s, though the rows' covariates differ. If they are one patient's, keep one row for "+
			"each; if not, name the column of true ids (Columns.ID, --id). %s.", finding, ifRepeatsAreMeant)
	return nil
}

// twinRows lists the sets of rows that share a key, each in the frame's order.
func twinRows(rows []int, keys []uint64) [][]int {
	sets := suspect.Twins(keys)
	for _, set := range sets {
		for k, i := range set {
			set[k] = rows[i]
		}
		slices.Sort(set)
	}
	slices.SortFunc(sets, func(a, b []int) int { return a[0] - b[0] })
	return sets
}

// splitBy divides each set by its rows' values in some columns, and keeps the parts with two rows or more.
// A missing value is taken to be that of the row before, as in an export that gives it once for each patient.
func splitBy(sets [][]int, columns []*frame.Column) [][]int {
	var parts [][]int
	for _, set := range sets {
		keys := make([]uint64, len(set))
		for _, c := range columns {
			var value uint64
			for k, row := range set {
				if !c.Missing(row) {
					value = maphash.String(idSeed, fold.Value(c.Text(row)))
				}
				keys[k] = suspect.Mix(keys[k], value)
			}
		}
		parts = append(parts, twinRows(set, keys)...)
	}
	return parts
}

// countAlike counts the sets whose first two rows differ in no covariate that both have.
func (s *Selection) countAlike(sets [][]int) (alike int) {
	for _, set := range sets {
		differs := func(c *frame.Column) bool {
			return !c.Missing(set[0]) && !c.Missing(set[1]) && c.Text(set[0]) != c.Text(set[1])
		}
		if !slices.ContainsFunc(s.covariates, differs) {
			alike++
		}
	}
	return alike
}

// visitColumn finds a column, such as AVISIT or PARAMCD, that tells apart the rows of most sets, or nil.
func (s *Selection) visitColumn(sets [][]int) *frame.Column {
	for _, c := range s.unusedColumns(suspect.VisitColumn) {
		differing := 0
		for _, set := range sets {
			if slices.ContainsFunc(set, func(row int) bool { return c.Text(row) != c.Text(set[0]) }) {
				differing++
			}
		}
		if 2*differing > len(sets) {
			return c
		}
	}
	return nil
}

// keepOneVisit says how to get one row for each patient.
func (s *Selection) keepOneVisit(visit *frame.Column, sets [][]int) string {
	rows := slices.Concat(sets...)
	values := say.List(s.ValuesOf(visit, rows))

	hasEverything := func(row int) bool {
		return !slices.ContainsFunc(s.Used, func(c *frame.Column) bool { return c != s.arm && c.Missing(row) })
	}
	if slices.ContainsFunc(rows, hasEverything) {
		return fmt.Sprintf("Keep one of %s (Frame.Filter, --where %s)", values, say.Argument(visit.Name(), "VALUE"))
	}
	return fmt.Sprintf("No row of %s has every value, so put each patient's on one row: export the baseline and "+
		"the outcome as two files, and join them (frame.Join, --join FILE --id COL)", values)
}
