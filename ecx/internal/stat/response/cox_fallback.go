package response

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Cox model with too few hits leaves its covariates out. This file says which models did.

// hits counts the endings of one kind in some rows, as the Cox models do.
func (f *FollowUp) hits(status survival.Status, rows sample.Rows) int {
	count := 0
	for _, run := range f.runs {
		if rows.Has(run.Rows.Start) {
			count += [...]int{
				survival.Event: run.events, survival.Competing: run.competing, survival.Censored: run.censoredEarly,
			}[status]
		}
	}
	return count
}

// withoutCovariates lists the strata whose model of one kind of ending keeps its coefficients at 0.
func (f *FollowUp) withoutCovariates(s *sample.Sample, status survival.Status) []sample.Run {
	return slices.DeleteFunc(f.response.strata(s, status), func(stratum sample.Run) bool {
		x := f.response.slopesOf(s, stratum)
		return x.count() == 0 || len(x.borneBy(float64(f.hits(status, stratum.Rows)))) > 0
	})
}

// losesTrialSlopes reports whether a censored trial's model of the event has slopes, but not the trial's own.
func (f *FollowUp) losesTrialSlopes(s *sample.Sample) bool {
	stratum := f.response.strata(s, survival.Event)[0]
	x, hits := f.response.slopesOf(s, stratum), float64(f.hits(survival.Event, stratum.Rows))
	return len(x.shared) > 0 && x.losesTrialSlopes(hits) && f.hits(survival.Censored, s.Rows(sample.Trial)) > 0
}

// SourcesWithoutCovariates names those that have patients for whom neither the model of the event nor that of
// censoring can use its covariates, and of whom over a twentieth are censored early, so that it may matter.
func (f *FollowUp) SourcesWithoutCovariates(s *sample.Sample) []string {
	ofEvent := f.withoutCovariates(s, survival.Event)

	var names []string
	for _, stratum := range f.withoutCovariates(s, survival.Censored) {
		holdsIt := func(wider sample.Run) bool { return wider.Rows.Has(stratum.Rows.Start) }
		if slices.ContainsFunc(ofEvent, holdsIt) && 20*f.hits(survival.Censored, stratum.Rows) > stratum.Rows.Len() {
			names = vec.Union(names, stratumName(s.SourceOf(stratum)))
		}
	}
	return names
}

// modelsWithoutCovariates is a sentence that names the Cox models with too few hits to use them, or "".
func (f *FollowUp) modelsWithoutCovariates(s *sample.Sample) string {
	var models []string
	for status, ending := range [...]string{
		survival.Event: "the event", survival.Competing: "the competing event", survival.Censored: "censoring",
	} {
		var places []string
		for _, stratum := range f.withoutCovariates(s, survival.Status(status)) {
			if f.hits(survival.Status(status), stratum.Rows) > 0 {
				places = append(places, stratumName(stratum))
			}
		}
		if places != nil {
			models = append(models, ending+" in the "+strings.Join(places, " and the "))
		}
	}

	if models == nil {
		return ""
	}
	return fmt.Sprintf(" With under %d cases for each coefficient, the covariates are left out for %s.",
		survival.HitsPerCoefficient, strings.Join(models, ", and for "))
}

// stratumName is what follows "the" in a sentence about one of [Censored.strata].
func stratumName(stratum sample.Run) string {
	switch {
	case stratum.Source != "":
		return "external source " + say.Quote(stratum.Source)
	case stratum.Group == sample.ExternalControls:
		return "external source"
	case stratum.Group == sample.Trial:
		return "trial"
	case stratum.Group == sample.Everyone:
		return "whole study"
	}
	return stratum.Group.String()
}
