package prepare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds the patients whom a list of intercurrent events names.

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
