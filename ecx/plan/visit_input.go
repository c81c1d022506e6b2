package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads the files of an outcome at several visits.

func (p *Plan) hasVisits() bool { return p.Visit != "" || len(p.VisitColumns) > 0 }

// visitColumns lists those of a wide file. The last may end in the event's values, as in r1,r2,r3=CR,PR.
func (p *Plan) visitColumns(frames ...*frame.Frame) (columns []string, events string) {
	last := slices.IndexFunc(p.VisitColumns, func(item string) bool {
		return strings.Contains(item, "=") && !has(item, frames...)
	})
	if last < 0 {
		return columnList(p.VisitColumns, frames...), ""
	}

	column, events := splitFlag(strings.Join(p.VisitColumns[last:], ","), frames...)
	return append(columnList(p.VisitColumns[:last], frames...), column), events
}

// intercurrent reads the list of intercurrent events, or gives nil if there is none.
func (r Runner) intercurrent(p *Plan) (*frame.Frame, error) {
	switch p.IntercurrentFile {
	case "":
		return nil, nil
	case "-":
		return nil, fault.Options("--intercurrent-file cannot be standard input; name a file")
	}

	list, err := r.Cache.readFile(p.IntercurrentFile, frame.ReadOptions{Encoding: p.Encoding})
	if err != nil {
		return nil, fmt.Errorf("--intercurrent-file: %w", err)
	}
	return list, nil
}

// addIntercurrent gives the input its intercurrent events, less those of the external patients who were not chosen.
func (r Runner) addIntercurrent(p *Plan, in *input) error {
	list, err := r.intercurrent(p)
	if errors.Is(err, fault.ErrNoRows) {
		in.add(warning("no-intercurrent", "%s has a header and no rows, so no patient has an intercurrent event; "+
			"check that it is complete.", p.IntercurrentFile))
		err = nil
	}
	if err == nil && list != nil && (r.ExternalIDs != nil || p.ExternalIDs != "") {
		everyone, c := in.unfiltered[0], in.columns
		if len(in.unfiltered) > 1 {
			everyone, err = frame.StackAll(c.Source.Column, everyone, in.unfiltered[1:]...)
		}
		if err == nil {
			list, err = prepare.EventsOfSome(list, everyone, in.data,
				prepare.Columns{ID: c.ID, Source: prepare.Coding(c.Source), Visits: prepare.Visits{Column: p.Visit}})
		}
	}
	in.columns.Visits.Intercurrent = list
	return err
}

// isLong reports whether a file has a row for each patient and visit.
func (p *Plan) isLong(data *frame.Frame) bool { return p.Visit != "" && has(p.Visit, data) }

// listFirst makes a joined file the main one, if it lists every patient of a long main file.
// Any others in it were never seen at a visit, and must not vanish.
func (s *sources) listFirst(visit, id string) {
	if visit == "" || !has(visit, s.trial.data) {
		return
	}

	for k, joined := range s.joined {
		unlisted, err := s.trial.data.AntiJoin(joined.data, id)
		mayBeExternal := slices.ContainsFunc(s.externals, func(e *dataFile) bool {
			return shareIDs(id, e.data, joined.data)
		})

		if err == nil && unlisted.Len() == 0 && !has(visit, joined.data) && !mayBeExternal {
			s.trial, s.joined[k] = joined, s.trial
			return
		}
	}
}

// joinFiles joins two by their ids, either or both of which may be long.
func (p *Plan) joinFiles(left, right *frame.Frame) (*frame.Frame, error) {
	switch {
	case !p.isLong(left) && !p.isLong(right):
		return frame.Join(left, right, p.ID)
	case !p.isLong(left):
		return prepare.Frames.JoinMany(left, right, p.ID)
	case !p.isLong(right):
		return left.LeftJoin(right, p.ID)
	case !has(p.outcomeColumn(left), left):
		return nil, fmt.Errorf("%s and %s both have visits, and only those of the first would be kept; "+
			"put the file with the outcome first (Plan.Join, --join)", left.Name(), right.Name())
	}
	return left.LeftJoin(right, p.ID, p.Visit)
}

// choosesAfterJoin reports whether a rule chooses patients by a column that the trial takes from a joined file.
// Before the join it would take only their outcomes, and they would count as having dropped out.
// It goes by the rows that are left, since such as BASE describes the patient once the parameter is chosen.
func (p *Plan) choosesAfterJoin(r *rule, s sources) bool {
	if !p.hasVisits() || has(r.column, s.trial.data) || suspect.OccasionColumn(r.column) ||
		suspect.RecordFlag(r.column) {
		return false
	}
	return slices.ContainsFunc(framesOf(s.joined), func(data *frame.Frame) bool {
		return prepare.ChoosesPatients(data, p.ID, columnOf(p.Source, data))(r.column)
	})
}

// spread puts a patient's value of a column on all their rows of a long frame, if it is given only on some.
// A rule on it then keeps or removes them together. A blank stays in a flag, and in a column that most patients lack.
func (p *Plan) spread(data *frame.Frame, name string) *frame.Frame {
	if !p.isLong(data) || !has(name, data) || !has(p.ID, data) || suspect.RecordFlag(name) ||
		fold.Name(name) == fold.Name(p.outcomeColumn(data)) {
		return data
	}

	source, _ := data.Column(columnOf(p.Source, data)) // which is nil if the file is of one source
	column := columnsNamed(name, data)[0]
	if levels, codes := column.Levels(); len(levels) < 2 || slices.Min(codes) >= 0 {
		return data
	}

	long := prepare.GatherPatients(data, columnsNamed(p.ID, data)[0], source, columnsNamed(p.Visit, data)[0])
	own, err := long.OwnRows(column, func(int) bool { return false })
	if err != nil || 2*len(slices.DeleteFunc(slices.Clone(own), column.Missing)) <= len(own) {
		return data
	}

	rows := vec.Sequence(data.Len())
	for row, patient := range long.Patient {
		if patient >= 0 && column.Missing(row) {
			rows[row] = own[patient]
		}
	}
	columns := data.Columns()
	columns[slices.Index(columns, column)] = prepare.Frames.Take(column, rows)
	if filled, err := prepare.Frames.Holding(data, columns); err == nil {
		return filled
	}
	return data
}

// warnOfUnlisted counts the patients of a long joined file who are in none of the files of patients.
func (p *Plan) warnOfUnlisted(in *input, joined *frame.Frame) {
	for _, listed := range in.unfiltered {
		if rest, err := joined.AntiJoin(listed, p.ID); err == nil {
			joined = rest
		}
	}

	if ids, _ := columnsNamed(p.ID, joined)[0].Levels(); len(ids) > 0 {
		in.add(warning("unmatched-patients", "%s has no row for %s of %s, such as %s. They are left out; check that "+
			"this was meant.",
			in.unfiltered[0].Name(), say.Count(len(ids), "patient"), joined.Name(), say.Quote(ids[0])))
	}
}
