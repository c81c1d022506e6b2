package prepare

import (
	"cmp"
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

// withEarlierRows lists a frame, and those that its filters were given.
func withEarlierRows(data *frame.Frame) []*frame.Frame {
	frames := []*frame.Frame{data}
	for _, filtering := range slices.Concat(Frames.Filterings(data), Frames.JoinedFilterings(data)) {
		frames = append(frames, filtering.Before)
	}
	return frames
}

// A roll has everyone who has each id, whether or not a filter left them out. Its keys are folded.
type roll struct {
	owners map[string][]owner
	source string
}

// An owner is a patient's source, and their row or -1 if they were left out.
type owner struct {
	source string
	row    int
}

func newRoll(patients *frame.Frame, c Columns) roll {
	r := roll{owners: map[string][]owner{}, source: c.Source.Column}
	for row, key := range keysOf(patients, c) {
		r.owners[key.Key] = append(r.owners[key.Key], owner{key.Source, row})
	}
	for _, data := range withEarlierRows(patients)[1:] {
		r.addLeftOut(data, c)
	}
	return r
}

// addLeftOut adds those of a frame's patients whom the roll does not have.
func (r roll) addLeftOut(data *frame.Frame, c Columns) {
	for _, key := range keysOf(data, c) {
		isKnown := func(o owner) bool { return o.source == key.Source || key.Source == "" }
		if !slices.ContainsFunc(r.owners[key.Key], isKnown) {
			r.owners[key.Key] = append(r.owners[key.Key], owner{key.Source, -1})
		}
	}
}

// keysOf gives each row's id and source. It is nil if the frame has no ids.
func keysOf(data *frame.Frame, c Columns) (keys []Patient) {
	id, err := data.Column(c.ID)
	if err != nil {
		return nil
	}

	source, _ := data.Column(c.Source.Column) // which is nil for a trial alone
	for row := range data.Len() {
		keys = append(keys, Patient{Key: fold.Value(id.Text(row)), Source: shownValue(source, row)})
	}
	return keys
}

// shownValue is the folded label or value of a row, or "" if there is no column.
func shownValue(column *frame.Column, row int) string {
	if column == nil {
		return ""
	}
	if label := column.ValueLabels()[column.Text(row)]; label != "" {
		return fold.Value(label)
	}
	return fold.Value(column.Text(row))
}

// find gives the row of a listed patient, or -1 if a filter left them out.
func (r roll) find(e eventList, row int) (int, error) {
	id := say.Quote(e.id.Text(row))
	owners := r.owners[fold.Value(e.id.Text(row))]
	if source := shownValue(e.source, row); source != "" {
		id += " of " + say.Quote(e.source.Text(row))
		owners = slices.DeleteFunc(slices.Clone(owners), func(o owner) bool {
			return o.source != source && o.source != ""
		})
	}

	switch {
	case e.id.Missing(row):
		return 0, fmt.Errorf("the patient is missing from column %q; fill it in or remove the row", e.id.Name())
	case len(owners) == 0:
		return 0, fmt.Errorf("the data have no patient %s; correct the id in column %q, or remove the row", id,
			e.id.Name())
	case len(owners) > 1 && owners[0].source != owners[1].source:
		return 0, fmt.Errorf("patient %s is in both %s and %s; add a column %q to say which is meant",
			id, say.Quote(owners[0].source), say.Quote(owners[1].source), r.source)
	case len(owners) > 1:
		return 0, fmt.Errorf("several patients have the id %s; give each their own (Columns.ID, --id)", id)
	}
	return owners[0].row, nil
}

// EventsOfSome is a list of events without those of the patients who are in one frame, and not in a part of it.
// What is wrong with the list is left for the study to name, unless the part would hide it.
func EventsOfSome(list, everyone, part *frame.Frame, c Columns) (*frame.Frame, error) {
	e, err := readEventList(list, c)
	if err != nil {
		return list, nil //nolint:nilerr // as said above
	}

	all, some := roll{map[string][]owner{}, c.Source.Column}, roll{map[string][]owner{}, c.Source.Column}
	all.addLeftOut(everyone, c)
	for _, data := range withEarlierRows(part) {
		some.addLeftOut(data, c)
	}

	row := -1
	kept, filterErr := list.Filter(func(frame.Row) bool {
		row++
		_, notInAll := all.find(e, row)
		_, notInSome := some.find(e, row)
		if notInAll != nil && len(all.owners[fold.Value(e.id.Text(row))]) > 1 && err == nil {
			err = fmt.Errorf("%s: %w", e.id.Where(row), notInAll)
		}
		return notInAll != nil || notInSome == nil
	})
	return kept, cmp.Or(err, filterErr)
}
