package prepare

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// checkCopies looks for rows that repeat another's values, whatever their ids.
func (s *Selection) checkCopies() {
	n, what := len(s.FrameRows), "covariates and outcome"
	sets := s.analysedTraits(append(slices.Clone(s.covariates), s.Outcome)).Copies(n)

	// A patient's outcome changes from one visit to the next.
	if s.varyingVisits(s.FrameRows) != nil {
		if atVisits := s.analysedTraits(s.covariates).Copies(n); atVisits != nil {
			sets, what = atVisits, "covariates"
		}
	}
	if sets == nil {
		return
	}

	extra, first := len(slices.Concat(sets...))-len(sets), sets[0]
	finding := fmt.Sprintf("The %s of %s are those of another row, as at %s and %s.", what, say.Count(extra, "row"),
		s.arm.Where(s.FrameRows[first[0]]), s.arm.Where(s.FrameRows[first[1]]))

	// The trial's rows come first. To repeat a tenth of the external rows shrinks their error by under a tenth.
	inTrial := func(set []int) bool { return set[0] < s.Sizes.Of(sample.Trial) }
	if !slices.ContainsFunc(sets, inTrial) && 10*extra < s.Sizes.External {
		s.Record.Notes = append(s.Record.Notes, finding+" All are external, and are kept.")
		return
	}
	s.Record.Warn("repeated-rows",
		"%s That is too many for coincidence. If they are repeated patients, the standard errors are "+
			"too small; keep one row for each. %s.", finding, ifRepeatsAreMeant)
}

// varyingVisits lists the columns of visits or parameters that have several values in some rows.
func (s *Selection) varyingVisits(rows []int) []*frame.Column {
	var varying []*frame.Column
	for _, c := range s.unusedColumns(suspect.VisitColumn) {
		if len(s.ValuesOf(c, rows)) > 1 {
			varying = append(varying, c)
		}
	}
	return varying
}

// traitsOf gives columns as numbers, over some of the frame's rows.
func traitsOf(columns []*frame.Column, rows []int) suspect.Traits {
	traits := make(suspect.Traits, len(columns))
	for j, c := range columns {
		traits[j] = func() []float64 { return asNumbers(c, rows) }
	}
	return traits
}

func (s *Selection) analysedTraits(columns []*frame.Column) (traits suspect.Traits) {
	for _, c := range columns {
		traits = append(traits, func() []float64 { return s.analysed(c) })
	}
	return traits
}

// asNumbers gives some rows of a column, with NaN for missing and a number for each level of text.
func asNumbers(c *frame.Column, rows []int) []float64 {
	values := make([]float64, len(rows))
	if c.Kind() == frame.Numeric {
		for i, row := range rows {
			values[i], _ = c.Float(row) // which cannot fail for numbers
		}
		return values
	}

	_, codes := c.Levels()
	for i, row := range rows {
		values[i] = float64(codes[row])
		if codes[row] < 0 {
			values[i] = math.NaN()
		}
	}
	return values
}
