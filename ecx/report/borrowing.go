package report

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/featured"
)

// addBorrowing adds the comparison of several sources, and the sensitivity to each prior.
func (s *section) addBorrowing(ctx context.Context) {
	if s.Data.Sources != nil {
		var err error
		if s.Sources, err = s.Last.Study.Sources(ctx, featured.ForSources(s.Results)); err != nil {
			s.warn(fmt.Sprintf("The sources are not compared: %v.", err))
		} else {
			s.warn(s.Sources.Warnings...)
		}
	}

	for _, r := range featured.WithPrior(s.Results) {
		sensitivity, err := r.Study.PriorSensitivity(ctx, r.Options)
		if err != nil {
			s.warn(fmt.Sprintf("There is no sensitivity to the prior of %s: %v.", r.Label, err))
			continue
		}
		s.Priors = append(s.Priors, sensitivity)
		s.warn(sensitivity.Warnings...)
	}
}
