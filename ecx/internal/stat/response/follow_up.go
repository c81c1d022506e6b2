package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A FollowUp accounts for each patient at the horizon. See ecx.FollowUp.
type FollowUp struct {
	Events, Competing, CensoredEarly, AtRisk sample.Sizes
	Median                                   sample.PerGroup[*float64]

	response *Censored
	sizes    sample.Sizes
	// runs has the same account of each arm, and of each external source that has a b of its own.
	runs []runFollowUp
}

// A runFollowUp counts one run's patients at the horizon.
type runFollowUp struct {
	sample.Run
	events, competing, censoredEarly, atRisk int
	// last is the run's longest time, and what happened then.
	last survival.Step
}

// FollowUp describes a study whose groups and sources have the given sizes.
func (r *Censored) FollowUp(sizes sample.Sizes, sources []sample.SourceSize) *FollowUp {
	f := &FollowUp{response: r, sizes: sizes}
	for _, run := range sizes.Runs(sources) {
		cohort := survival.NewCohort(f.patients(run.Rows))
		hits := func(status survival.Status) int { return int(cohort.Hits(status, r.Horizon)) }

		counts := runFollowUp{
			Run: run, events: hits(survival.Event), competing: hits(survival.Competing),
			censoredEarly: hits(survival.Censored), last: cohort.Steps[len(cohort.Steps)-1],
		}
		counts.atRisk = run.Rows.Len() - counts.events - counts.competing - counts.censoredEarly
		f.runs = append(f.runs, counts)

		f.Events.Add(run.Group, counts.events)
		f.Competing.Add(run.Group, counts.competing)
		f.CensoredEarly.Add(run.Group, counts.censoredEarly)
		f.AtRisk.Add(run.Group, counts.atRisk)

		if run.Source == "" {
			*f.Median.At(run.Group) = cohort.MedianFollowUp()
		}
	}

	if sources != nil {
		pooled := survival.NewCohort(f.patients(sizes.Rows(sample.ExternalControls)))
		*f.Median.At(sample.ExternalControls) = pooled.MedianFollowUp()
	}
	return f
}

func (f *FollowUp) patients(rows sample.Rows) survival.Patients {
	return survival.Patients{Time: rows.Of(f.response.Time), Status: f.response.Status[rows.Start:rows.End]}
}

// sources has the account of the whole trial, and then that of each external source.
func (f *FollowUp) sources() []runFollowUp {
	sources := []runFollowUp{{
		Run:    sample.Run{Group: sample.Trial, Rows: f.sizes.Rows(sample.Trial)},
		events: f.Events.Of(sample.Trial), censoredEarly: f.CensoredEarly.Of(sample.Trial),
	}}
	for _, run := range f.runs {
		if run.Group == sample.ExternalControls {
			sources = append(sources, run)
		}
	}
	return sources
}

// endedCurves is [Censored.hasEndedCurve], for a horizon that has passed its check.
func (f *FollowUp) endedCurves() (ended sample.PerGroup[bool]) {
	for _, run := range f.runs {
		if run.censoredEarly > 0 && run.last.Time < f.response.Horizon {
			*ended.At(run.Group) = true
		}
	}

	inTrial := ended.Treated || ended.Control
	ended.Treated, ended.Control = inTrial, inTrial
	return ended
}
