// Package shown decides which of a trial's results its tables, figures and reports show, and to how many decimals.
package shown

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// Leading are the results that a report opens with: those whose role is primary or,
// if none has it, those of the first analysis that is tested, or else of the first.
func Leading(r *trial.Results) []*trial.Result {
	those := func(are func(*trial.Result) bool) []*trial.Result {
		return slices.DeleteFunc(slices.Clone(r.Analyses), func(a *trial.Result) bool { return !are(a) })
	}
	primary := those(func(a *trial.Result) bool { return a.Role == trial.Primary })
	if len(primary) > 0 || len(r.Analyses) == 0 {
		return primary
	}

	first := r.Analyses[0]
	if r.Testing != nil {
		first = r.Named(r.Testing.Family[0])
	}
	return those(func(a *trial.Result) bool { return a.AnalysisName() == first.AnalysisName() })
}

// IsSole reports whether a result needs no adjustment, as the plan has no family and no other primary result.
func IsSole(r *trial.Results, a *trial.Result) bool {
	return r.Testing == nil && (len(r.Analyses) == 1 || (a.Role == trial.Primary && len(Leading(r)) == 1))
}

// Reported are the estimates that a table of the whole trial shows: the primary one, and then any that the analysis
// asks for by listing it, or by giving a bound, a prior or the like. It leaves out those that ecx analyze adds unasked.
func Reported(r *trial.Result) []*ecx.Result {
	reported := []*ecx.Result{r.Primary}
	for _, other := range r.Results {
		if other != r.Primary && (len(r.Alone.Plan.Estimator) > 0 || !catalog.Find(other.Estimator).Standard) {
			reported = append(reported, other)
		}
	}
	return reported
}

// ReportedFindings are the analysis's findings, less its notes on reading and those of estimates that are not reported.
func ReportedFindings(r *trial.Result) []ecx.Finding {
	reported, findings := Reported(r), slices.Clone(r.Findings)
	if r.KaplanMeier != nil {
		findings = vec.Union(findings, r.KaplanMeier.Findings...)
	}
	return slices.DeleteFunc(findings, func(f ecx.Finding) bool {
		has := func(result *ecx.Result) bool {
			found := result.Findings
			for _, overVisits := range visitsOf(r.Analysis, result) {
				found = slices.Concat(found, overVisits.Findings)
			}
			return slices.ContainsFunc(found, func(own ecx.Finding) bool { return own.Text == f.Text })
		}
		isOfOthers := slices.ContainsFunc(r.Results, has) && !slices.ContainsFunc(reported, has)
		return f.Code == string(finding.Reading) || (isOfOthers && f.Code != string(finding.UnusedOption))
	})
}
