package ecx

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// attendance accounts for the study's patients at each visit. It is nil if there are no visits.
func (s *Study) attendance() *Attendance {
	r, isRepeated := s.response.(*response.Repeated)
	if !isRepeated {
		return nil
	}

	a := &Attendance{
		At: r.Names[r.At], Column: s.schedule.Column, Baseline: s.schedule.Baseline, Change: s.columns.Visits.Change,
		Crossover: s.crossoverVisit(),
	}

	// From the last visit back, so that it is known who is seen later.
	seenLater, numbers := make([]bool, s.sample.N), s.schedule.Numbers()
	a.Visits = make([]VisitCount, len(r.Names))
	for k, y := range slices.Backward(r.Y) {
		isMissed := func(i int) bool { return math.IsNaN(y[i]) }
		a.Visits[k] = VisitCount{
			Visit:       r.Names[k],
			Seen:        s.count(func(i int) bool { return !isMissed(i) }),
			Gaps:        s.count(func(i int) bool { return isMissed(i) && seenLater[i] }),
			DroppedOut:  s.count(func(i int) bool { return isMissed(i) && !seenLater[i] }),
			TreatedMean: s.meanSeen(y, sample.Treated), ControlMean: s.meanSeen(y, sample.TrialControls),
			ExternalMean: s.meanSeen(y, sample.ExternalControls),
		}
		if numbers != nil {
			a.Visits[k].Number = &numbers[k]
		}
		if events := s.schedule.Intercurrent; events != nil {
			a.Visits[k].SetAside = s.count(func(i int) bool {
				return isMissed(i) && !events.Recorded[k].Missing(s.frameRows[i])
			})
		}

		for i := range seenLater {
			seenLater[i] = seenLater[i] || !isMissed(i)
		}
	}

	if events := s.schedule.Intercurrent; events != nil {
		a.Intercurrent, a.Kinds = s.countEvents(events)
	}
	return a
}

// countEvents counts the patients who had an intercurrent event by the last visit, in all and of each kind.
func (s *Study) countEvents(events *prepare.Intercurrent) (all Sizes, kinds []Count) {
	hadOne := func(i int) bool {
		from := events.From[s.frameRows[i]]
		return 0 <= from && from < len(events.Recorded)
	}

	if events.Kind != nil {
		levels, codes := prepare.LevelsOf(events.Kind)
		for code, kind := range levels {
			n := s.count(func(i int) bool { return hadOne(i) && int(codes[s.frameRows[i]]) == code })
			if n.Total() > 0 {
				kinds = append(kinds, Count{What: kind, Sizes: n})
			}
		}
		slices.SortFunc(kinds, func(a, b Count) int { return strings.Compare(a.What, b.What) })
	}
	return s.count(hadOne), kinds
}

// count counts each group's rows of the sample that meet a condition.
func (s *Study) count(meets func(i int) bool) Sizes { return Sizes(s.sample.Sizes.CountWhere(meets)) }

// meanSeen is the mean of a group's outcomes, or nil if all were missed.
func (s *Study) meanSeen(y []float64, g sample.Group) *float64 {
	seen := slices.DeleteFunc(slices.Clone(s.sample.Sizes.Rows(g).Of(y)), math.IsNaN)
	if len(seen) == 0 {
		return nil
	}
	return new(stat.Mean(seen, nil))
}

func (a *Attendance) clone() *Attendance {
	if a == nil {
		return nil
	}

	other := *a
	other.Visits, other.Kinds = slices.Clone(a.Visits), slices.Clone(a.Kinds)
	for k := range other.Visits {
		v := &other.Visits[k]
		for _, number := range []**float64{&v.Number, &v.TreatedMean, &v.ControlMean, &v.ExternalMean} {
			if *number != nil {
				*number = new(**number)
			}
		}
	}
	return &other
}
