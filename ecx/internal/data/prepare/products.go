package prepare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file encodes the covariates that are not a column as it stands: logs, powers and interactions.

// withMargins puts interactions last, and adds the margins that they lack. An interaction has no column for a
// category's reference level, so age:sex needs age if each sex is to have a slope, as it has in R.
func (d *design) withMargins(listed []covariate) ([]covariate, error) {
	all, names := slices.Clone(listed), namesByKey(listed)
	for k := 0; k < len(all); k++ {
		c := all[k]
		margins, err := d.marginsOf(c)
		if err != nil {
			return nil, err
		}

		var added []string
		for _, margin := range margins {
			if names[margin.key()] == "" {
				all, added = append(all, margin), append(added, margin.name())
				names[margin.key()] = margin.name()
			}
			name := names[margin.key()]
			d.partOf[name] = append(d.partOf[name], c.name())
		}
		if added != nil {
			d.selection.Record.Describe("Covariate %q brings in %s, so that the reference level makes no difference.",
				c.name(), say.List(added))
		}
	}

	slices.SortStableFunc(all, func(a, b covariate) int { return len(a) - len(b) })
	return all, nil
}

// marginsOf lists what is left of an interaction when some of its categories are taken out.
func (d *design) marginsOf(c covariate) ([]covariate, error) {
	if len(c) == 1 {
		return nil, nil
	}

	margins, cells := []covariate{nil}, 1
	for _, f := range c {
		category, err := d.categoryOf(f.column)
		if err != nil {
			return nil, err
		}

		without := slices.Clone(margins)
		for k := range margins {
			margins[k] = append(slices.Clone(margins[k]), f)
		}
		if category != nil {
			margins, cells = append(margins, without...), cells*len(category.levels)
		}
		if cells > MaxTerms {
			return nil, fmt.Errorf("covariate %q passes the limit of %d encoded columns; merge levels, or leave it out",
				c.name(), MaxTerms)
		}
	}
	return slices.DeleteFunc(margins, func(m covariate) bool { return len(m) == 0 || len(m) == len(c) }), nil
}

// addProduct adds the product of a covariate's numbers, once for each cell of its categories.
func (d *design) addProduct(c covariate) error {
	product, lacking, err := d.multiplyNumbers(c)
	if err != nil {
		return err
	}

	// cells numbers each row's combination of levels.
	categories, cells := 0, make([]float64, len(product))
	for _, f := range c {
		category := d.categories[f.column]
		if category == nil {
			continue
		}
		if len(category.levels) == 1 {
			constant := category.indicator(category.levels[0])
			return d.addTerm(sample.Term{Name: c.name()}, constant) // which drops it, and says so
		}
		categories++
		floats.AddScaledTo(cells, category.codes, floats.Max(category.codes)+1, cells)
	}

	// Columns may give away the arm together and not alone, as sequence and period do in a crossover.
	switch {
	case categories == 0:
		err = d.refuseDisjoint(c, product, false)
	case categories > 1:
		err = d.refuseDisjoint(c, cells, true)
	}
	if err != nil {
		return err
	}

	term := sample.Term{Covariate: c.name(), Indicator: categories == len(c), ByLevel: categories > 0}
	isMissing := missingIndicator(product)
	d.selection.derived[c.name()] = c
	if err := d.addCells(term, c, 0, product); err != nil {
		return err
	}
	return d.addMissing(c.name(), lacking, isMissing)
}

// addCells narrows the values to each level in turn of the factors from k on, and adds the columns that result.
func (d *design) addCells(term sample.Term, c covariate, k int, values []float64) error {
	if k == len(c) {
		if term.Name = c.name(); term.ByLevel {
			d.selection.derived[term.Covariate+"="+term.Name] = c
		}
		d.fill(values)
		return d.addTerm(term, values)
	}

	category := d.categories[c[k].column]
	if category == nil {
		return d.addCells(term, c, k+1, values)
	}

	// The trial chooses the reference, so that external rows change no fit to the trial alone.
	for _, l := range slices.SortedFunc(slices.Values(category.levels), commonestInTrialFirst)[1:] {
		cell, within := slices.Clone(c), category.indicator(l)
		cell[k].level = l.name
		floats.Mul(within, values)
		if err := d.addCells(term, cell, k+1, within); err != nil {
			return err
		}
	}
	return nil
}

// multiplyNumbers gives the product of the factors that are no categories, and names their columns that have gaps.
func (d *design) multiplyNumbers(c covariate) (product []float64, lacking []string, err error) {
	rows := d.selection.FrameRows
	product = vec.Fill(make([]float64, len(rows)), 1)

	for _, f := range c {
		category, err := d.categoryOf(f.column)
		switch {
		case err != nil:
			return nil, nil, err
		case f.column.IsDate() && (f.steps != nil || category == nil):
			// The result would depend on the day from which the file's format counts.
			return nil, nil, fmt.Errorf("covariate %q needs numbers, and column %q holds dates; make a column of "+
				"the time since a date of your choice (Frame.Derive)", c.name(), f.column.Name())
		case f.steps != nil && category != nil:
			row := category.levels[0].firstRow
			return nil, nil, fmt.Errorf("covariate %q needs numbers, and column %q is a category, with %s at %s; "+
				"list the column itself, which gives each level its own coefficient",
				f.name, f.column.Name(), say.Quote(category.levels[0].name), f.column.Where(row))
		case category != nil:
			continue
		}

		values, err := d.readNumbers(f.column)
		if err != nil {
			return nil, nil, err
		}
		if floats.HasNaN(values) {
			lacking = vec.Union(lacking, f.column.Name())
		}
		if err := f.apply(values, rows); err != nil {
			return nil, nil, err
		}

		floats.Mul(product, values)
		if i := slices.IndexFunc(product, func(x float64) bool { return math.IsInf(x, 0) }); i >= 0 {
			return nil, nil, fmt.Errorf("%s: covariate %q is too large to compute; correct the values, "+
				"or put them in larger units", f.column.Where(rows[i]), c.name())
		}
	}
	return product, lacking, nil
}
