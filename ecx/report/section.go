package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// A section is one study's part of the page.
type section struct {
	*plan.Analysis

	// Heading is set if there are several sections.
	Heading string

	// arms has "" for one that has no name. named says that the user chose the primary result.
	arms  Arms
	named bool

	// standing is nil unless the analysis is one of a trial's plan.
	standing *standing
}

func newSections(results *plan.Results, o Options) ([]*section, error) {
	var sections []*section
	for _, a := range results.Analyses {
		sections = append(sections, &section{Analysis: a, named: strings.TrimSpace(o.Primary) != ""})
	}
	addHeadings(sections)
	return sections, nameArms(sections, o)
}

// AllWarnings has the alerts first, and then the rejected tests.
func (s *section) AllWarnings() []string {
	warnings := s.Alerts()
	for _, test := range cmp.Or(s.Diagnostics, &ecx.Diagnostics{}).Tests {
		if test.Rejected {
			warnings = append(warnings,
				fmt.Sprintf("Test that %s, p %s. %s", test.Hypothesis, say.PValue(test.P), test.Reading))
		}
	}
	return finding.InReport.WordAll(vec.Union(warnings, s.Warnings...))
}

func isTrialOnly(r *ecx.Result) bool { return !rowOf(r).Needs.ExternalControls }

// nameArms takes each name from the options, or else from the data.
func nameArms(sections []*section, o Options) error {
	var comparisons []*ecx.Comparison
	for _, s := range sections {
		comparisons = append(comparisons, s.Comparison)
	}

	named, err := o.arms().Apply(comparisons)
	for k, c := range named {
		sections[k].arms = Arms{c.Data.Names.Treatment, c.Data.Names.Control}
	}
	return err
}

// numbered starts the heading of a section that its trial does not set apart.
const numbered = "Analysis "

// addHeadings tells several sections apart by their trials or, if those are the same, by number.
func addHeadings(sections []*section) {
	if len(sections) == 1 {
		return
	}

	var distinct []string
	for _, s := range sections {
		s.Heading = naming.Trial(s.Data.Names.Trial)
		distinct = vec.Union(distinct, s.Heading)
	}
	if len(distinct) < len(sections) {
		for k, s := range sections {
			s.Heading = fmt.Sprint(numbered, k+1)
		}
	}
}

// rowOf is the result's estimator in the catalog. If the caller has renamed that, its options still say which it is.
func rowOf(r *ecx.Result) *catalog.Estimator {
	return cmp.Or(catalog.Find(r.Estimator), catalog.Find(r.Options.Estimator().Name()))
}
