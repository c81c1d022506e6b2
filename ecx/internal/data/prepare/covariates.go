package prepare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// These limits are stated in docs/data.md.
const (
	maxLevels = 200
	// MaxTerms is the most encoded columns that a study may have.
	MaxTerms       = 1000
	maxDesignCells = 500_000_000
)

// A design is the covariates as they are being encoded.
type design struct {
	selection *Selection
	// y is the outcome as it was recorded.
	y []float64

	terms []sample.Term
	x     [][]float64
	// categories describes each categorical covariate.
	categories []string
}

// EncodeCovariates gives the standardized columns of the analysed rows, less
// those that are constant or collinear. The recorded outcome y breaks ties
// between a category's levels, and shows up a covariate that is a copy of it.
func (s *Selection) EncodeCovariates(y []float64) (terms []sample.Term, x [][]float64, err error) {
	d := &design{selection: s, y: y}
	for _, column := range s.covariates {
		isDeclared := s.isDeclaredCategory(column)
		if isDeclared || s.isCategory(column) {
			err = d.addCategory(column, isDeclared)
		} else {
			err = d.addNumeric(column)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if d.categories != nil {
		s.Record.Describe("Categories, with their number of levels and reference level: %s.",
			strings.Join(d.categories, ", "))
	}

	d.dropCollinear()
	return d.terms, d.x, d.refuseOutcomeCopies()
}

// isCategory reports whether a covariate that was not declared a category is one.
func (s *Selection) isCategory(column *frame.Column) bool {
	if column.Kind() == frame.Text {
		// Written dates are numbers, as stored ones are, unless they are so few that they name periods.
		return !column.IsDate() || len(s.ValuesOf(column, s.FrameRows)) <= plausibleCodes
	}

	labels := column.ValueLabels()
	if labels == nil {
		return false
	}
	values := s.ValuesOf(column, s.FrameRows)
	if slices.ContainsFunc(values, func(value string) bool { return labels[CodeOf(column, value)] == "" }) {
		return false
	}

	// With two codes, the choice changes only the names in tables. With more, they may be grades or places.
	if len(values) > 2 {
		s.Record.Warn("labelled-codes",
			"Covariate %q has the labelled codes %s, and enters as a number. "+
				"If they are categories, declare it so (Columns.Categorical, --categorical).",
			column.Name(), say.List(values))
	}
	return len(values) <= 2
}

// addTerm takes over the values, and standardizes them.
func (d *design) addTerm(t sample.Term, values []float64) error {
	if count := len(d.terms) + 1; count > MaxTerms || count > maxDesignCells/len(values) {
		return fmt.Errorf("with %q the covariates pass the limit of %d encoded columns or %d encoded cells; "+
			"use fewer covariates or merge levels", t.Covariate, MaxTerms, maxDesignCells)
	}

	t.Scaling = glm.Standardize(values)
	if t.Scaling.SD == 0 {
		d.selection.Record.Warn("dropped-covariate",
			"Covariate %q is constant and was dropped.", t.Name)
		return nil
	}

	d.terms, d.x = append(d.terms, t), append(d.x, values)
	return nil
}

// addNumeric adds a numeric covariate and, if it has missing values to fill, their indicator.
func (d *design) addNumeric(column *frame.Column) error {
	name := column.Name()
	values, err := d.selection.Numbers(column)
	switch {
	case err != nil && column.Kind() == frame.Mixed:
		return fmt.Errorf("%w; if its values are categories, declare it so (Columns.Categorical, --categorical)", err)
	case err != nil:
		return err
	}
	if err := cmp.Or(d.refuseIdentifier(name, values), d.refuseDisjoint(name, values, false)); err != nil {
		return err
	}

	term := sample.Term{Name: name, Covariate: name}
	if !floats.HasNaN(values) {
		return d.addTerm(term, values)
	}

	// The missing-indicator method: fill with a mean, and add a column that says where.
	// The mean is the trial's if it has one, so that the external rows change nothing there.
	known := d.selection.Sizes.Rows(sample.Trial).Of(values)
	if floats.Count(math.IsNaN, known) == len(known) {
		known = values
	}
	mean, isMissing := observedMean(known), make([]float64, len(values))
	for i, v := range values {
		if math.IsNaN(v) {
			values[i], isMissing[i] = mean, 1
		}
	}
	if err := d.addTerm(term, values); err != nil {
		return err
	}
	return d.addTerm(sample.Term{Name: name + " " + missingLevel, Covariate: name, Indicator: true}, isMissing)
}

// observedMean is the mean of the values that are not NaN. It is a running mean, as their sum might overflow.
func observedMean(values []float64) float64 {
	var mean, observed float64
	for _, v := range values {
		if !math.IsNaN(v) {
			observed++
			mean += (v - mean) / observed
		}
	}
	return mean
}

// dropCollinear leaves out the columns that the intercept and the earlier ones determine.
func (d *design) dropCollinear() {
	intercept := vec.Fill(make([]float64, len(d.y)), 1)
	aliased := glm.Aliased(append([][]float64{intercept}, d.x...), len(d.y))

	var terms []sample.Term
	var x [][]float64
	for j, t := range d.terms {
		if slices.Contains(aliased, j+1) {
			d.selection.Record.Warn("dropped-covariate",
				"Covariate %q is collinear with those before it and was dropped.", t.Name)
		} else {
			terms, x = append(terms, t), append(x, d.x[j])
		}
	}
	d.terms, d.x = terms, x
}
