package prepare

import (
	"cmp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// This file accounts for the patients who lost their last row to a filter, before the study was made.
//
// A filter that chooses patients has left them out, and they are counted by group. One that chooses a visit has
// not: a patient with no row there is still in the trial, and comes back with a missing outcome.

// Frames has the functions that frame keeps from its users.
var Frames = bridge.Borrow[bridge.Frames[*frame.Frame, *frame.Column]]()

// A Filtering is one filter on the way to a frame.
type Filtering = bridge.Filtering[*frame.Frame]

// A loss is what one filter did to the patients.
type loss struct {
	Filtering
	records

	// choosesVisit is set if the filter read a column that picks among a patient's rows, and choosesElse any other.
	choosesVisit, choosesElse bool
	lost, split               [][]int

	// choosesTraits is set if one of those others is not the arm, the source or the study.
	choosesTraits bool

	// fullestVisit is set if the filter chose a visit, and with no id the patients could not be followed.
	fullestVisit int

	// absent are the patients who come back, and leftOut the others. absentRows has a row for each of the first.
	absent, leftOut Count
	absentRows      *frame.Frame
	// gone lists those of leftOut who are in a group.
	gone []lostPatient
}

// accountForFilters brings back the patients who only missed the visit, and counts the others.
// If any come back, or the frame has visits to gather, it starts again from the columns that were asked for.
func (s *Selection) accountForFilters(asked Columns) error {
	losses, err := s.losses()
	if err != nil {
		return err
	}

	joined := s.follow(Frames.JoinedFilterings(s.data))
	data, err := s.withJoinedValues(joined)
	if err != nil {
		return err
	}
	for _, l := range losses {
		if l.absentRows == nil {
			continue
		}
		if data, err = Frames.Append(data, l.absentRows); err != nil {
			return err
		}
	}
	if data != s.data {
		if err := s.startAgain(data, asked); err != nil {
			return err
		}
	}
	if err := s.gatherVisits(asked); err != nil {
		return err
	}

	s.recordLosses(losses)
	s.recordJoined(joined)
	return nil
}

// startAgain forgets what was found, and puts the rows of another frame in their groups.
func (s *Selection) startAgain(data *frame.Frame, columns Columns) error {
	*s = *newSelection(data, columns)
	if err := s.findColumns(); err != nil {
		return err
	}
	return s.assignGroups()
}

// follow follows the patients through some filters.
func (s *Selection) follow(filterings []Filtering) (losses []*loss) {
	for k, filtering := range filterings {
		l := &loss{Filtering: filtering, records: recordsOf(filtering.Before, s.Columns)}
		if l.fullestVisit = l.fullestVisitOf(l.Read, l.Kept); l.fullestVisit == 0 {
			l.lost, l.split = l.fates(l.Kept)
		}
		losses = append(losses, l)

		// Once one visit is left, only the earlier rows show what kind a column is.
		for _, name := range l.Read {
			if slices.ContainsFunc(losses[k-l.Follows:], func(e *loss) bool { return e.choosesRecords(name) }) {
				l.choosesVisit = true
			} else {
				l.choosesElse = true
				l.choosesTraits = l.choosesTraits || !s.choosesGroups(name)
			}
		}
	}
	return losses
}

// choosesGroups reports whether a rule on a column picks the arms, the trial or the sources that are compared.
func (s *Selection) choosesGroups(name string) bool {
	column := s.Optional(name)
	return suspect.StudyColumn(name) || (column != nil && (column == s.arm || column == s.source))
}

// losses sorts out the patients whom the frame's own filters removed. The rows must be in their groups.
func (s *Selection) losses() ([]*loss, error) {
	losses := s.follow(Frames.Filterings(s.data))
	if losses == nil {
		return nil, nil
	}

	s.forgetPresent(losses)
	groups := s.groupsByValue()
	for k, l := range losses {
		if err := s.sortOut(l, groups, s.comesBack(losses, k), l.ofOtherStudies(after(losses, k))); err != nil {
			return nil, err
		}
	}
	return losses, nil
}

// forgetPresent takes from the lost those who reached the study another way, as when two parts of a file are stacked.
func (s *Selection) forgetPresent(losses []*loss) {
	if last := len(losses) - 1; losses[last].Follows == last && !slices.ContainsFunc(losses[1:], isFirst) {
		return
	}

	for _, l := range losses {
		then := cmp.Or(l.id, l.Before.Columns()[0])
		now := s.Optional(then.Name())
		if now == nil {
			continue
		}

		present := map[[2]string]bool{}
		for row := range now.Len() {
			present[[2]string{now.Where(row), now.Text(row)}] = true
		}
		l.lost = slices.DeleteFunc(l.lost, func(rows []int) bool {
			return slices.ContainsFunc(rows, func(row int) bool {
				return present[[2]string{then.Where(row), then.Text(row)}]
			})
		})
	}
}

// isFirst reports whether a filter was the first to be applied to its frame.
func isFirst(l *loss) bool { return l.Follows == 0 }

// after lists the filters that were applied to the rows which filter k kept.
func after(losses []*loss, k int) (later []*loss) {
	for j := k + 1; j < len(losses); j++ {
		if j-losses[j].Follows <= k {
			later = append(later, losses[j])
		}
	}
	return later
}

// comesBack is [onlyMissedTheVisit], unless a covariate was derived after the filter and so is not known.
func (s *Selection) comesBack(losses []*loss, k int) func(rows []int) bool {
	for _, covariate := range s.covariates {
		if _, err := losses[k].Before.Column(covariate.Name()); err != nil {
			return func([]int) bool { return false }
		}
	}
	return onlyMissedTheVisit(losses, k)
}

// onlyMissedTheVisit gives a test of whether a patient who was lost to filter k lacks nothing but a row at the visit.
// That cannot be told if a later filter might have removed them.
func onlyMissedTheVisit(losses []*loss, k int) func(rows []int) bool {
	l := losses[k]
	known := l.choosesVisit && !l.choosesElse

	for _, later := range after(losses, k) {
		// Frame.Distinct reads no column, and may only pick among each patient's rows.
		onlyPicks := later.Read == nil && len(later.lost) == 0 && later.split != nil
		known = known && (onlyPicks || later.choosesVisit && !later.choosesElse)
	}

	// The row at the visit may have been there, and failed an earlier filter.
	failed := map[string]bool{}
	for _, earlier := range losses[k-l.Follows : k] {
		for _, rows := range earlier.split {
			failed[earlier.id.Text(rows[0])] = failed[earlier.id.Text(rows[0])] || earlier.choosesElse
		}
	}
	return func(rows []int) bool { return known && (l.id == nil || !failed[l.id.Text(rows[0])]) }
}

// groupsByValue gives the group of each pair of a source and an arm that the study analyses, by code and by label.
func (s *Selection) groupsByValue() map[[2]string]sample.Group {
	sources, sourceCodes := s.LevelsOf(s.source)
	arms, armCodes := s.LevelsOf(s.arm)
	names := func(column *frame.Column, levels []string, code int32, row int) []string {
		if code < 0 || column.Name() == "" {
			return []string{""}
		}
		return []string{fold.Value(levels[code]), fold.Value(column.Text(row))}
	}

	groups, seen := map[[2]string]sample.Group{}, map[[2]int32]bool{}
	for row, g := range s.groups {
		pair := [2]int32{sourceCodes[row], armCodes[row]}
		if s.leftOut[row] || g == sample.NoGroup || seen[pair] {
			continue
		}
		seen[pair] = true

		for _, source := range names(s.source, sources, pair[0], row) {
			for _, arm := range names(s.arm, arms, pair[1], row) {
				groups[[2]string{source, arm}] = g
			}
		}
	}
	return groups
}

// sortOut counts a filter's lost patients by group, and makes the rows of those who come back.
func (s *Selection) sortOut(
	l *loss, groups map[[2]string]sample.Group, comesBack func(rows []int) bool, inOtherStudy func(row int) bool,
) (err error) {
	ofParameter := s.ofParameter(l.Before)
	valuesOf := func(name string) []string {
		values := make([]string, len(l.lost))
		if column, err := l.Before.Column(name); err == nil {
			levels, codes := LevelsOf(l.ownValues(column, l.lost, ofParameter))
			for k, code := range codes {
				if code >= 0 {
					values[k] = fold.Value(levels[code])
				}
			}
		}
		return values
	}
	sources, arms := valuesOf(s.source.Name()), valuesOf(s.arm.Name())

	var absent [][]int
	for k, rows := range l.lost {
		switch g, analysed := groups[[2]string{sources[k], arms[k]}]; {
		case !analysed || inOtherStudy(rows[0]):
			l.leftOut.add(sample.NoGroup)
		case comesBack(rows):
			l.absent.add(g)
			absent = append(absent, rows)
		default:
			l.leftOut.add(g)
			l.gone = append(l.gone, lostPatient{l.Before, rows[0], g})
		}
	}
	if absent == nil {
		return nil
	}

	// Even an outcome that never varies was not recorded at this visit.
	var columns []*frame.Column
	for _, column := range l.Before.Columns() {
		if now := s.Optional(column.Name()); now != nil && !s.isOfOutcome(now) {
			columns = append(columns, l.ownValues(column, absent, ofParameter))
		}
	}
	l.absentRows, err = frame.New(columns...)
	return err
}

// ofOtherStudies gives a test of whether a row is of a study that this filter or a later one kept nothing of,
// as when it picks the trial from a file of several.
func (l *loss) ofOtherStudies(later []*loss) func(row int) bool {
	for _, chooser := range append([]*loss{l}, later...) {
		for _, name := range chooser.Read {
			chosen, errChosen := chooser.Before.Column(name)
			column, err := l.Before.Column(name)
			if cmp.Or(errChosen, err) == nil && suspect.StudyColumn(name) {
				kept, _ := distinctValues(chosen, chooser.Kept)
				return func(row int) bool { return !slices.Contains(kept, fold.Value(column.Text(row))) }
			}
		}
	}
	return func(int) bool { return false }
}

// ofParameter gives a function that picks, from some earlier rows, those of the parameter that the study has.
func (s *Selection) ofParameter(before *frame.Frame) func(rows []int) []int {
	analysed := map[*frame.Column][]string{}
	for _, now := range s.unusedColumns(suspect.ParameterColumn) {
		if then, err := before.Column(now.Name()); err == nil {
			analysed[then], _ = now.Levels()
		}
	}

	return func(rows []int) []int {
		return slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
			for column, values := range analysed {
				if !slices.Contains(values, column.Text(row)) {
					return true
				}
			}
			return false
		})
	}
}
