package trial

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// Reported are the estimates that a table of the whole trial shows: the primary one, and then any that the analysis
// asks for by listing it, or by giving a bound, a prior or the like. It leaves out those that ecx analyze adds unasked.
func (r *Result) Reported() []*ecx.Result {
	reported := []*ecx.Result{r.Primary}
	for _, other := range r.Results {
		if other != r.Primary && (len(r.Alone.Plan.Estimator) > 0 || !catalog.Find(other.Estimator).Standard) {
			reported = append(reported, other)
		}
	}
	return reported
}

// ReportedFindings are the analysis's findings, less its notes on reading and those of estimates that are not reported.
func (r *Result) ReportedFindings() []ecx.Finding {
	reported, findings := r.Reported(), slices.Clone(r.Findings)
	if r.KaplanMeier != nil {
		findings = vec.Union(findings, r.KaplanMeier.Findings...)
	}
	return slices.DeleteFunc(findings, func(f ecx.Finding) bool {
		has := func(result *ecx.Result) bool {
			return slices.ContainsFunc(result.Findings, func(own ecx.Finding) bool { return own.Text == f.Text })
		}
		isOfOthers := slices.ContainsFunc(r.Results, has) && !slices.ContainsFunc(reported, has)
		return f.Code == string(finding.Reading) || (isOfOthers && f.Code != string(finding.UnusedOption))
	})
}
