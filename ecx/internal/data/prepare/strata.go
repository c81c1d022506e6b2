package prepare

import (
	"fmt"
	"maps"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Strata sorts the trial's rows of a sample by their values in the named
// columns. frameRows gives the frame's row for each of the sample's.
func Strata(data *frame.Frame, names []string, s *sample.Sample, frameRows []int) ([][]int, error) {
	trialSize := s.Sizes.Of(sample.Trial)
	labels := make([]string, trialSize)
	for _, name := range names {
		column, err := data.Column(name)
		if err != nil {
			return nil, err
		}

		levels, codes := column.Levels()
		for i, row := range frameRows[:trialSize] {
			if codes[row] < 0 {
				return nil, fmt.Errorf("%s: the stratum %q is missing; complete it for every randomized patient",
					column.Where(row), column.Name())
			}
			labels[i] += fmt.Sprintf("%q", fold.Value(levels[codes[row]]))
		}
	}

	// Sorting the strata and their rows by value makes the test independent of the file's order.
	rowsOf := map[string][]int{}
	for _, i := range s.CanonicalOrder()[:trialSize] {
		rowsOf[labels[i]] = append(rowsOf[labels[i]], i)
	}
	var strata [][]int
	for _, label := range slices.Sorted(maps.Keys(rowsOf)) {
		strata = append(strata, rowsOf[label])
	}

	if !slices.ContainsFunc(strata, s.HasBothArms) {
		return nil, fmt.Errorf("no stratum of %s holds both arms, so the arms cannot be compared within them; "+
			"name the columns by which the trial was randomized", say.List(names))
	}
	return strata, nil
}
