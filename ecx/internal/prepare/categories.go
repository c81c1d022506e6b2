package prepare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

const missingLevel = "(missing)"

// A level is one value of a category, among the analysed rows.
type level struct {
	name string
	code float64
	// firstRow is a row of the frame that has it, for messages.
	firstRow     int
	patients     Count
	outcomeTotal float64
}

// addCategory adds an indicator for each level but the commonest, which is the reference.
func (d *design) addCategory(column *frame.Column, declared bool) error {
	name := column.Name()
	codes, levels := d.readLevels(column)
	if err := cmp.Or(d.checkLevels(column, levels, declared), d.refuseDisjoint(name, codes, true)); err != nil {
		return err
	}
	if len(levels) == 1 {
		return d.addTerm(sample.Term{Name: name, Covariate: name}, codes) // which drops it as constant, and says so
	}

	reference := levels[0].name
	d.categories = append(d.categories, fmt.Sprintf("%q (%d, %s)", name, len(levels), words.Quote(reference)))

	for _, l := range levels[1:] {
		indicator := make([]float64, len(codes))
		for i, code := range codes {
			indicator[i] = vec.Indicator(code == l.code)
		}

		term := sample.Term{
			Name: name + "=" + l.name, Covariate: name, Level: l.name, Reference: reference, Indicator: true,
		}
		if err := d.addTerm(term, indicator); err != nil {
			return err
		}
	}
	return nil
}

// readLevels returns each analysed row's level code, and the levels in use with the commonest first.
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
				spellings = lists.Add(spellings, l.name, column.Text(row))
			}
		}

		if l.patients.total() == 0 {
			l.firstRow = row
		}
		l.patients.add(s.groups[row])
		l.outcomeTotal += d.y[i]
		codes[i] = l.code
	}

	if spellings != nil {
		s.Record.Notes = append(s.Record.Notes, fmt.Sprintf(
			"Values of %q that differ only in case or spacing are one level: %s.",
			column.Name(), words.List(spellings)))
	}

	levels = slices.DeleteFunc(levels, func(l level) bool { return l.patients.total() == 0 })
	slices.SortFunc(levels, commonestFirst)
	return codes, levels
}

// commonestFirst breaks ties by the data before the names, so that renaming levels or sorting rows changes no result.
func commonestFirst(p, q level) int {
	return cmp.Or(
		q.patients.total()-p.patients.total(),
		q.patients.Sizes.Treated-p.patients.Sizes.Treated,
		q.patients.Sizes.Control-p.patients.Sizes.Control,
		cmp.Compare(p.outcomeTotal, q.outcomeTotal),
		cmp.Compare(p.name, q.name),
	)
}
