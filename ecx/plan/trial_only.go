package plan

import (
	"context"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
)

// trialOnlyEstimators are in order of preference.
var trialOnlyEstimators = []ecx.Estimator{ecx.MDP, ecx.ANCOVA, ecx.MD}

// findTrialOnly finds or computes the trial's own estimate, and its arms' own means.
func (a *Analysis) findTrialOnly(ctx context.Context) (err error) {
	// md completes censored and missing outcomes, which a plain mean would get wrong.
	p, means := a.Primary, ecx.Options{Comparator: ecx.MD, Scale: ecx.Difference, SE: ecx.NoSE}
	if a.Unadjusted, err = p.Study.EstimateContext(ctx, means); err != nil {
		a.addOfTool(warning("part-left-out", "The arms' unadjusted means are left out: %v.", err))
	}
	if slices.Contains(trialOnlyEstimators, ecx.Estimator(p.Options.Comparator)) {
		return nil
	}

	for _, estimator := range trialOnlyEstimators {
		for _, r := range a.Results {
			if r.Options.Comparator == estimator && a.IsComparable(r) {
				a.TrialOnly = r
				return nil
			}
		}
	}

	// The options were given for the primary result, so it is no fault that this one leaves some unused.
	o := p.Options
	o.Label, o.Estimand, o.Tilt, o.Progress = "", ecx.ATT, nil, nil
	isUnused := func(f ecx.Finding) bool { return f.Code == string(finding.UnusedOption) }
	for _, estimator := range trialOnlyEstimators {
		if a.TrialOnly, err = p.Study.EstimateContext(ctx, o.With(estimator)); err == nil {
			a.addOfTool(slices.DeleteFunc(slices.Clone(a.TrialOnly.Findings), isUnused)...)
			return nil
		}
	}
	return err
}

// IsComparable reports whether a result can be read against the primary one: it is
// of the same study, on the same scale and at the same level, and tests the same hypothesis.
func (a *Analysis) IsComparable(r *ecx.Result) bool {
	p := a.Primary
	return naming.SameStudy(r.Study, p.Study) && r.Scale == p.Scale && r.Level == p.Level &&
		r.Null == p.Null && r.Alternative == p.Alternative
}
