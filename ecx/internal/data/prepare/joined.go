package prepare

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file is for a visit that was chosen before its frame was joined to the patients, as when ADSL takes a
// baseline from visit-level data. A patient with no row at that visit has the baseline on the other rows.

// withJoinedValues is the data, with what describes each patient who only missed the visit in a joined frame.
func (s *Selection) withJoinedValues(losses []*loss) (data *frame.Frame, err error) {
	data = s.data
	for k, l := range losses {
		comesBack := onlyMissedTheVisit(losses, k)
		absent := slices.DeleteFunc(slices.Clone(l.lost), func(rows []int) bool { return !comesBack(rows) })
		if len(absent) == 0 {
			continue
		}

		ofParameter := s.ofParameter(l.Before)
		patientOf := s.matchPatients(l, absent, ofParameter)
		for _, used := range s.Used {
			then, missing := l.Before.Column(used.Name())
			if missing != nil || s.isOfOutcome(used) {
				continue
			}
			if data, err = filled(data, l.ownValues(then, absent, ofParameter), patientOf); err != nil {
				return nil, err
			}
		}
	}
	return data, nil
}

// matchPatients gives each row with no outcome its place among the absent patients, if it is one of them.
func (s *Selection) matchPatients(l *loss, absent [][]int, ofParameter func([]int) []int) map[int]int {
	names := l.JoinedOn
	if _, err := l.Before.Column(s.source.Name()); err == nil {
		names = vec.Union(slices.Clone(names), s.source.Name()) // sources may number their patients alike
	}

	var then, now []*frame.Column
	for _, name := range names {
		key, err := l.Before.Column(name)
		if err != nil || s.Optional(name) == nil {
			return nil
		}
		then, now = append(then, l.ownValues(key, absent, ofParameter)), append(now, s.Optional(name))
	}

	keyOf := func(keys []*frame.Column, row int) string {
		var key strings.Builder
		for _, c := range keys {
			key.WriteString(fold.Value(c.Text(row)) + "\n")
		}
		return key.String()
	}
	places, patientOf := map[string]int{}, map[int]int{}
	for k := range absent {
		if !then[0].Missing(k) {
			places[keyOf(then, k)] = k
		}
	}
	for row := range s.data.Len() {
		if k, found := places[keyOf(now, row)]; found && s.Outcome.Missing(row) {
			patientOf[row] = k
		}
	}
	return patientOf
}

// filled is the data with the missing cells of one column taken from own, at each row's place in that.
func filled(data *frame.Frame, own *frame.Column, placeOf map[int]int) (*frame.Frame, error) {
	column, err := data.Column(own.Name())
	if err != nil {
		return nil, err
	}

	rows, changed := vec.Sequence(data.Len()), false
	for row, k := range placeOf {
		if column.Missing(row) && !own.Missing(k) {
			rows[row], changed = data.Len()+k, true
		}
	}
	if !changed {
		return data, nil
	}

	below, err := frame.New(own)
	if err != nil {
		return nil, err
	}
	both, err := Frames.Append(data, below)
	if err != nil {
		return nil, err
	}
	if column, err = both.Column(column.Name()); err != nil {
		return nil, err
	}
	return Frames.With(data, Frames.Take(column, rows))
}
