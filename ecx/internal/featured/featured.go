// Package featured picks the one analysis of a comparison to follow up, so that the command and the report agree.
package featured

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/catalog"
)

// Options are those of aug-const if it is among the results, and otherwise those of the last.
func Options(results []*ecx.Result) ecx.Options {
	isConstant := func(r *ecx.Result) bool { return r.Options.Estimator().Name() == catalog.ConstantB.Name }
	if i := slices.IndexFunc(results, isConstant); i >= 0 {
		return results[i].Options
	}
	return results[len(results)-1].Options
}

// ForCurves passes over aug-bounded and aug-prior, which have none. If there is no other result, aug-const stands in.
func ForCurves(results []*ecx.Result) ecx.Options {
	hasNone := func(r *ecx.Result) bool { return r.Bound != nil || r.Posterior != nil }
	others := slices.DeleteFunc(slices.Clone(results), hasNone)
	if len(others) == 0 {
		return results[0].Options.With(ecx.ConstantBias())
	}
	return Options(others)
}

// ForSources are the options to repeat with each source left out: those of the last result with a prior or
// a bound, since it was asked for and leans on the sources, and otherwise the usual ones.
func ForSources(results []*ecx.Result) ecx.Options {
	for _, r := range slices.Backward(results) {
		if r.Posterior != nil || r.Bound != nil {
			return r.Options
		}
	}
	return Options(results)
}

// WithPrior lists the results that have a posterior.
func WithPrior(results []*ecx.Result) []*ecx.Result {
	return slices.DeleteFunc(slices.Clone(results), func(r *ecx.Result) bool { return r.Posterior == nil })
}
