package response

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Incomplete is an outcome that is missing at random for some patients. With m its
// mean and p its chance of being observed, given the covariates and the group, it is completed as
//
//	Y* = m + observed × (Y − m) / p
//
// This is augmented inverse-probability weighting: Y* has the right mean if either m or p is right.
type Incomplete struct {
	// Y is NaN where it is missing.
	Y []float64

	// The missing outcomes of the group shifted are higher than m by shift.
	shifted sample.Group
	shift   float64
}

// Shifted implements [Shiftable].
func (r *Incomplete) Shifted(g sample.Group, shift float64) Response {
	return &Incomplete{Y: r.Y, shifted: g, shift: shift}
}

// Subset implements [Response].
func (r *Incomplete) Subset(rows []int) Response {
	return &Incomplete{Y: vec.Gather(r.Y, rows), shifted: r.shifted, shift: r.shift}
}

// Missing counts the missing outcomes of a study whose groups have the given sizes.
func (r *Incomplete) Missing(sizes sample.Sizes) sample.Sizes {
	return sizes.CountWhere(func(i int) bool { return math.IsNaN(r.Y[i]) })
}

// Supply implements [Response].
func (r *Incomplete) Supply(s *sample.Sample, work *sample.Workspace) error {
	y := s.FromStudy(r.Y, work)
	observed := isObserved(y, work)
	s.Y = work.Copy(y)
	s.Completion = &sample.Completion{
		Recorded: y, ChanceKnown: work.Filled(s.N, 1), OfMissing: true,
		Leverage: work.Zeros(s.N), ThroughModel: work.Zeros(s.N),
	}

	for _, run := range runsWithMissing(s, y) {
		rows := run.Rows
		if known := int(floats.Sum(rows.Of(observed))); known < 2 {
			return fmt.Errorf("the outcome is observed for %d of the %d %s, and a group needs at least two; "+
				"check the column and its missing values", known, rows.Len(), run)
		}
		ofMean, ofChance, err := fitMissingness(s, run, y, observed)
		if err != nil {
			return err
		}

		mean, chance := ofMean.mean, ofChance.mean
		if !s.IsResample() {
			ofMean.throughFit(rows.Of(y), chance, rows.Of(s.Completion.Leverage), rows.Of(s.Completion.ThroughModel))
		}

		copy(rows.Of(s.Completion.ChanceKnown), chance)
		for k, value := range rows.Of(y) {
			if math.IsNaN(value) {
				s.Y[rows.Start+k] = r.ifMissing(mean[k], run.Group, s.Family)
			} else {
				s.Y[rows.Start+k] = mean[k] + (value-mean[k])/chance[k]
			}
		}
	}
	return checkCompleted(s)
}

// isObserved is 1 where y is not missing.
func isObserved(y []float64, work *sample.Workspace) []float64 {
	observed := work.Zeros(len(y))
	for i, value := range y {
		observed[i] = vec.Indicator(!math.IsNaN(value))
	}
	return observed
}

// ifMissing is the mean of a missing outcome. One that is shifted stays within its bounds.
func (r *Incomplete) ifMissing(mean float64, g sample.Group, kind *family.Family) float64 {
	if g != r.shifted {
		return mean
	}
	return kind.Nearest(mean + r.shift)
}

func hasMissingOutcomes(s *prepare.Selection) bool {
	return slices.ContainsFunc(s.FrameRows, s.Outcome.Missing)
}

// readIncomplete reads the observed outcomes as the kind that they are, and leaves the others to be completed.
func readIncomplete(s *prepare.Selection) (Reading, error) {
	observed := *s
	observed.FrameRows = slices.DeleteFunc(slices.Clone(s.FrameRows), s.Outcome.Missing)
	read := readContinuous
	if isBinary(&observed) {
		read = readBinary
	}
	reading, err := read(&observed)
	if err != nil {
		return Reading{}, err
	}
	s.Record = observed.Record

	values, y := reading.Recorded, vec.Fill(make([]float64, len(s.FrameRows)), math.NaN())
	for i, row := range s.FrameRows {
		if !s.Outcome.Missing(row) {
			y[i], values = values[0], values[1:]
		}
	}

	reading.Response, reading.Recorded = &Incomplete{Y: y}, forChecks(y, reading.Recorded)
	reading.Review = func(completed *sample.Sample) { reviewIncomplete(completed, &s.Record) }
	return reading, nil
}

// forChecks is y as the checks of the covariates take it, with the least outcome that was seen for a missing one.
func forChecks(y, seen []float64) []float64 {
	filled, least := slices.Clone(y), slices.Min(seen)
	for i, value := range y {
		if math.IsNaN(value) {
			filled[i] = least
		}
	}
	return filled
}

func reviewIncomplete(s *sample.Sample, record *prepare.Record) {
	record.Describe("Missing outcomes: kept by weighting, and taken to be missing at random given the group and " +
		"the covariates.")

	groups, losesTrialSlopes := withoutCovariates(s)
	if losesTrialSlopes {
		warnOfTrialSlopes(record, "missing-by-group", "a missing outcome")
	}
	if groups != nil && len(s.X) > 0 {
		record.Warn("missing-by-group",
			"The %s have too few patients for so many covariates, so their missing outcomes are taken to be "+
				"like their observed ones, whatever the covariates. Use fewer covariates.",
			strings.Join(groups, " and the "))
	}
	if unlikely := unlikelyKnown(s, s.Completion.ChanceKnown); unlikely != "" {
		record.Warn("large-weights",
			"The chance of an observed outcome is under %g for %s. Their outcomes rest on a few patients with "+
				"large weights; rely on the tipping points (Study.MissingSensitivity, --missing-shifts).",
			leastChanceKnown, unlikely)
	}
}

// leastChanceKnown is the chance of a known outcome below which a weight, its inverse, is warned of.
const leastChanceKnown = 0.05

// unlikelyKnown counts in words the patients below that chance, or is "" if there are none.
func unlikelyKnown(s *sample.Sample, chances []float64) string {
	unlikely := s.Sizes.CountWhere(func(i int) bool { return chances[i] < leastChanceKnown })

	var counts []string
	for _, g := range unlikely.Present(sample.Everyone) {
		counts = append(counts, fmt.Sprintf("%d of the %d %s", unlikely.Of(g), s.Sizes.Of(g), g))
	}
	return strings.Join(counts, ", ")
}
