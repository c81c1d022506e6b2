package prepare

import (
	"cmp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Blind checks and encodes the covariates of some of a frame's rows as a study would, but without an outcome or
// an arm. The sample has the trial's rows and then the external ones, in the order given, and counts the whole trial
// as treated. Missing values are filled, with an indicator. Even after an error, the record has what was found.
// Of the columns it reads only the two lists of covariates, Categorical, and the strata and the cluster.
func Blind(data *frame.Frame, trial, external []int, columns Columns) (*sample.Sample, Record, error) {
	s := newSelection(data, columns)
	s.FrameRows, s.Sizes = slices.Concat(trial, external), sample.Sizes{Treated: len(trial), External: len(external)}

	s.groups, s.leftOut = make([]sample.Group, data.Len()), slices.Repeat([]bool{true}, data.Len())
	for _, g := range sample.Groups {
		for _, row := range s.RowsOf(g) {
			s.groups[row], s.leftOut[row] = g, false
		}
	}

	// A constant stands in for each column that may not be seen, and passes every check.
	constant := frame.Numbers("", make([]float64, data.Len()))
	s.source, s.arm, s.Outcome = constant, constant, constant

	behind, err := ColumnsBehind(data, columns.Covariates)
	for _, name := range behind {
		column, err := data.Column(name)
		if err != nil {
			return nil, s.Record, err
		}
		s.covariates = vec.Union(s.covariates, column)
	}
	s.Used = slices.Clone(s.covariates)

	if err := cmp.Or(err, s.findTrialCovariates(), s.findCategories(), s.refuseFaults()); err != nil {
		return nil, s.Record, err
	}
	if err := cmp.Or(s.checkMissingCodes(), s.compareSources(), s.refuseUnsampled()); err != nil {
		return nil, s.Record, err
	}

	terms, x, err := s.EncodeCovariates(make([]float64, len(s.FrameRows)))
	if err != nil {
		return nil, s.Record, err
	}
	return sample.New(s.Sizes, terms, x, nil), s.Record, nil
}

// IsCategory reports whether a study of all a column's rows would take it for a category, without being told to.
func IsCategory(data *frame.Frame, column *frame.Column) bool {
	s := newSelection(data, Columns{})
	s.FrameRows = vec.Sequence(data.Len())
	return s.isCategory(column)
}
