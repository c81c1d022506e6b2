package prepare

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds a covariate that was made from the status or the time.

// A covariate that agrees with the status in every row is refused if that has a chance below unlikely, and is
// warned of below doubtful. A looser likeness, or one in a single source, is easier
// for a real predictor to reach, and so it is refused only if it is beyond chance.
const doubtful, unlikely, beyondChance = 1e-2, 1e-4, 1e-9

const removeCopy = "remove it from the covariates, which must be known when follow-up starts"

// endings describe some analysed rows' follow-up, as numbers against which a covariate is checked.
type endings struct {
	times []float64
	// codes has the status column's levels, and kinds those together with whether the time is past the horizon.
	codes, kinds []float64
	// events is 1 for the event at any time, and byHorizon for one by the horizon.
	events, byHorizon []float64
}

// A part is some of the analysed rows. among names them, and is "" for all. of takes their values from everyone's.
type part struct {
	among string
	of    func([]float64) []float64
}

// RefuseFollowUpCopies looks among all the patients, and within each source. events is 1 for the event.
func (s *Selection) RefuseFollowUpCopies(times, events []float64) error {
	if len(s.covariates) == 0 {
		return nil
	}

	codes, kinds, byHorizon := s.analysed(s.Status), make([]float64, len(times)), make([]float64, len(times))
	_, levels := s.LevelsOf(s.Status)
	for i, time := range times {
		within := vec.Indicator(time <= s.Columns.TimeToEvent.Horizon)
		kinds[i], byHorizon[i] = 2*float64(levels[s.FrameRows[i]])+within, events[i]*within
	}

	for _, p := range s.everyoneAndSources() {
		e := endings{p.of(times), p.of(codes), p.of(kinds), p.of(events), p.of(byHorizon)}
		if err := s.refuseCopiesIn(p, e); err != nil {
			return err
		}
	}
	return s.refuseCloseToTime(times, events)
}

// everyoneAndSources lists all the rows, the trial's, the external ones, and those of each of several sources.
func (s *Selection) everyoneAndSources() []part {
	parts := []part{{of: s.Sizes.Rows(sample.Everyone).Of}}
	if s.Sizes.External == 0 {
		return parts
	}
	for _, g := range []sample.Group{sample.Trial, sample.ExternalControls} {
		parts = append(parts, part{" among the " + g.String(), s.Sizes.Rows(g).Of})
	}

	places := s.PlacesBySource()
	for _, name := range slices.Sorted(maps.Keys(places)) {
		of := func(values []float64) []float64 { return vec.Gather(values, places[name]) }
		parts = append(parts, part{" in source " + say.Quote(name), of})
	}
	return parts
}

// refuseCopiesIn checks each covariate within a part, whose endings are given.
func (s *Selection) refuseCopiesIn(p part, e endings) error {
	isEveryone, limit := p.among == "", beyondChance
	if isEveryone {
		limit = unlikely
	}

	all, withEvent, without := vec.Sequence(len(e.times)), placesOf(e.events, 1), placesOf(e.events, 0)
	for _, column := range s.covariates {
		x := p.of(s.covariateNumbers(column))
		isCategory := column.Kind() != frame.Numeric && !column.IsDate()
		follows := func(rows []int) (float64, bool) { return suspect.ChanceOfFollowing(e.times, x, rows, isCategory) }

		// Among the censored alone, the date of entry rightly settles the time. So some events must show it too.
		const leastEvents = 3
		if chance, _ := follows(all); chance < beyondChance && len(withEvent) >= leastEvents {
			return fmt.Errorf("covariate %q is a copy of the time %q%s; %s",
				column.Name(), s.Outcome.Name(), p.among, removeCopy)
		}

		// An event by another time, or the time of the event with 0 for the rest, follows the time within each.
		if chance, _ := follows(withEvent); chance < beyondChance {
			if _, inRest := follows(without); inRest {
				return fmt.Errorf("covariate %q is a copy of the outcome%s, since it follows from the status %q and "+
					"the time %q; %s", column.Name(), p.among, s.Status.Name(), s.Outcome.Name(), removeCopy)
			}
		}

		// The status may settle the covariate. Or that may settle the event, as "alive", "cancer" and "other" do.
		recodes := min(suspect.ChanceOfSettling(e.codes, x), suspect.ChanceOfSettling(e.kinds, x))
		tells := min(suspect.ChanceOfSettling(x, e.events), suspect.ChanceOfSettling(x, e.byHorizon))

		switch {
		case recodes < limit || tells < beyondChance:
			return fmt.Errorf("covariate %q is a copy of the outcome%s, since it agrees with the status %q in every "+
				"row; %s", column.Name(), p.among, s.Status.Name(), removeCopy)
		case !isEveryone:
		case recodes < doubtful || isOutcome(x, e.byHorizon):
			s.warnOfCopy(column, "every row")
		case suspect.NearlyAgree(x, e.events) || suspect.NearlyAgree(x, e.byHorizon):
			s.warnOfCopy(column, "nearly every row")
		}
	}
	return nil
}

// isOutcome reports whether x and the outcome settle each other, however few the events.
func isOutcome(x, outcome []float64) bool {
	return max(suspect.ChanceOfSettling(x, outcome), suspect.ChanceOfSettling(outcome, x)) < 1
}

func (s *Selection) warnOfCopy(column *frame.Column, rows string) {
	s.Record.Warn("outcome-copy",
		"Covariate %q agrees with the status %q in %s. If it was made from the outcome, %s.",
		column.Name(), s.Status.Name(), rows, removeCopy)
}

// refuseCloseToTime is for covariates that give the times of the events all but exactly,
// as the day of last contact does, or the age at exit together with the age at entry.
func (s *Selection) refuseCloseToTime(times, events []float64) error {
	rows := placesOf(events, 1)

	var names []string
	var x [][]float64
	for _, column := range s.covariates {
		values := vec.Gather(s.covariateNumbers(column), rows)
		if (column.Kind() == frame.Numeric || column.IsDate()) && vec.Finite(floats.Sum(values)) {
			names, x = append(names, column.Name()), append(x, values)
		}
	}

	switch found := vec.Gather(names, suspect.Reproducing(vec.Gather(times, rows), x)); len(found) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("covariate %q is a copy of the time %q, or very nearly; %s",
			found[0], s.Outcome.Name(), removeCopy)
	default:
		return fmt.Errorf("the covariates %s together are a copy of the time %q, or very nearly; "+
			"keep only those that are known when follow-up starts", say.List(found), s.Outcome.Name())
	}
}

// refuseLackingByStatus is for a covariate that only patients with some statuses have, such as the cause of death.
// To drop the others would choose patients by their outcome, and to mark them would copy it.
func (s *Selection) refuseLackingByStatus(column *frame.Column) error {
	rows := slices.DeleteFunc(rowsLeft(s.leftOut), s.Status.Missing)
	lacks := make([]float64, len(rows))
	for i, row := range rows {
		lacks[i] = vec.Indicator(column.Missing(row))
	}

	// A source that lacks the covariate may also have codes of its own.
	settles := func(c *frame.Column) bool { return suspect.ChanceOfSettling(asNumbers(c, rows), lacks) < unlikely }
	if settles(s.Status) && !settles(s.source) {
		return fmt.Errorf("covariate %q is a copy of the outcome, since the status %q says in every row whether it "+
			"is missing; %s", column.Name(), s.Status.Name(), removeCopy)
	}
	return nil
}

// covariateNumbers gives a covariate's analysed rows as numbers. Written dates keep their order.
func (s *Selection) covariateNumbers(column *frame.Column) []float64 {
	if column.Kind() != frame.Numeric && column.IsDate() {
		if dates, err := s.Numbers(column); err == nil {
			return dates
		}
	}
	return s.analysed(column)
}

// placesOf lists where a value is.
func placesOf(values []float64, wanted float64) []int {
	return slices.DeleteFunc(vec.Sequence(len(values)), func(i int) bool { return values[i] != wanted })
}
