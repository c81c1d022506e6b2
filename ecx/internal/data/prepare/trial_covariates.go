package prepare

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads the covariates that only the trial has. Their values in the external rows are never read.

// asTrialCovariate is the remedy for a covariate that the sources do not share.
const asTrialCovariate = "make it a covariate of the trial alone (Columns.TrialCovariates, --trial-covariates)"

// findTrialCovariates adds their columns to the covariates', so that the same checks apply to them.
func (s *Selection) findTrialCovariates() error {
	names, err := ColumnsBehind(s.data, s.Columns.TrialCovariates)
	if err != nil {
		return err
	}
	for _, name := range names {
		column, err := s.data.Column(name)
		if err != nil {
			return err
		}
		if slices.Contains(s.covariates, column) {
			continue
		}

		s.covariates, s.Used = append(s.covariates, column), vec.Union(s.Used, column)
		s.trialOnly = append(s.trialOnly, column)
		if NamesSite(column) {
			s.categories = append(s.categories, column) // its numbers are names
		}
	}
	return s.refuseCovariateOfBothKinds()
}

func (s *Selection) refuseCovariateOfBothKinds() error {
	shared, err := parseCovariates(s.data, s.Columns.Covariates)
	if err != nil {
		return err
	}
	own, err := parseCovariates(s.data, s.Columns.TrialCovariates)
	if err != nil {
		return err
	}

	for _, c := range own {
		if namesByKey(shared)[c.key()] != "" {
			return fault.Options("%s is among both the covariates and the trial's own (Columns.TrialCovariates, "+
				"--trial-covariates); list it once", say.Quote(c.name()))
		}
	}
	return nil
}

// isReadIn reports whether a column's values are needed of a group's patients.
func (s *Selection) isReadIn(column *frame.Column, g sample.Group) bool {
	return g != sample.ExternalControls || !slices.Contains(s.trialOnly, column)
}

// addTrialCovariates encodes them over the trial's rows, where they are then centred, and makes them 0 outside it.
func (d *design) addTrialCovariates() error {
	s := d.selection
	if len(s.Columns.TrialCovariates) == 0 {
		return nil
	}

	trial := *s
	trial.FrameRows, trial.Sizes.External = s.RowsOf(sample.Trial), 0
	trial.numbers = map[*frame.Column][]float64{}
	defer func() { s.Record = trial.Record }()

	own := newDesign(&trial, d.in(sample.Trial, d.y))
	covariates, err := own.addAll(s.Columns.TrialCovariates)
	if err == nil {
		err = own.refuseOutcomeCopies(covariates)
	}
	if err != nil {
		return err
	}

	columns, terms := make([][]float64, 0, len(d.x)), slices.Clone(d.terms)
	for _, column := range d.x {
		columns = append(columns, d.in(sample.Trial, column))
	}
	for j, term := range own.terms {
		// An interaction may bring in a covariate that is there already.
		if !slices.ContainsFunc(d.terms, func(t sample.Term) bool { return t.Name == term.Name }) {
			term.TrialOnly = true
			columns, terms = append(columns, own.x[j]), append(terms, term)
		}
	}
	own.terms, own.x = terms, columns
	own.dropCollinear(len(d.terms))

	d.described = append(d.described, own.described...)
	for j := len(d.terms); j < len(own.terms); j++ {
		d.terms = append(d.terms, own.terms[j])
		d.x = append(d.x, slices.Concat(own.x[j], make([]float64, s.Sizes.External)))
	}
	return nil
}
