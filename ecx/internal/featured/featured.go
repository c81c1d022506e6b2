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

// ForCurves passes over aug-bounded, which has none. If it is the only result, aug-const stands in.
func ForCurves(results []*ecx.Result) ecx.Options {
	others := slices.DeleteFunc(slices.Clone(results), func(r *ecx.Result) bool { return r.Bound != nil })
	if len(others) == 0 {
		return results[0].Options.With(ecx.ConstantBias())
	}
	return Options(others)
}
