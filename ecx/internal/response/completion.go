package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/survival"
)

// A Completion is the fitted models of one sample, which complete any outcome up to the horizon.
type Completion struct {
	sample *sample.Sample
	// completers has one for each of the sample's runs.
	completers map[sample.Run]survival.Completer
}

// RiskBy is the sample with the risk by an earlier time as its outcome. The times of its calls must not fall.
func (c Completion) RiskBy(time float64) *sample.Sample {
	s, atHorizon := c.sample.WithOutcome(c.complete(time, sample.Heap).Risk), c.sample.Completion

	// What was recorded stays as it is, so that cross-fitting has the same folds at every time.
	s.Binary, s.Completion = true, &sample.Completion{
		Recorded: atHorizon.Recorded, Details: atHorizon.Details, ChanceKnown: c.uncensored(time, sample.Heap),
	}
	return s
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

// Fit fits the models. By Cox, each arm and source has its own baselines. The event and the
// competing event each have one set of coefficients, and censoring has one for each source.
func (r *Censored) Fit(s *sample.Sample) Completion {
	var x [][]float64
	if r.ByCox {
		x = s.Columns(r.Terms)
	}

	completion := Completion{sample: s, completers: map[sample.Run]survival.Completer{}}
	cohorts, censoredEarly := map[sample.Run]*survival.Cohort{}, false
	for _, run := range s.Runs() {
		cohorts[run] = r.Cohort(s, run.Rows, x)
		completion.completers[run] = survival.ByKaplanMeier{Cohort: cohorts[run]}
		censoredEarly = censoredEarly || cohorts[run].Hits(survival.Censored, r.Horizon) > 0
	}
	if !r.ByCox || !censoredEarly {
		return completion
	}

	// The runs within one stratum share their coefficients.
	hazards := func(status survival.Status, strata ...sample.Rows) map[sample.Run]survival.Hazard {
		byRun := map[sample.Run]survival.Hazard{}
		for _, stratum := range strata {
			runs := s.RunsWithin(stratum)
			var together []*survival.Cohort
			for _, run := range runs {
				together = append(together, cohorts[run])
			}
			for k, hazard := range survival.FitCox(together, status, r.Horizon).Hazards {
				byRun[runs[k]] = hazard
			}
		}
		return byRun
	}

	everyone, sources := s.Rows(sample.Everyone), []sample.Rows{s.Rows(sample.Trial)}
	for _, run := range s.RunsWithin(s.Rows(sample.ExternalControls)) {
		sources = append(sources, run.Rows)
	}
	event, competing := hazards(survival.Event, everyone), hazards(survival.Competing, everyone)
	censoring := hazards(survival.Censored, sources...)

	for run, cohort := range cohorts {
		completion.completers[run] = survival.NewByCox(cohort, event[run], competing[run], censoring[run])
	}
	return completion
}
