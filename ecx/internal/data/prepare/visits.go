package prepare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file makes the schedule of an outcome that is measured several times.

// Visits say how to read an outcome that is measured several times. See ecx.Visits, from which they come.
type Visits struct {
	Column       string
	Outcomes     []string
	At           string
	Baseline     string
	Change       bool
	Intercurrent *frame.Frame
	Crossover    string
}

// A Schedule is a study's visits, in order.
type Schedule struct {
	Names []string
	// Outcomes has a column for each visit, with the rows of the selection's frame, which has one for each patient.
	// A value is missing if the visit was missed or was set aside. Those of a long frame all have the outcome's name.
	Outcomes []*frame.Column
	// At is the place of the analysed visit, whose column is the selection's Outcome.
	// Crossover is that of the last visit before the controls cross over, or -1 if they never do.
	At, Crossover int

	// Column is the name of a long frame's column of visits, and Baseline that of the baseline visit. Each may be "".
	Column, Baseline string
	// Intercurrent is nil unless a list of such events was given.
	Intercurrent *Intercurrent

	// baseline has the outcome at that visit, or is nil.
	baseline *frame.Column
	// long is nil for a wide frame.
	long *long
	// varying has, by folded name, why each column that varies within a patient was left behind.
	varying map[string]error
}

// CheckConstant refuses a column that was left behind, since it varies within a patient. The schedule may be nil.
func (v *Schedule) CheckConstant(columns []string) error {
	for _, name := range columns {
		if v != nil && v.varying[fold.Name(name)] != nil {
			return v.varying[fold.Name(name)]
		}
	}
	return nil
}

// WithoutRows is a copy that does not hold on to a long frame, for a study to keep.
func (v *Schedule) WithoutRows() *Schedule {
	kept := *v
	kept.long = nil
	return &kept
}

// gatherVisits starts again with a frame that has one row for each patient, and the outcome at the analysed visit.
func (s *Selection) gatherVisits(asked Columns) error {
	read := s.readWide
	switch {
	case asked.Visits.Column != "":
		read = s.readLong
	case len(asked.Visits.Outcomes) == 0:
		return nil
	}

	var found Record
	schedule, columns, err := read(&found)
	if err == nil {
		err = schedule.choose(s, &found)
	}
	if err != nil {
		s.Record.include(found)
		return err
	}

	data, err := Frames.Holding(s.data, columns)
	if err != nil {
		return err
	}
	if asked.Visits.Intercurrent != nil {
		if err := schedule.setAside(s, data, &found); err != nil {
			return fmt.Errorf("the intercurrent events (Visits.Intercurrent, --intercurrent-file): %w", err)
		}
	}
	if data, err = Frames.Holding(data, schedule.addTo(columns)); err != nil {
		return err
	}
	asked.Outcome = schedule.Outcomes[schedule.At].Name()
	if schedule.baseline != nil {
		asked.Covariates = append(slices.Clone(asked.Covariates), schedule.baseline.Name())
	}

	if err := s.startAgain(data, asked); err != nil {
		return err
	}
	s.Schedule = schedule
	s.Record.include(found)
	return nil
}

// readWide gives the schedule of a frame with a column for each visit, and the frame's columns.
func (s *Selection) readWide(record *Record) (*Schedule, []*frame.Column, error) {
	v, schedule := s.Columns.Visits, &Schedule{}

	// The baseline's column need not be listed.
	names, baseline := v.Outcomes, s.Optional(v.Baseline)
	if baseline != nil && !slices.ContainsFunc(names, func(name string) bool { return s.Optional(name) == baseline }) {
		names = slices.Concat([]string{v.Baseline}, names)
	}

	for _, name := range names {
		column, err := s.data.Column(name)
		switch {
		case err != nil:
			return nil, nil, err
		case slices.Contains(schedule.Outcomes, column):
			return nil, nil, fault.Options("column %q is listed for two visits; list it once "+
				"(Visits.Outcomes, --visit-columns)", column.Name())
		case column == s.id || (slices.Contains(s.Used, column) && column != s.Outcome && column != baseline):
			return nil, nil, fmt.Errorf("column %q is the outcome at a visit, and cannot also be the id, the "+
				"source, the arm or a covariate; if it was measured before treatment, say so "+
				"(Visits.Baseline, --baseline)", column.Name())
		}
		schedule.Names, schedule.Outcomes = append(schedule.Names, column.Name()), append(schedule.Outcomes, column)
	}

	if first, second, found := outOfOrder(schedule.Names); found {
		record.Warn("visit-order", "The visits are taken in the order given, with %q before %q, though their names "+
			"say otherwise. List them from the first to the last (Visits.Outcomes, --visit-columns).", first, second)
	}
	return schedule, s.data.Columns(), nil
}

// choose finds the visits that the user named: the baseline, the analysed one, and the last before a crossover.
func (v *Schedule) choose(s *Selection, record *Record) (err error) {
	asked := s.Columns.Visits
	if asked.Baseline != "" {
		if err := v.takeBaseline(s, record); err != nil {
			return err
		}
	}

	v.At, v.Crossover = len(v.Names)-1, -1
	if asked.At != "" {
		if v.At, err = v.find(s, asked.At); err != nil {
			return fmt.Errorf("the visit to analyse (Visits.At, --at): %w", err)
		}
	}
	if asked.Crossover != "" {
		if v.Crossover, err = v.find(s, asked.Crossover); err != nil {
			return fmt.Errorf("the crossover (Visits.Crossover, --crossover): %w", err)
		}
	}

	record.Describe("Visits, in order: %s. The outcome is analysed at %s.",
		say.ListUpTo(v.Names, mostVisits), say.Quote(v.Names[v.At]))
	return nil
}

// find gives the place of a visit. A long frame's match as its other values do, and a wide one's as its columns do.
func (v *Schedule) find(s *Selection, visit string) (int, error) {
	if v.long != nil {
		if k, err := LevelOf(v.long.visit, v.Names, visit); err == nil {
			return k, nil
		}
	} else if k := slices.Index(v.Outcomes, s.Optional(visit)); k >= 0 {
		return k, nil
	}

	after := ""
	if v.baseline != nil {
		after = " after the baseline"
	}
	return 0, fmt.Errorf("there is no visit %s%s with an outcome; the visits are %s",
		say.Quote(visit), after, say.ListUpTo(v.Names, mostVisits))
}

// takeBaseline takes the baseline from among the visits, and leaves out any that came before it.
func (v *Schedule) takeBaseline(s *Selection, record *Record) error {
	k, err := v.find(s, s.Columns.Visits.Baseline)
	switch {
	case err != nil:
		return fmt.Errorf("the baseline (Visits.Baseline, --baseline): %w", err)
	case k == len(v.Names)-1:
		return fmt.Errorf("the baseline %s is the last of the visits, which are %s; name one before treatment "+
			"(Visits.Baseline, --baseline)", say.Quote(v.Names[k]), say.ListUpTo(v.Names, mostVisits))
	case k > 0:
		record.Notes = append(record.Notes,
			fmt.Sprintf("Visits before the baseline are not used: %s.", say.List(v.Names[:k])))
	}

	v.baseline, v.Baseline = v.named(k), v.Names[k]
	v.Names, v.Outcomes = v.Names[k+1:], v.Outcomes[k+1:]
	record.Describe("Baseline: the outcome at %s is the covariate %q.", say.Quote(v.Baseline), v.baseline.Name())
	return nil
}

// named is a visit's outcome under a name that no other visit has.
func (v *Schedule) named(k int) *frame.Column {
	if v.long == nil {
		return v.Outcomes[k]
	}
	return Frames.Renamed(v.Outcomes[k], AtVisit(v.Outcomes[k].Name(), v.Names[k]))
}

// AtVisit is the name of a long frame's outcome at one visit, once each patient has one row.
func AtVisit(outcome, visit string) string { return outcome + " at " + visit }

// addTo gives some columns with the schedule's outcomes, each in place of any that has its name.
func (v *Schedule) addTo(columns []*frame.Column) []*frame.Column {
	added := []*frame.Column{cmp.Or(v.baseline, v.Outcomes[v.At]), v.Outcomes[v.At]}
	for k := range v.Outcomes {
		added = append(added, v.named(k))
	}

	for _, c := range added {
		if k := slices.IndexFunc(columns, func(old *frame.Column) bool { return old.Name() == c.Name() }); k >= 0 {
			columns[k] = c
		} else {
			columns = append(columns, c)
		}
	}
	return columns
}
