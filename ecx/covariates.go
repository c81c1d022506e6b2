package ecx

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// These limits are stated in docs/data.md.
const (
	maxLevels      = 200
	maxTerms       = 1000
	maxDesignCells = 500_000_000
)

const missingLevel = "(missing)"

func (b *studyBuilder) encodeCovariates() error {
	var declared []*frame.Column
	for _, name := range b.columns.Categorical {
		c, err := b.data.Column(name)
		if err != nil {
			return err
		}
		if !slices.Contains(b.covariates, c) {
			return badOptions("%q is declared categorical but is not a covariate; add it to the covariates", name)
		}
		declared = append(declared, c)
	}
	for _, c := range b.covariates {
		var err error
		if isDeclared := slices.Contains(declared, c); isDeclared || c.Kind() == frame.Text {
			err = b.encodeCategory(c, isDeclared)
		} else {
			err = b.encodeNumeric(c)
		}
		if err != nil {
			return err
		}
	}
	if b.categories != nil {
		b.describe("Categories, with their number of levels and reference level: %s.", strings.Join(b.categories, ", "))
	}
	b.dropCollinear()
	for _, t := range b.terms {
		b.summary.Covariates = lists.Add(b.summary.Covariates, t.covariate)
	}
	return b.refuseOutcomeCopies()
}

func (b *studyBuilder) addTerm(t term, values []float64) error {
	if count := len(b.terms) + 1; count > maxTerms || count > maxDesignCells/len(values) {
		return fmt.Errorf("with %q the covariates pass the limit of %d encoded columns or %d encoded cells; use fewer covariates or merge levels", t.covariate, maxTerms, maxDesignCells)
	}
	if t.Scaling = glm.Standardize(values); t.Spread == 0 {
		b.warn("Covariate %q is constant and was dropped.", t.name)
		return nil
	}
	b.terms, b.sample.x = append(b.terms, t), append(b.sample.x, values)
	return nil
}

func (b *studyBuilder) encodeNumeric(c *frame.Column) error {
	values, err := b.numbers(c)
	if err != nil && c.Kind() == frame.Mixed {
		return fmt.Errorf("%w; if its values are categories, declare it so (Columns.Categorical, --categorical)", err)
	} else if err != nil {
		return err
	}
	if err := cmp.Or(b.refuseIdentifier(c.Name(), values), b.refuseDisjoint(c.Name(), values, false)); err != nil {
		return err
	}
	t := term{name: c.Name(), covariate: c.Name()}
	if !slices.ContainsFunc(values, math.IsNaN) {
		return b.addTerm(t, values)
	}
	mean, observed := 0.0, 0.0
	for _, v := range values {
		if !math.IsNaN(v) {
			observed++
			mean += (v - mean) / observed
		}
	}
	missing := make([]float64, len(values))
	for i, v := range values {
		if math.IsNaN(v) {
			values[i], missing[i] = mean, 1
		}
	}
	return cmp.Or(b.addTerm(t, values), b.addTerm(term{name: c.Name() + " " + missingLevel, covariate: c.Name(), indicator: true}, missing))
}

type level struct {
	name     string
	code     float64
	firstRow int
	Count
	outcomes float64
}

// readLevels returns each analysed row's level code, and the levels in use with
// the commonest first. That order does not depend on their names or on the rows'.
func (b *studyBuilder) readLevels(c *frame.Column) ([]float64, []level) {
	names, codes := c.Levels()
	levels := make([]level, len(names)+1)
	for code, name := range append(names, missingLevel) {
		levels[code] = level{name: name, code: float64(code)}
	}
	values := make([]float64, len(b.frameRows))
	var respelled []string
	for i, row := range b.frameRows {
		l := &levels[len(names)]
		if codes[row] >= 0 {
			if l = &levels[codes[row]]; c.Kind() != frame.Numeric && c.Text(row) != l.name && len(respelled) < 10 {
				respelled = lists.Add(respelled, l.name, c.Text(row))
			}
		}
		if l.add(b.groups[row]); l.Total() == 1 {
			l.firstRow = row
		}
		values[i], l.outcomes = l.code, l.outcomes+b.sample.y[i]
	}
	if respelled != nil {
		b.summary.Notes = append(b.summary.Notes, fmt.Sprintf("Values of %q that differ only in case or spacing are one level: %s.", c.Name(), words.List(respelled)))
	}
	levels = slices.DeleteFunc(levels, func(l level) bool { return l.Total() == 0 })
	slices.SortFunc(levels, func(p, q level) int {
		return cmp.Or(q.Total()-p.Total(), q.Treated-p.Treated, q.Control-p.Control, cmp.Compare(p.outcomes, q.outcomes), cmp.Compare(p.name, q.name))
	})
	return values, levels
}

func (b *studyBuilder) encodeCategory(c *frame.Column, declared bool) error {
	values, levels := b.readLevels(c)
	if err := cmp.Or(b.checkLevels(c, levels, declared), b.refuseDisjoint(c.Name(), values, true)); err != nil {
		return err
	}
	if len(levels) == 1 {
		return b.addTerm(term{name: c.Name(), covariate: c.Name()}, values)
	}
	reference := levels[0].name
	b.categories = append(b.categories, fmt.Sprintf("%q (%d, %s)", c.Name(), len(levels), words.Quote(reference)))
	for _, l := range levels[1:] {
		indicator := make([]float64, len(values))
		for i, code := range values {
			indicator[i] = indicate(code == l.code)
		}
		t := term{name: c.Name() + "=" + l.name, covariate: c.Name(), level: l.name, reference: reference, indicator: true}
		if err := b.addTerm(t, indicator); err != nil {
			return err
		}
	}
	return nil
}

func (b *studyBuilder) dropCollinear() {
	s := b.sample
	aliased := glm.Aliased(append([][]float64{s.ones}, s.x...), s.n)
	for _, column := range aliased {
		b.warn("Covariate %q is collinear with those before it and was dropped.", b.terms[column-1].name)
	}
	for _, column := range slices.Backward(aliased) {
		b.terms, s.x = slices.Delete(b.terms, column-1, column), slices.Delete(s.x, column-1, column)
	}
}

// termsOf finds the encoded columns of the named covariates, or of all if there are no names.
func (s *Study) termsOf(names []string) ([]int, error) {
	if len(names) == 0 {
		return sequence(len(s.terms)), nil
	}
	var wanted []string
	for _, name := range names {
		c, _ := s.data.Column(name)
		isCovariate := func(covariate string) bool { other, _ := s.data.Column(covariate); return other == c }
		if !slices.ContainsFunc(s.columns.Covariates, isCovariate) {
			return nil, badOptions("%s is not one of the study's covariates; %s", words.Quote(name), words.Choices(name, s.columns.Covariates))
		}
		wanted = append(wanted, c.Name())
	}
	return slices.DeleteFunc(sequence(len(s.terms)), func(j int) bool { return !slices.Contains(wanted, s.terms[j].covariate) }), nil
}
