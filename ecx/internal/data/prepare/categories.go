package prepare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

const missingLevel = "(missing)"

// A level is one value of a category, among the analysed rows.
type level struct {
	name string
	code float64
	// firstRow is a row of the frame that has it, for messages.
	firstRow int
	patients Count
	// outcomeTotal is over the trial.
	outcomeTotal float64
}

// A category is a column's levels, with the reference first, and each analysed row's code.
type category struct {
	levels []level
	codes  []float64
}

func (c *category) indicator(l level) []float64 {
	indicator := make([]float64, len(c.codes))
	for i, code := range c.codes {
		indicator[i] = vec.Indicator(code == l.code)
	}
	return indicator
}

// categoryOf reads and checks a column the first time that it is asked for. It gives nil for a numeric one.
func (d *design) categoryOf(column *frame.Column) (*category, error) {
	if c, known := d.categories[column]; known {
		return c, nil
	}

	declared := d.selection.isDeclaredCategory(column)
	if !declared && !d.selection.isCategory(column) {
		d.categories[column] = nil
		return nil, nil
	}

	codes, levels := d.readLevels(column)
	d.categories[column] = &category{levels, codes}
	err := cmp.Or(d.checkLevels(column, levels, declared), d.refuseDisjoint(plain(column), codes, true))
	return d.categories[column], err
}

// addCategory adds an indicator for each level but the reference.
func (d *design) addCategory(name string, c *category) error {
	levels := c.levels
	if len(levels) == 1 {
		return d.addTerm(sample.Term{Name: name}, c.indicator(levels[0])) // which drops it as constant, and says so
	}

	reference := levels[0].name
	d.described = append(d.described, fmt.Sprintf("%q (%d, %s)", name, len(levels), say.Quote(reference)))

	for _, l := range levels[1:] {
		term := sample.Term{
			Name: name + "=" + l.name, Covariate: name, Level: l.name, Reference: reference, Indicator: true,
			SortsDownward: commonestInTrialFirst(l, levels[0]) < 0,
		}
		if err := d.addTerm(term, c.indicator(l)); err != nil {
			return err
		}
	}
	return nil
}

// readLevels returns each analysed row's level code, and the levels in use with the reference first.
// That is the commonest of two, or of more the commonest in the trial.
func (d *design) readLevels(column *frame.Column) ([]float64, []level) {
	const mostSpellings = 10
	s := d.selection

	names, frameCodes := LevelsOf(column)
	levels := make([]level, len(names)+1)
	for code, name := range append(names, missingLevel) {
		levels[code] = level{name: name, code: float64(code)}
	}

	codes := make([]float64, len(s.FrameRows))
	var spellings []string
	for i, row := range s.FrameRows {
		l := &levels[len(names)]
		if frameCodes[row] >= 0 {
			l = &levels[frameCodes[row]]
			if column.Kind() != frame.Numeric && column.Text(row) != l.name && len(spellings) < mostSpellings {
				spellings = vec.Union(spellings, l.name, column.Text(row))
			}
		}

		if l.patients.total() == 0 {
			l.firstRow = row
		}
		l.patients.add(s.groups[row])
		if i < s.Sizes.Of(sample.Trial) {
			l.outcomeTotal += d.y[i]
		}
		codes[i] = l.code
	}

	if spellings != nil {
		s.Record.Notes = append(s.Record.Notes, fmt.Sprintf(
			"Values of %q that differ only in case or spacing are one level: %s.",
			column.Name(), say.List(spellings)))
	}

	levels = slices.DeleteFunc(levels, func(l level) bool { return l.patients.total() == 0 })
	slices.SortFunc(levels, commonestInTrialFirst)

	// With more levels the choice of reference can change a fit, which the external rows must not do to the trial's.
	if len(levels) == 2 && levels[1].patients.total() > levels[0].patients.total() {
		slices.Reverse(levels)
	}
	return codes, levels
}

// commonestInTrialFirst breaks ties by the data before the names,
// so that renaming levels or sorting rows changes no result.
func commonestInTrialFirst(p, q level) int {
	return cmp.Or(
		q.patients.Sizes.Of(sample.Trial)-p.patients.Sizes.Of(sample.Trial),
		q.patients.Sizes.Treated-p.patients.Sizes.Treated,
		cmp.Compare(p.outcomeTotal, q.outcomeTotal),
		externalOnlyCount(q)-externalOnlyCount(p),
		cmp.Compare(p.name, q.name),
	)
}

// externalOnlyCount counts the patients of a level that the trial lacks, and is 0 for any other.
func externalOnlyCount(l level) int {
	if l.patients.Sizes.Of(sample.Trial) > 0 {
		return 0
	}
	return l.patients.total()
}
