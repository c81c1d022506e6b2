package report

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/featured"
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

	s.Curves, err = s.Last.Study.Curves(ctx, featured.ForCurves(s.Results))
	if err != nil {
		s.warn(fmt.Sprintf("There are no estimates over time: %v.", err))
	} else {
		s.warn(s.Curves.Warnings...)
	}
}

// addTipping adds one estimator's sensitivity to the missing outcomes.
func (s *section) addTipping(ctx context.Context, shifts []float64) {
	var err error
	s.Tipping, err = s.Last.Study.MissingSensitivity(ctx, featured.Options(s.Results), shifts...)
	if err != nil {
		s.warn(fmt.Sprintf("There is no tipping analysis of the missing outcomes: %v.", err))
	} else {
		s.warn(s.Tipping.Warnings...)
	}
}
