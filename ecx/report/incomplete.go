package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/catalog"
)

// addCurves adds the Kaplan-Meier account of a time to an event, and one estimator's curves.
func (s *section) addCurves(ctx context.Context) {
	var err error
	s.KaplanMeier, err = s.Last.Study.KaplanMeier(s.Last.Level)
	if err != nil {
		s.warn(fmt.Sprintf("There are no Kaplan-Meier curves: %v.", err))
	} else {
		s.warn(s.KaplanMeier.Warnings...)
	}

	// aug-bounded has no curves. If it is the only result, the default estimator stands in.
	options := s.Last.Options.With(ecx.ConstantBias())
	isBounded := func(r *ecx.Result) bool { return rowOf(r) == catalog.BoundedB }
	if candidates := slices.DeleteFunc(slices.Clone(s.Results), isBounded); len(candidates) > 0 {
		options = featured(candidates).Options
	}

	s.Curves, err = s.Last.Study.Curves(ctx, options)
	if err != nil {
		s.warn(fmt.Sprintf("There are no estimates over time: %v.", err))
	} else {
		s.warn(s.Curves.Warnings...)
	}
}

// addTipping adds one estimator's sensitivity to the missing outcomes.
func (s *section) addTipping(ctx context.Context, shifts []float64) {
	var err error
	s.Tipping, err = s.Last.Study.MissingSensitivity(ctx, featured(s.Results).Options, shifts...)
	if err != nil {
		s.warn(fmt.Sprintf("There is no tipping analysis of the missing outcomes: %v.", err))
	} else {
		s.warn(s.Tipping.Warnings...)
	}
}

// featured is the result to follow up when there is room for only one: aug-const's, or else the last.
func featured(results []*ecx.Result) *ecx.Result {
	if i := slices.IndexFunc(results, func(r *ecx.Result) bool { return rowOf(r) == catalog.ConstantB }); i >= 0 {
		return results[i]
	}
	return results[len(results)-1]
}
