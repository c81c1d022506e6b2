package shown

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// visitsOf has the effects at all the visits of each of some results, if the analysis has them.
func visitsOf(a *plan.Analysis, results ...*ecx.Result) (visits []*ecx.VisitEffects) {
	for _, r := range results {
		isIts := func(e *ecx.VisitEffects) bool { return len(e.Results) > 0 && e.Results[0].Label == r.Label }
		if k := slices.IndexFunc(a.Visits, isIts); k >= 0 {
			visits = append(visits, a.Visits[k])
		}
	}
	return visits
}

// ReportedVisits are those of the [Reported] estimates.
func ReportedVisits(r *trial.Result) []*ecx.VisitEffects { return visitsOf(r.Analysis, Reported(r)...) }

// DrawnVisits are the primary estimator's effects and, if it ran, those of mmrm.
func DrawnVisits(a *plan.Analysis) []*ecx.VisitEffects {
	drawn := []*ecx.Result{a.Primary}
	for _, r := range a.Results {
		if r.MixedModel != nil && r != a.Primary {
			drawn = append(drawn, r)
		}
	}
	return visitsOf(a, drawn...)
}

// WithB is the first of some estimators' effects to have b, which is the same for them all. It is nil if none has.
func WithB(all []*ecx.VisitEffects) *ecx.VisitEffects {
	for _, e := range all {
		if len(e.B) > 0 {
			return e
		}
	}
	return nil
}
