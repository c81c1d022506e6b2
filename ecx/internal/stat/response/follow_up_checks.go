package response

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// fewAtRisk is the number at the horizon below which a group's curve is too uncertain there to pass in silence.
const fewAtRisk = 10

// checkHorizon asks for a horizon, and refuses one that a group's follow-up does not reach.
// A group in which every outcome is known, because nobody was censored, needs no one at risk.
func (f *FollowUp) checkHorizon(timeColumn string) error {
	const flag = "(TimeToEvent.Horizon, --horizon)"
	horizon := f.response.Horizon
	if horizon == 0 {
		return fault.Options("a time to an event needs a horizon, the time in the units of %q by which the outcome is "+
			"measured %s. Use the protocol's; %s", timeColumn, flag, f.suggestHorizon())
	}

	for _, run := range f.runs {
		if longest := slices.Max(f.patients(run.Rows).Time); longest < horizon && run.censoredEarly > 0 {
			remedy := fmt.Sprintf("Choose an earlier one %s; %s", flag, f.suggestHorizon())
			if doubt := f.doubtUnits(); doubt != "" {
				remedy = strings.TrimSuffix(doubt, ".")
			}
			return fmt.Errorf("the horizon %s is past the follow-up of the %s, whose longest time in %q is %s. %s",
				say.Exact(horizon), run, timeColumn, say.Exact(longest), remedy)
		}
	}
	return nil
}

// suggestHorizon finds the latest round time at which each group has a tenth of its patients
// at risk, and at least ten of them or, if it is small, a half.
func (f *FollowUp) suggestHorizon() string {
	latest := math.Inf(1)
	for _, run := range f.runs {
		times := slices.Sorted(slices.Values(f.patients(run.Rows).Time))
		n := len(times)
		latest = min(latest, times[n-max(min(fewAtRisk, (n+1)/2), n/10)])
	}
	if latest == 0 {
		return "nearly all the times of one group are 0, so check that column"
	}

	// Two significant digits, rounded down.
	unit := math.Pow(10, math.Floor(math.Log10(latest))-1)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Floor(latest/unit+1e-9)*unit, 'g', 2, 64), 64)
	return "every group has enough patients at risk up to " + say.Exact(rounded)
}

// warn says what is doubtful in the times themselves.
func (f *FollowUp) warn(record *prepare.Record) {
	if doubt := f.doubtUnits(); doubt != "" {
		record.Warn("time-units",
			"%s", doubt)
	}

	for _, source := range f.sources() {
		if source.events == 0 {
			record.Warn("no-events",
				"None of the %s has the event by the horizon; check that both sources code it alike.", source)
		}
	}

	var few []string
	for _, run := range f.runs {
		if run.atRisk < fewAtRisk && run.censoredEarly > 0 {
			few = append(few, fmt.Sprintf("%d of the %s", run.atRisk, run))
		}
	}
	if few != nil {
		cost := "Intervals are then wide and approximate"
		if f.response.ByCox {
			cost += ", and the Cox models can be less precise than km"
		}
		record.Warn("few-at-risk",
			"Few patients are at risk at the horizon %s: %s. %s; consider an earlier horizon.",
			say.Exact(f.response.Horizon), strings.Join(few, ", "), cost)
	}
}

// doubtUnits returns a warning if one source's times look as if they were in another unit, and otherwise "".
func (f *FollowUp) doubtUnits() string {
	sources := f.sources()
	for _, external := range sources[1:] {
		if doubt := f.compareUnits(sources[0].Run, external.Run); doubt != "" {
			return doubt
		}
	}
	return ""
}

// compareUnits is doubtUnits for one external source.
// The nearest units, days and weeks, differ by 7. Longer follow-up stretches the times
// as a smaller unit does, but only a smaller unit also lowers the rate of events.
func (f *FollowUp) compareUnits(trial, external sample.Run) string {
	const longerTimes, lowerRate, longerWithoutEvents = 4, 3, 20

	describe := func(source sample.Run) (lateTime, rate float64) {
		p, events := f.patients(source.Rows), 0.0
		for _, status := range p.Status {
			if status != survival.Censored {
				events++
			}
		}
		sorted := slices.Sorted(slices.Values(p.Time))
		return stat.Quantile(0.9, stat.Empirical, sorted, nil), events / floats.Sum(sorted)
	}
	trialTime, trialRate := describe(trial)
	externalTime, externalRate := describe(external)

	stretch, slowing := externalTime/trialTime, trialRate/externalRate
	if stretch < 1 {
		stretch, slowing = 1/stretch, 1/slowing
	}
	doubtful := stretch >= longerWithoutEvents
	if trialRate > 0 && externalRate > 0 {
		doubtful = stretch >= longerTimes && slowing >= lowerRate
	}

	if !doubtful {
		return ""
	}

	data := "the external data"
	if external.Source != "" {
		data += " of " + say.Quote(external.Source)
	}
	return fmt.Sprintf("The two sources' times look as if they were in different units: nine in ten are within %s "+
		"in the trial, and within %s in %s. Check that both are in one unit, such as days.",
		say.Short(trialTime), say.Short(externalTime), data)
}

// review says how the outcome was completed, and warns of patients who were all but sure to be censored.
func (f *FollowUp) review(s *sample.Sample, record *prepare.Record) {
	switch {
	case f.CensoredEarly.Of(sample.Everyone) == 0:
		record.Describe("Censoring: none before the horizon.")
	case !f.response.ByCox || len(f.response.Terms) == 0:
		record.Describe("Censoring: taken to depend on the group alone.")
	default:
		record.Describe("Censoring: taken to depend on the group and the covariates alone, by Cox models.%s",
			f.modelsWithoutCovariates(s))
	}

	if sources := f.SourcesWithoutCovariates(s); sources != nil {
		record.Warn("censoring-by-group",
			"There are too few events and censorings for Cox models with %s, so censoring in the %s is taken "+
				"to depend on the group alone. If it depends on the covariates, the estimates are "+
				"biased; name the few that matter (TimeToEvent.Covariates, --censoring-covariates).",
			say.Count(len(f.response.Terms), "coefficient"), strings.Join(sources, " and the "))
	}

	// A patient who had the event did not need to stay until the horizon.
	chances := slices.Clone(s.Completion.ChanceKnown)
	for i, event := range s.Completion.Recorded {
		chances[i] = max(chances[i], event)
	}
	if unlikely := unlikelyKnown(s, chances); unlikely != "" {
		record.Warn("large-weights",
			"The chance of staying uncensored until the horizon is under %g for %s. Their outcomes rest on a "+
				"few patients with large weights; consider an earlier horizon.", leastChanceKnown, unlikely)
	}
}
