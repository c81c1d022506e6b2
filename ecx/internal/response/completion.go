package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/survival"
)

// A Completion is the fitted models of one sample, which complete any outcome up to the horizon.
type Completion struct {
	sample *sample.Sample
	// groups has those with patients.
	groups map[sample.Group]survival.Completer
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
	for g, completer := range c.groups {
		completer.Uncensored(c.sample.Rows(g).Of(chances), time)
	}
	return chances
}

// complete gives Y* for every row, by a time that is no earlier than the last call's.
func (c Completion) complete(time float64, work *sample.Workspace) survival.Outcomes {
	all := survival.Outcomes{Risk: work.Zeros(c.sample.N), TimeLost: work.Zeros(c.sample.N)}
	for g, completer := range c.groups {
		rows := c.sample.Rows(g)
		completer.Complete(survival.Outcomes{Risk: rows.Of(all.Risk), TimeLost: rows.Of(all.TimeLost)}, time)
	}
	return all
}

// Fit fits the models. By Cox, each group has its own baselines. The event and the
// competing event each have one set of coefficients, and censoring has one for each source.
func (r *Censored) Fit(s *sample.Sample) Completion {
	var x [][]float64
	if r.ByCox {
		x = s.Columns(r.Terms)
	}

	completion := Completion{sample: s, groups: map[sample.Group]survival.Completer{}}
	cohorts, censoredEarly := map[sample.Group]*survival.Cohort{}, false
	for _, g := range s.Sizes.Present(sample.Everyone) {
		cohorts[g] = r.Cohort(s, g, x)
		completion.groups[g] = survival.ByKaplanMeier{Cohort: cohorts[g]}
		censoredEarly = censoredEarly || cohorts[g].Hits(survival.Censored, r.Horizon) > 0
	}
	if !r.ByCox || !censoredEarly {
		return completion
	}

	hazards := func(status survival.Status, strata ...sample.Group) map[sample.Group]survival.Hazard {
		byGroup := map[sample.Group]survival.Hazard{}
		for _, union := range strata {
			groups := s.Sizes.Present(union)
			var together []*survival.Cohort
			for _, g := range groups {
				together = append(together, cohorts[g])
			}
			if together != nil {
				for k, hazard := range survival.FitCox(together, status, r.Horizon).Hazards {
					byGroup[groups[k]] = hazard
				}
			}
		}
		return byGroup
	}
	event, competing := hazards(survival.Event, sample.Everyone), hazards(survival.Competing, sample.Everyone)
	censoring := hazards(survival.Censored, sample.Trial, sample.ExternalControls)

	for g, cohort := range cohorts {
		completion.groups[g] = survival.NewByCox(cohort, event[g], competing[g], censoring[g])
	}
	return completion
}
