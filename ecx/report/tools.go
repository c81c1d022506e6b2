package report

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/featured"
)

// tools are what a section has after its estimates and diagnostics. Any may be missing.
type tools struct {
	Sensitivity *ecx.Sensitivity
	Borrowing   *ecx.Borrowing
	BiasCurve   *ecx.BiasCurve
	// Sources is for several external sources, and Priors has an entry for each result of aug-prior.
	Sources *ecx.Sources
	Priors  []*ecx.PriorSensitivity
	// KaplanMeier and Curves are for a time to an event, and Tipping for weighted missing outcomes.
	KaplanMeier *ecx.KaplanMeier
	Curves      *ecx.Curves
	Tipping     *ecx.MissingSensitivity

	// toolWarnings are those that the tools and the diagnostics gave. The command also adds them to the comparison's.
	toolWarnings []string
}

func (s *section) warnOfTool(warnings []string) {
	s.toolWarnings = append(s.toolWarnings, warnings...)
	s.warn(warnings...)
}

// addTools fails if a tool that the options ask for does. Any other that fails leaves a warning.
func (s *section) addTools(ctx context.Context, o Options) (err error) {
	if s.Sensitivity, err = s.analysis.Sensitivity(ctx, o.SensitivityB); err != nil {
		s.warn(fmt.Sprintf("There is no sensitivity analysis: %v.", err))
	} else {
		s.warnOfTool(s.Sensitivity.Warnings)
	}

	if o.Borrowing {
		if s.Borrowing, err = s.analysis.Borrowing(ctx); err != nil {
			return fmt.Errorf("the report's bounds on b: %w", err)
		}
		s.warnOfTool(s.Borrowing.Warnings)
	}
	if o.BiasCurve != "" {
		if s.BiasCurve, err = s.analysis.BiasCurve(ctx, o.BiasCurve); err != nil {
			return fmt.Errorf("the report's curve of b: %w", err)
		}
		s.warnOfTool(s.BiasCurve.Warnings)
	}

	s.addSources(ctx)
	s.addPriors(ctx)
	s.addTipping(ctx, o.MissingShifts)
	if err := s.addCurves(ctx, o.CurveTimes); err != nil {
		return fmt.Errorf("the report's curves: %w", err)
	}
	return ctx.Err()
}

// addSources adds the comparison of several sources.
func (s *section) addSources(ctx context.Context) {
	if !s.Primary.Study.Columns().BySource || s.Data.N.External == 0 {
		return
	}

	var err error
	if s.Sources, err = s.analysis.Sources(ctx); err != nil {
		s.warn(fmt.Sprintf("The sources are not compared: %v.", err))
	} else {
		s.warnOfTool(s.Sources.Warnings)
	}
}

// addPriors adds the sensitivity to each prior.
func (s *section) addPriors(ctx context.Context) {
	for _, r := range s.analysis.WithPrior() {
		sensitivity, err := featured.PriorSensitivity(ctx, r)
		if err != nil {
			s.warn(fmt.Sprintf("There is no sensitivity to the prior of %s: %v.", r.Label, err))
			continue
		}
		s.Priors = append(s.Priors, sensitivity)
		s.warnOfTool(sensitivity.Warnings)
	}
}

// addCurves adds the Kaplan-Meier account of a time to an event, and one estimator's curves.
func (s *section) addCurves(ctx context.Context, times []float64) (err error) {
	if s.Data.FollowUp == nil && len(times) == 0 {
		return nil
	}

	if s.KaplanMeier, err = s.Primary.Study.KaplanMeier(s.Primary.Level); err != nil {
		s.warn(fmt.Sprintf("There are no Kaplan-Meier curves: %v.", err))
	} else {
		s.warnOfTool(s.KaplanMeier.Warnings)
	}

	switch s.Curves, err = s.analysis.Curves(ctx, times); {
	case err == nil:
		s.warnOfTool(s.Curves.Warnings)
	case len(times) > 0:
		return err
	default:
		s.warn(fmt.Sprintf("There are no estimates over time: %v.", err))
	}
	return nil
}

// addTipping adds the primary result's sensitivity to the missing outcomes.
func (s *section) addTipping(ctx context.Context, shifts []float64) {
	if s.Data.WeightedOutcomes.Total() == 0 {
		return
	}

	var err error
	if s.Tipping, err = s.analysis.MissingSensitivity(ctx, shifts); err != nil {
		s.warn(fmt.Sprintf("There is no tipping analysis of the missing outcomes: %v.", err))
	} else {
		s.warnOfTool(s.Tipping.Warnings)
	}
}
