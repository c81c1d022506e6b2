package prepare

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// handleMissing counts each column's missing values, and leaves out the rows that lack one which is not to be filled.
func (s *Selection) handleMissing() error {
	var everyone Count
	wasLeftOut := slices.Clone(s.leftOut)
	for row, g := range s.groups {
		if !wasLeftOut[row] {
			everyone.add(g)
		}
	}

	if err := s.applyMissingPolicy(everyone); err != nil {
		return s.blameRepeats(err, rowsLeft(wasLeftOut))
	}
	return nil
}

// applyMissingPolicy does that, given the number of rows that are still in the study.
func (s *Selection) applyMissingPolicy(everyone Count) error {
	var incomplete []int
	var droppedFor, filled, remedies []string
	for _, column := range s.Used {
		rows := s.rowsLacking(column)
		if rows == nil {
			continue
		}

		count := Count{What: column.Name()}
		for _, row := range rows {
			count.add(s.groups[row])
		}
		if err := s.checkBlankMeansNo(column, rows); err != nil {
			return err
		}
		if err := s.refuseMissing(column, count, everyone.Sizes, rows[0]); err != nil {
			return err
		}
		if err := s.checkFollowUpLacking(column); err != nil {
			return err
		}
		s.Record.Missing = append(s.Record.Missing, count)

		detail := fmt.Sprintf("%q (%s)", column.Name(), count.inWords())
		switch {
		case s.keepsRowsLacking(column):
		case s.Columns.FillMissing && slices.Contains(s.covariates, column):
			filled = append(filled, detail)
		default:
			remedies = vec.Union(remedies, s.waysToKeep(column, count)...)
			droppedFor = append(droppedFor, detail)
			incomplete = append(incomplete, rows...)
		}
	}

	dropped, err := s.dropIncomplete(incomplete, strings.Join(droppedFor, "; "), everyone.Sizes)
	if err != nil {
		return err
	}
	s.warnOfLostPatients(dropped, everyone.Sizes, remedies)
	if filled != nil {
		s.Record.Warn("filled-covariates",
			"Filled missing values, with an indicator, in %s.", strings.Join(filled, "; "))
	}
	return nil
}

// keepsRowsLacking reports whether the column is an outcome that will be completed where it is missing.
func (s *Selection) keepsRowsLacking(column *frame.Column) bool {
	return (s.Columns.KeepMissingOutcomes || s.Schedule != nil) && column == s.Outcome
}

// waysToKeep says how the trial's patients who lack a column's value could stay in the study.
func (s *Selection) waysToKeep(column *frame.Column, lacking Count) []string {
	switch {
	case lacking.Sizes.Of(sample.Trial) == 0:
		return nil
	case slices.Contains(s.covariates, column):
		return []string{"fill the covariates (IndicateMissing, --missing indicator)"}
	case s.Status != nil:
		return []string{"give each a status, and " + giveTheTime}
	case s.Exposure != nil:
		return []string{"give each the events and the exposure up to when they were last seen, or 0 for both"}
	}
	return []string{"weight for the missing outcomes (WeightOutcomes, --missing-outcome weight)"}
}

// warnOfLostPatients warns if missing values cost the trial over 5% of its patients.
func (s *Selection) warnOfLostPatients(dropped, before sample.Sizes, remedies []string) {
	lost, enrolled := dropped.Of(sample.Trial), before.Of(sample.Trial)
	if 20*lost <= enrolled {
		return
	}

	who := "randomized"
	if before.Control == 0 {
		who = "treated"
	}
	s.Record.Warn("many-dropped",
		"%d of the %d %s patients (%.1f%%) were dropped for missing values, which can bias every estimate. "+
			"To keep them, %s.",
		lost, enrolled, who, 100*float64(lost)/float64(enrolled), strings.Join(remedies, ", and "))
}

// rowsLacking lists the rows still in the study that need the column's value and have none.
func (s *Selection) rowsLacking(column *frame.Column) []int {
	var rows []int
	for row, g := range s.groups {
		// An external row that is in its group without an arm needs none.
		needsNone := column == s.arm && g == sample.ExternalControls
		if column.Missing(row) && !s.leftOut[row] && !needsNone && s.isReadIn(column, g) {
			rows = append(rows, row)
		}
	}
	return rows
}

// dropIncomplete leaves out the rows, which may be listed more than once, for the missing values described.
// It returns their number in each group.
func (s *Selection) dropIncomplete(rows []int, description string, everyone sample.Sizes) (sample.Sizes, error) {
	if rows == nil {
		return sample.Sizes{}, nil
	}

	dropped := Count{What: MissingValue}
	for _, row := range rows {
		if !s.leftOut[row] {
			s.leftOut[row] = true
			dropped.add(s.groups[row])
		}
	}
	s.Record.drop(dropped)
	s.Record.Warn(finding.DroppedRows,
		"Dropped %s with missing values in %s.", say.Count(dropped.total(), "row"), description)

	if g, emptied := wholeGroup(dropped.Sizes, everyone); emptied {
		return dropped.Sizes, fmt.Errorf("every one of the %s lacks some value: %s; use fewer covariates, "+
			"or fill them (IndicateMissing, --missing indicator)", g, description)
	}
	return dropped.Sizes, nil
}

// refuseMissing refuses a column that a whole group lacks, and any missing value if that is the policy.
func (s *Selection) refuseMissing(column *frame.Column, count Count, everyone sample.Sizes, firstRow int) error {
	if column == s.Outcome && s.Schedule != nil {
		return nil // every visit is checked, once the patients are known
	}
	if g, whole := wholeGroup(count.Sizes, everyone); whole {
		if count.Sizes.Of(sample.Trial) == everyone.Of(sample.Trial) {
			g = sample.Trial
		}

		if v := s.Schedule; v != nil && column == v.baseline {
			return fmt.Errorf("none of the %s has an outcome at the baseline %s. If it has another name there, give "+
				"it one in every source; if not, do without a baseline (Visits.Baseline, --baseline)",
				g, say.Quote(v.Baseline))
		}

		remedy := "supply it for them"
		if !s.isOfOutcome(column) {
			remedy += ", or leave it out of the analysis"
		}
		if g == sample.ExternalControls && slices.Contains(s.covariates, column) {
			remedy += ", or " + asTrialCovariate
		}
		return fmt.Errorf("column %q is missing for all the %s; %s", column.Name(), g, remedy)
	}

	if s.Columns.RefuseMissing && !s.keepsRowsLacking(column) {
		return fmt.Errorf("%s: column %q is missing, in %s in all (%s); "+
			"complete the data or choose another policy (Columns.Missing, --missing)",
			column.Where(firstRow), column.Name(), say.Count(count.total(), "row"), count.inWords())
	}
	return nil
}

// wholeGroup finds a group that has rows, all of which part counts.
func wholeGroup(part, everyone sample.Sizes) (sample.Group, bool) {
	for _, g := range sample.Groups {
		if everyone.Of(g) > 0 && part.Of(g) == everyone.Of(g) {
			return g, true
		}
	}
	return sample.NoGroup, false
}
