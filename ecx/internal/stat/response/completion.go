package response

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Completion is the fitted models of one sample, which complete any outcome up to the horizon.
type Completion struct {
	sample   *sample.Sample
	response *Censored
	// cohorts and completers have one for each of the sample's runs.
	cohorts    map[sample.Run]*survival.Cohort
	completers map[sample.Run]survival.Completer
}

// RiskBy is the sample with the risk by an earlier time as its outcome. The times of its calls must not fall.
func (c Completion) RiskBy(time float64) *sample.Sample {
	time = c.response.asRecorded(time)
	s, atHorizon := c.sample.WithOutcome(c.complete(time, sample.Heap).Risk), c.sample.Completion

	// What was recorded stays as it is, so that cross-fitting has the same folds at every time.
	s.Family, s.Completion = new(family.Risk(time)), &sample.Completion{
		Recorded: atHorizon.Recorded, Details: atHorizon.Details, ChanceKnown: c.uncensored(time, sample.Heap),
		SinceLastEvent: c.sinceLastEvent(time),
	}
	return s
}

func (c Completion) sinceLastEvent(time float64) map[sample.Run]float64 {
	ofRun := map[sample.Run]float64{}
	for run, cohort := range c.cohorts {
		ofRun[run] = cohort.SinceLastEvent(time)
	}
	return ofRun
}

// uncensored gives each row's chance of staying uncensored until a time.
func (c Completion) uncensored(time float64, work *sample.Workspace) []float64 {
	chances := work.Zeros(c.sample.N)
	for run, completer := range c.completers {
		completer.Uncensored(run.Rows.Of(chances), time)
	}
	return chances
}

// complete gives Y* for every row, by a time that is no earlier than the last call's.
func (c Completion) complete(time float64, work *sample.Workspace) survival.Outcomes {
	all := survival.Outcomes{Risk: work.Zeros(c.sample.N), TimeLost: work.Zeros(c.sample.N)}
	for run, completer := range c.completers {
		rows := run.Rows
		completer.Complete(survival.Outcomes{Risk: rows.Of(all.Risk), TimeLost: rows.Of(all.TimeLost)}, time)
	}
	return all
}

// strata lists the sets of rows that each have one Cox model of a kind of ending. Every arm
// and every source has a baseline of its own, so a stratum's runs share only the coefficients.
//
//	             event, and competing event   censoring
//	cox          each source                  each arm, and each external source
//	cox-shared   everyone                     each source
//
// The arms may lose different kinds of patient, and nothing outside the trial should move the trial's outcomes.
func (r *Censored) strata(s *sample.Sample, status survival.Status) []sample.Run {
	switch isCensoring := status == survival.Censored; {
	case r.SharedSlopes && !isCensoring:
		return []sample.Run{{Group: sample.Everyone, Rows: s.Rows(sample.Everyone)}}
	case r.SharedSlopes || !isCensoring:
		return s.TrialAndSources()
	}
	return s.Runs()
}

// slopesOf gives the columns for the Cox models of a run. A level that its source lacks does not count as one.
func (r *Censored) slopesOf(s *sample.Sample, run sample.Run) slopes {
	switch {
	case !r.ByCox:
		return slopes{}
	case r.SharedSlopes:
		return slopesOf(s, r.Terms)
	}
	return slopesOf(s, s.IndependentIn(s.SourceOf(run).Rows, r.Terms))
}

// Fit fits the models.
func (r *Censored) Fit(s *sample.Sample) Completion {
	cohorts, censoredEarly := map[sample.Run]*survival.Cohort{}, false
	completion := Completion{sample: s, response: r, cohorts: cohorts, completers: map[sample.Run]survival.Completer{}}
	ofRun := map[sample.Run]slopes{}
	for _, source := range s.TrialAndSources() {
		x := r.slopesOf(s, source)
		for _, run := range s.RunsWithin(source.Rows) {
			cohorts[run], ofRun[run] = r.Cohort(s, run.Rows, slices.Concat(x.shared, x.ofTrial)), x
			completion.completers[run] = survival.ByKaplanMeier{Cohort: cohorts[run]}
			censoredEarly = censoredEarly || cohorts[run].Hits(survival.Censored, r.Horizon) > 0
		}
	}
	if !r.ByCox || !censoredEarly {
		return completion
	}

	hazards := func(status survival.Status) map[sample.Run]survival.Hazard {
		byRun := map[sample.Run]survival.Hazard{}
		for _, stratum := range r.strata(s, status) {
			runs, hits := s.RunsWithin(stratum.Rows), 0.0
			for _, run := range runs {
				hits += cohorts[run].Hits(status, r.Horizon)
			}

			var together []*survival.Cohort
			for _, run := range runs {
				together = append(together, cohorts[run].WithFirst(len(ofRun[run].borneBy(hits))))
			}
			for k, hazard := range survival.FitCox(together, status, r.Horizon).Hazards {
				byRun[runs[k]] = hazard
			}
		}
		return byRun
	}

	event, competing, censoring := hazards(survival.Event), hazards(survival.Competing), hazards(survival.Censored)
	for run, cohort := range cohorts {
		byCox := survival.NewByCox(cohort, event[run], competing[run], censoring[run], r.Horizon)
		if *r.hasEndedCurve.At(run.Group) {
			byCox.EndWithCurve(r.Horizon)
		}
		completion.completers[run] = byCox
	}
	return completion
}
