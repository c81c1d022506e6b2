package prepare

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// checkCopies looks for rows that repeat another's values, whatever their ids.
func (s *Selection) checkCopies() {
	compared, what := append(slices.Clone(s.covariates), s.Outcome), "covariates and outcome"

	// A patient's outcome changes from one visit to the next.
	visits := s.unusedColumns(suspect.VisitColumn)
	if slices.ContainsFunc(visits, func(c *frame.Column) bool { return len(ValuesOf(c, s.FrameRows)) > 1 }) {
		compared, what = s.covariates, "covariates"
	}

	sets := traitsOf(compared, s.FrameRows).Copies(len(s.FrameRows))
	if sets == nil {
		return
	}

	extra, first := len(slices.Concat(sets...))-len(sets), sets[0]
	finding := fmt.Sprintf("The %s of %s are those of another row, as at %s and %s.", what, words.Count(extra, "row"),
		s.source.Where(s.FrameRows[first[0]]), s.source.Where(s.FrameRows[first[1]]))

	// The trial's rows come first. To repeat a tenth of the external rows shrinks their error by under a tenth.
	if first[0] >= s.Sizes.Of(sample.Trial) && 10*extra < s.Sizes.External {
		s.Record.Notes = append(s.Record.Notes, finding+" All are external, and are kept.")
		return
	}
	s.Record.Warn("%s That is too many for coincidence. If they are repeated patients, the standard errors are "+
		"too small; keep one row for each. %s.", finding, ifRepeatsAreMeant)
}

// traitsOf gives columns as numbers, over some of the frame's rows.
func traitsOf(columns []*frame.Column, rows []int) suspect.Traits {
	traits := make(suspect.Traits, len(columns))
	for j, c := range columns {
		traits[j] = func() []float64 {
			var codes []int32
			if c.Kind() != frame.Numeric {
				_, codes = c.Levels()
			}

			values := make([]float64, len(rows))
			for i, row := range rows {
				switch {
				case c.Missing(row):
					values[i] = math.NaN()
				case codes != nil:
					values[i] = float64(codes[row])
				default:
					values[i], _ = c.Float(row) // which cannot fail for numbers
				}
			}
			return values
		}
	}
	return traits
}
