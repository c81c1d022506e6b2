package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// findExposure looks up the exposure of a count, if there is one.
func (s *Selection) findExposure() error {
	if s.Columns.Exposure == "" {
		return nil
	}
	exposure, err := s.data.Column(s.Columns.Exposure)
	switch {
	case err != nil:
		return err
	case slices.Contains(s.covariates, exposure):
		return fmt.Errorf("column %q is the exposure and cannot also be a covariate, since treatment may change it "+
			"and the rate allows for it already; remove it from the covariates", exposure.Name())
	case slices.Contains(s.Used, exposure):
		return fmt.Errorf("column %q is the exposure, and cannot also be the count, the source or the arm; "+
			"give it one part", exposure.Name())
	}

	s.Exposure, s.Used = exposure, append(s.Used, exposure)
	return nil
}

// measured lists the outcome's column, and that of any exposure.
func (s *Selection) measured() []*frame.Column {
	if s.Exposure == nil {
		return []*frame.Column{s.Outcome}
	}
	return []*frame.Column{s.Outcome, s.Exposure}
}

// isOfOutcome reports whether a column is the outcome, or its status or exposure.
func (s *Selection) isOfOutcome(column *frame.Column) bool {
	return column == s.Outcome || column == s.Status || column == s.Exposure
}

// namedValues has a number for each analysed row, and what those are called in a sentence.
type namedValues struct {
	what   string
	values []float64
}

// exposureAndRate gives what else of a count a covariate must not copy. A patient without exposure has the rate 0.
func (s *Selection) exposureAndRate(count []float64) []namedValues {
	if s.Exposure == nil {
		return nil
	}

	exposure, _ := s.Numbers(s.Exposure) // which gave no error before
	rate := make([]float64, len(count))
	for i, t := range exposure {
		if t > 0 {
			rate[i] = count[i] / t
		}
	}
	return []namedValues{
		{fmt.Sprintf("exposure %q", s.Exposure.Name()), exposure}, {fmt.Sprintf("rate of %q", s.Outcome.Name()), rate},
	}
}
