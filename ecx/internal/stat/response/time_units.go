package response

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// doubtUnits returns a warning if one source's times look as if they were in another unit, and otherwise "".
func (f *FollowUp) doubtUnits(s *prepare.Selection) string {
	// Small pooled sources may be many sites, of which one differs by chance. So they must differ by more.
	const leastPooled, small, smallStretch = 10, 20, 10

	sources := f.sources()
	if len(sources) == 1 {
		return ""
	}
	trial := paceOf(f.patients(s.Sizes.Rows(sample.Trial)))

	places := s.PlacesBySource()
	for _, name := range slices.Sorted(maps.Keys(places)) {
		rows := places[name]
		if len(rows) < leastPooled || s.Columns.BySource {
			continue
		}

		r := f.response
		source := paceOf(survival.Patients{Time: vec.Gather(r.Time, rows), Status: vec.Gather(r.Status, rows)})
		if len(rows) < small && max(source.late/trial.late, trial.late/source.late) < smallStretch {
			continue
		}
		if doubt := compareUnits(trial, source, name); doubt != "" {
			return doubt
		}
	}

	for _, external := range sources[1:] {
		if doubt := compareUnits(trial, paceOf(f.patients(external.Rows)), external.Source); doubt != "" {
			return doubt
		}
	}
	return ""
}

// A pace is one source's follow-up, with the time within which nine in ten of its times are.
type pace struct {
	survival.Patients
	late float64
}

func paceOf(p survival.Patients) pace {
	return pace{p, stat.Quantile(0.9, stat.Empirical, slices.Sorted(slices.Values(p.Time)), nil)}
}

// rate is the events of either kind for each unit of time at risk, up to a time.
func (p pace) rate(until float64) float64 {
	var events, atRisk float64
	for i, time := range p.Time {
		events += vec.Indicator(p.Status[i] != survival.Censored && time <= until)
		atRisk += min(time, until)
	}
	return events / atRisk
}

// medianEvent is the median time of those events.
func (p pace) medianEvent() float64 {
	var times []float64
	for i, time := range p.Time {
		if p.Status[i] != survival.Censored {
			times = append(times, time)
		}
	}
	return vec.Median(times)
}

// compareUnits is doubtUnits for one external source, whose name may be "".
func compareUnits(trial, external pace, name string) string {
	if !isStretched(trial, external) && !isStretched(external, trial) {
		return ""
	}

	data := "the external data"
	if name != "" {
		data += " of " + say.Quote(name)
	}
	return fmt.Sprintf("The two sources' times look as if they were in different units: nine in ten are within %s "+
		"in the trial, and within %s in %s. Check that both are in one unit, such as days.",
		say.Short(trial.late), say.Short(external.late), data)
}

// isStretched reports whether the long source's times look like the short one's in a smaller unit.
//
// The nearest units, days and weeks, differ by 7. Longer follow-up stretches the times too, and if the events come
// early it also lowers their rate. But only a smaller unit lowers the rate in the time that both sources cover.
// It does that less if the events come early, and then it shows in the times of the events.
func isStretched(short, long pace) bool {
	const longerTimes, longerWithoutEvents, lowerRate, somewhatLowerRate = 4, 20, 3, 1.5

	stretch := long.late / short.late
	if !(stretch >= longerTimes) {
		return false
	}
	shortRate, longRate := short.rate(largestOutcome), long.rate(largestOutcome)
	if !(shortRate > 0 && longRate > 0) {
		return stretch >= longerWithoutEvents
	}

	slowing := short.rate(short.late) / long.rate(short.late)
	laterEvents := long.medianEvent() >= longerTimes*short.medianEvent()
	return shortRate >= lowerRate*longRate && (slowing >= lowerRate || (slowing >= somewhatLowerRate && laterEvents))
}
