package ecx_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

func isUnused(f ecx.Finding) bool { return f.Code == "unused-option" }

// The catalog says what each estimator reads. The oracle is the estimator itself: an option
// that changes none of its numbers must be warned of, and one that changes them must not.
func TestAnOptionIsWarnedOfIfItChangesNothing(t *testing.T) {
	estimators := []ecx.Estimator{
		ecx.ZeroBias(), ecx.KnownBias(0.02), ecx.ConstantBias(), ecx.LinearBias(), ecx.FreeBias(),
		ecx.BoundedBias(0.02),
	}
	for _, name := range catalog.Names(comparesOneVisit) {
		estimators = append(estimators, ecx.Comparator(name))
	}
	age, spline := []string{"age"}, ecx.Model{Learner: learn.Spline{}}

	study := pbc().study()
	for name, options := range map[string]ecx.Options{
		"outcome's covariates": {OutcomeModel: ecx.Model{Covariates: age}},
		"outcome's spline":     {OutcomeModel: spline},
		"outcome's lasso":      {OutcomeModel: ecx.Model{Learner: learn.Lasso{}}},
		"source model":         {SourceModel: ecx.Model{Covariates: age}},
		"arm model":            {ArmModel: ecx.Model{Covariates: age}},
		"allocation":           {Allocation: 0.4},
		"variance ratio":       {VarianceRatio: 3},
		"fit":                  {Fit: ecx.FWL},
		"U model":              {UModel: spline},
		"V model":              {VModel: spline},
		"folds":                {Folds: 3},
		"replicates":           {Replicates: -5},
		"power":                {PowerAt: 0.1},
	} {
		for _, estimator := range estimators {
			plain := kit.Must(study.Estimate(ecx.Options{}.With(estimator)))
			stated, err := study.Estimate(options.With(estimator))
			if err != nil {
				continue // a refusal ignores nothing
			}

			// The source model cancels from aug-flex's ATT, but still gives its fitted values and checks its overlap.
			unchanged := stated.Estimate == plain.Estimate && stated.SE == plain.SE &&
				(name != "source model" || plain.Label != "aug-flex")
			if warned := slices.ContainsFunc(stated.Findings, isUnused); warned != unchanged {
				t.Errorf("%s with the %s: unchanged is %t, and warned is %t", plain.Label, name, unchanged, warned)
			}
		}
	}
}

func TestAnOptionThatServesOneEstimatorIsNotWarnedOf(t *testing.T) {
	study, options := pbc().study(), ecx.Options{VarianceRatio: 2}
	c := kit.Must(study.Compare(t.Context(), options, ecx.DR, ecx.ZeroBias()))
	if slices.ContainsFunc(c.Findings, isUnused) {
		t.Error(c.Warnings)
	}

	both := ecx.Options{Allocation: 0.5, ArmModel: ecx.Model{Learner: learn.Logistic{}}}
	kit.Contains(t, joined(kit.Must(study.Estimate(both)).Warnings), "arm model", "a known allocation takes its place")
}

func TestSettingsAreThoseThatRan(t *testing.T) {
	study := pbc().study()
	boosted := ecx.Options{Comparator: ecx.ANCOVA, OutcomeModel: ecx.Model{Learner: learn.Boost{}}}
	kit.Contains(t, fmt.Sprint(kit.Must(study.Estimate(boosted)).Settings()),
		"{outcome model Logistic on all covariates}", "{fit not used}", "{folds not used}")

	bounded := ecx.Options{Bias: ecx.BoundedBias(0.05), SE: ecx.Bootstrap, Replicates: 100}
	kit.Contains(t, fmt.Sprint(kit.Must(study.Estimate(bounded)).Settings()), "{standard error corrected}")

	priorFirst := kit.Must(study.Compare(t.Context(), ecx.Options{}, ecx.PriorBias(ecx.Prior{Scale: 0.05}), ecx.MD))
	kit.Contains(t, fmt.Sprint(priorFirst.Settings()), "{prior normal:0.05}")
}

func TestAResultPrintsBrieflyAndMarshalsWithoutAnSE(t *testing.T) {
	printed := fmt.Sprintln(pbc().estimate(ecx.Options{}))
	kit.Contains(t, printed, "aug-const")
	kit.Between(t, "the characters printed", float64(len(printed)), 30, 400)

	r := pbc().estimate(ecx.Options{SE: ecx.NoSE})
	var read struct{ Estimate, SE *float64 }
	kit.Must(0, json.Unmarshal(kit.Must(json.Marshal(r)), &read))
	if *read.Estimate != r.Estimate || read.SE != nil {
		t.Errorf("read back %v with an SE of %v", *read.Estimate, read.SE)
	}
}

func comparesOneVisit(e *catalog.Estimator) bool { return e.IsComparator() && !e.Needs.Visits }
