package prepare

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file sets aside the outcomes that follow an intercurrent event, such as rescue medication.

// Intercurrent says, for each row of a selection's frame, whether the patient had an intercurrent event.
type Intercurrent struct {
	// From is the place of the first visit that it affects. It is -1 for a patient with none, and the number of
	// visits for one whose event came after them all.
	From []int
	// Kind is nil if the events have none.
	Kind *frame.Column
	// Recorded has each visit's outcomes before any was set aside.
	Recorded []*frame.Column
}

// An eventList is the columns of a list of intercurrent events. Its source and its kind may be nil.
type eventList struct{ id, visit, source, kind *frame.Column }

// readEventList finds the columns by the study's names for them, and then in order: the id, the visit and the kind.
func readEventList(list *frame.Frame, c Columns) (e eventList, err error) {
	rest := slices.DeleteFunc(list.Columns(), func(c *frame.Column) bool { return suspect.RowNames(c.Name()) })
	take := func(name string, orFirst bool) *frame.Column {
		column, err := list.Column(name)
		if err != nil && orFirst && len(rest) > 0 {
			column = rest[0]
		}
		rest = slices.DeleteFunc(rest, func(c *frame.Column) bool { return c == column })
		return column
	}

	e.source, e.id, e.visit = take(c.Source.Column, false), take(c.ID, false), take(c.Visits.Column, false)
	for _, column := range []**frame.Column{&e.id, &e.visit, &e.kind} {
		if *column == nil {
			*column = take("", true)
		}
	}

	switch {
	case e.visit == nil:
		return e, fmt.Errorf("they need a column of patients and one of visits, and have only %s",
			say.List(list.Names()))
	case len(rest) > 0:
		return e, fmt.Errorf("they have the columns %s; keep the patient, the visit, and if you wish the kind of "+
			"event and the source's column", say.List(list.Names()))
	}
	return e, nil
}

// setAside makes each listed patient's outcomes missing, from the visit of their event on.
// patients has a row for each, and s is the selection of the frame that was given.
func (v *Schedule) setAside(s *Selection, patients *frame.Frame, record *Record) error {
	list := s.Columns.Visits.Intercurrent
	e, err := readEventList(list, s.Columns)
	if err != nil {
		return err
	}

	roll := newRoll(patients, s.Columns)
	from, listedAt := slices.Repeat([]int{-1}, patients.Len()), slices.Repeat([]int{-1}, patients.Len())
	placeOf := map[string]int{}
	for row := range list.Len() {
		patient, err := roll.find(e, row)
		if err != nil {
			return fmt.Errorf("%s: %w", e.id.Where(row), err)
		}

		visit := e.visit.Text(row)
		if label := e.visit.ValueLabels()[visit]; label != "" {
			visit = label
		}
		if _, known := placeOf[visit]; !known {
			if placeOf[visit], err = v.firstAffected(s, visit); err != nil {
				return fmt.Errorf("%s: %w", e.id.Where(row), err)
			}
		}

		switch {
		case patient < 0:
		case listedAt[patient] >= 0:
			return fmt.Errorf("patient %s is at %s and %s; keep the earlier event", say.Quote(e.id.Text(row)),
				e.id.Where(listedAt[patient]), e.id.Where(row))
		default:
			from[patient], listedAt[patient] = placeOf[visit], row
		}
	}

	v.Intercurrent = &Intercurrent{From: from, Recorded: slices.Clone(v.Outcomes)}
	if e.kind != nil {
		v.Intercurrent.Kind = Frames.Take(e.kind, listedAt)
	}
	for k, outcome := range v.Outcomes {
		rows := vec.Sequence(patients.Len())
		for patient := range rows {
			if 0 <= from[patient] && from[patient] <= k {
				rows[patient] = -1
			}
		}
		v.Outcomes[k] = Frames.Take(outcome, rows)
	}

	record.Describe("Intercurrent events: %d listed. Each patient's outcomes from that visit on are set aside.",
		list.Len())
	return nil
}

// firstAffected is the place of the first visit that is not before a listed one. That one need not be
// analysed: it may be the baseline, or one that a filter left out, if its name says where it falls.
func (v *Schedule) firstAffected(s *Selection, visit string) (int, error) {
	k, unknown := v.find(s, visit)
	switch {
	case visit == "":
		return 0, errors.New("the visit is missing; give the first that the event affects")
	case unknown == nil:
		return k, nil
	case v.Baseline != "" && fold.Value(visit) == fold.Value(v.Baseline):
		return 0, nil
	}

	isInFile := slices.ContainsFunc(withEarlierRows(s.data), func(data *frame.Frame) bool {
		if v.long == nil {
			_, err := data.Column(visit)
			return err == nil
		}
		column, err := data.Column(v.Column)
		if err == nil {
			levels, _ := LevelsOf(column)
			_, err = LevelOf(column, levels, visit)
		}
		return err == nil
	})
	order, err := orderByName(append(slices.Clone(v.Names), visit), "")
	k = slices.Index(order, len(v.Names))
	if !isInFile || err != nil || !slices.IsSorted(slices.Delete(order, k, k+1)) {
		return 0, unknown
	}
	return k, nil
}
