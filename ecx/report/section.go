package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/featured"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A section is one study's part of the page.
type section struct {
	*ecx.Comparison
	analysis featured.Analysis
	Primary  *ecx.Result
	// Heading is set if there are several sections.
	Heading string
	// arms has "" for one that has no name.
	arms Arms

	// trialOnly is nil if there are no trial controls, or if the primary result is itself of the trial alone.
	trialOnly *ecx.Result
	// unadjusted is md, for the arms' own means. It is nil if there are no trial controls.
	unadjusted  *ecx.Result
	Diagnostics *ecx.Diagnostics
	tools

	// Warnings has the alerts first, and then the rejected tests.
	Warnings []string
}

func (s *section) warn(warnings ...string) { s.Warnings = vec.Union(s.Warnings, warnings...) }

// newSections does the work that the opening needs, and leaves the rest to addTools.
func newSections(ctx context.Context, o Options, comparisons []*ecx.Comparison) ([]*section, error) {
	unmade := func(r *ecx.Result) bool { return r == nil || r.Study == nil }
	empty := func(c *ecx.Comparison) bool {
		return c == nil || len(c.Results) == 0 || slices.ContainsFunc(c.Results, unmade)
	}
	if len(comparisons) == 0 || slices.ContainsFunc(comparisons, empty) {
		return nil, errors.New("there is nothing to report; pass the result of Study.Compare")
	}

	var sections []*section
	for _, c := range comparisons {
		analysis, err := featured.New(c.Results, o.Primary)
		if err != nil {
			return nil, err
		}

		// The caller may have put the comparison together from results alone.
		own := *c
		own.Data = analysis.Primary.Study.Summary()
		sections = append(sections, &section{Comparison: &own, analysis: analysis, Primary: analysis.Primary})
	}
	if err := nameArms(sections, o); err != nil {
		return nil, err
	}
	addHeadings(sections)

	for _, s := range sections {
		s.warn(s.Alerts()...)
		s.addDiagnostics(ctx)
		s.addTrialOnly(ctx)
		s.warn(s.Comparison.Warnings...)
	}
	return sections, ctx.Err()
}

// nameArms takes each name from the trial's own entry, or else from the options, or else from the data.
func nameArms(sections []*section, o Options) error {
	var trials []string
	for _, s := range sections {
		s.arms = Arms{cmp.Or(o.Treatment, s.Data.Names.Treatment), cmp.Or(o.Control, s.Data.Names.Control)}
		trials = vec.Union(trials, s.trialValue())
	}

	for _, trial := range slices.Sorted(maps.Keys(o.Trials)) {
		found := false
		for _, s := range sections {
			if key := fold.Value(trial); key == fold.Value(s.trialValue()) ||
				key == fold.Value(s.Data.Names.Trial) {
				own := o.Trials[trial]
				s.arms, found = Arms{cmp.Or(own.Treatment, s.arms.Treatment), cmp.Or(own.Control, s.arms.Control)}, true
			}
		}
		if !found {
			return fault.Options("arms are named for trial %s, which is not in the report; use one of %s",
				say.Quote(trial), say.List(trials))
		}
	}
	return nil
}

func (s *section) trialValue() string {
	return strings.Join(s.Primary.Study.Columns().Source.One, ", ")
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

func (s *section) addDiagnostics(ctx context.Context) {
	var err error
	if s.Diagnostics, err = s.analysis.Diagnostics(ctx); err != nil {
		s.warn(fmt.Sprintf("There are no diagnostics: %v.", err))
		return
	}

	for _, test := range s.Diagnostics.Tests {
		if test.Rejected {
			s.warn(fmt.Sprintf("Test that %s, p %s. %s", test.Hypothesis, say.PValue(test.P), test.Reading))
		}
	}
	s.warnOfTool(s.Diagnostics.Warnings)
}

// trialOnlyEstimators are in order of preference.
var trialOnlyEstimators = []ecx.Comparator{ecx.MDP, ecx.ANCOVA, ecx.MD}

func isTrialOnly(r *ecx.Result) bool {
	return slices.Contains(trialOnlyEstimators, ecx.Comparator(rowOf(r).Name))
}

// addTrialOnly finds or computes the trial's own estimate, and its arms' own means.
func (s *section) addTrialOnly(ctx context.Context) {
	if s.Data.N.Control == 0 {
		return
	}

	// md completes censored and missing outcomes, which a plain mean would get wrong.
	var err error
	means := ecx.Options{Comparator: ecx.MD, Scale: ecx.Difference, SE: ecx.NoSE}
	if s.unadjusted, err = s.Primary.Study.EstimateContext(ctx, means); err != nil {
		s.warn(fmt.Sprintf("The arms' unadjusted means are left out: %v.", err))
	}
	if isTrialOnly(s.Primary) {
		return
	}

	for _, estimator := range trialOnlyEstimators {
		matches := func(r *ecx.Result) bool { return rowOf(r).Name == estimator.Name() && s.isComparable(r) }
		if k := slices.IndexFunc(s.Results, matches); k >= 0 {
			s.trialOnly = s.Results[k]
			return
		}
	}

	o := s.Primary.Options
	o.Label, o.Estimand, o.Tilt, o.Progress = "", ecx.ATT, nil, nil
	for _, estimator := range trialOnlyEstimators {
		if s.trialOnly, err = s.Primary.Study.EstimateContext(ctx, o.With(estimator)); err == nil {
			s.warn(s.trialOnly.Warnings...)
			return
		}
	}
	s.warn(fmt.Sprintf("There is no estimate from the trial alone: %v.", err))
}

// isComparable reports whether a result can be read against the primary one.
func (s *section) isComparable(r *ecx.Result) bool {
	p := s.Primary
	return r.Study == p.Study && r.Scale == p.Scale && r.Level == p.Level &&
		r.Null == p.Null && r.Alternative == p.Alternative
}

// rowOf is the result's estimator in the catalog. If the caller has renamed that, its options still say which it is.
func rowOf(r *ecx.Result) *catalog.Estimator {
	return cmp.Or(catalog.Find(r.Estimator), catalog.Find(r.Options.Estimator().Name()))
}
