package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/survival"
)

// A FollowUp accounts for each patient at the horizon. See ecx.FollowUp.
type FollowUp struct {
	Events, Competing, CensoredEarly, AtRisk sample.Sizes
	Median                                   sample.PerGroup[*float64]

	response *Censored
	sizes    sample.Sizes
}

// FollowUp describes a study whose groups have the given sizes.
func (r *Censored) FollowUp(sizes sample.Sizes) *FollowUp {
	f := &FollowUp{response: r, sizes: sizes}
	for _, g := range sizes.Present(sample.Everyone) {
		cohort := survival.NewCohort(f.patients(g))
		hits := func(status survival.Status) int { return int(cohort.Hits(status, r.Horizon)) }

		f.Events.Add(g, hits(survival.Event))
		f.Competing.Add(g, hits(survival.Competing))
		f.CensoredEarly.Add(g, hits(survival.Censored))
		f.AtRisk.Add(g, sizes.Of(g)-f.Events.Of(g)-f.Competing.Of(g)-f.CensoredEarly.Of(g))

		if median, reached := cohort.MedianFollowUp(); reached {
			*f.Median.At(g) = &median
		}
	}
	return f
}

func (f *FollowUp) patients(g sample.Group) survival.Patients {
	rows := f.sizes.Rows(g)
	return survival.Patients{Time: rows.Of(f.response.Time), Status: f.response.Status[rows.Start:rows.End]}
}
