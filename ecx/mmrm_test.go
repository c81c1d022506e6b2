package ecx_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// mixedTrial is the synthetic trial that testdata/mmrm.R wrote and fitted, with its site as a covariate of the trial's.
// External controls, much older and unlike it, are added if the columns name a source.
func mixedTrial(changes ...func(*ecx.Columns)) (*ecx.Study, error) {
	columns := ecx.Columns{
		ID: "id", Arm: ecx.Level("arm", "1"), Covariates: []string{"age"}, TrialCovariates: []string{"site"},
		Visits: ecx.Visits{Outcomes: []string{"y1", "y2", "y3", "y4"}},
	}
	for _, change := range changes {
		change(&columns)
	}

	lines := strings.Fields(string(kit.Must(os.ReadFile("testdata/mmrm_trial.csv"))))
	text := "source," + strings.Join(lines, "\ntrial,")
	for i := 0; i < 30 && columns.Source.Column != ""; i++ {
		text += fmt.Sprintf("\nregistry,%d,0,%d,,%d,%d,%d,%d", 100+i, 60+i, 20+i%3, 24+i%5, 28+i%7, 30+i%11)
	}
	return ecx.NewStudy(kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "trial.csv")), columns)
}

func withRegistry(c *ecx.Columns) { c.Source = ecx.Level("source", "trial") }

var mmrmOptions = ecx.Options{Comparator: ecx.MMRM}

func findingCodes(findings []ecx.Finding) string {
	var codes []string
	for _, f := range findings {
		codes = append(codes, f.Code)
	}
	return strings.Join(codes, " ")
}

func TestMMRMAgreesWithRAtEveryVisit(t *testing.T) {
	study := kit.Must(mixedTrial(withRegistry))

	for model, common := range map[string][]string{"by visit": nil, "common site": {"site"}} {
		inR := func(what string) []float64 { return kit.FromR(t, "mmrm.csv", model+" "+what) }
		effects := kit.Must(study.OverVisits(t.Context(), ecx.Options{Comparator: ecx.MMRM, CommonSlopes: common}))

		for k, point := range effects.Effect {
			r := effects.Results[k]
			for what, got := range map[string]float64{
				"estimate": point.Estimate, "se": point.SE, "lower": point.Lower, "p": point.P,
			} {
				kit.Near(t, model+" "+what, got, inR(what)[k], 1e-4)
			}
			kit.Near(t, "df", point.DF, inR("df")[k], 1e-3)
			kit.Near(t, "band", point.BandLower, inR("band_lower")[k], 5e-3) // both integrate numerically
			kit.Near(t, "control mean", r.ControlMean, inR("means")[2*k], 1e-4)
			kit.Near(t, "treated mean", r.TreatedMean, inR("means")[2*k+1], 1e-4)
			kit.Near(t, "deviance", r.MixedModel.Deviance, inR("deviance")[0], 1e-4)
			kit.Near(t, "covariance", r.MixedModel.Covariance[3][k], inR("covariance")[12+k], 1e-3)
		}

		a := effects.Average
		for k, got := range []float64{a.Estimate, a.SE, a.Lower, a.Upper, a.P, a.DF} {
			kit.Near(t, model+" average", got, inR("average")[k], 1e-4*max(math.Abs(got), 1))
		}
		if len(effects.Effect) != 4 || !slices.Equal(effects.Results[0].MixedModel.CommonSlopes, common) {
			t.Errorf("%s has %d visits, and the model %+v", model, len(effects.Effect), effects.Results[0].MixedModel)
		}
	}
}

func TestMMRMUsesTheVisitsUpToACrossover(t *testing.T) {
	for model, crossover := range map[string]string{"by visit": "", "three visits": "y3"} {
		study := kit.Must(mixedTrial(withRegistry, func(c *ecx.Columns) {
			c.Visits.At, c.Visits.Crossover = "y2", crossover
		}))
		r := kit.Must(study.Estimate(mmrmOptions))
		kit.Near(t, model, r.Estimate, kit.FromR(t, "mmrm.csv", model+" estimate")[1], 1e-5)
		kit.Near(t, model, r.MixedModel.Deviance, kit.FromR(t, "mmrm.csv", model+" deviance")[0], 1e-4)

		effects := kit.Must(study.OverVisits(t.Context(), mmrmOptions)).Effect
		kit.Near(t, model+": visits", float64(len(effects)), float64(len(r.MixedModel.Visits)), 0)
		kit.Near(t, model, effects[2].BandLower, kit.FromR(t, "mmrm.csv", model+" band_lower")[2], 5e-3)
	}
}

// The figures are SAS's, as the R package mmrm stores them, for FEV1 ~ RACE + SEX + ARMCD*AVISIT.
func TestMMRMAgreesWithSAS(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(frame.ReadFile(kit.Shared(t, "data/visits/mmrm_fev.csv"))), ecx.Columns{
		ID: "USUBJID", Arm: ecx.Level("ARMCD", "TRT"), Outcome: "FEV1", Covariates: []string{"RACE", "SEX"},
		Visits: ecx.Visits{Column: "AVISIT"},
	}))
	r := kit.Must(study.Estimate(ecx.Options{Comparator: ecx.MMRM, CommonSlopes: []string{"RACE", "SEX"}}))

	kit.Near(t, "-2 REML log-likelihood", r.MixedModel.Deviance, 3386.44987722, 1e-4)
	kit.Near(t, "estimate", r.Estimate, 4.3985, 1e-4)
	kit.Near(t, "SE", r.SE, 1.6805, 1e-4)
	kit.Near(t, "df", math.Round(r.DF), 133, 0)
	kit.Contains(t, fmt.Sprint(r.Settings()), `one for all visits for "RACE", "SEX"`, "model-based")
}

// R gives the 95% interval's lower limit. The one-sided test of that margin has p = 0.025.
func TestMMRMTestsAMargin(t *testing.T) {
	limit, study := kit.FromR(t, "mmrm.csv", "by visit lower")[3], kit.Must(mixedTrial())
	r := kit.Must(study.Estimate(ecx.Options{Comparator: ecx.MMRM, Null: limit, Alternative: ecx.Greater, Level: 0.9}))
	kit.Near(t, "p", r.P, 0.025, 1e-5)
	kit.Near(t, "the 90% limit", r.Lower, r.Estimate-1.68224*r.SE, 1e-4) // qt(0.95, 41.686)
}

func TestMMRMCanBeJoinedAndPermuted(t *testing.T) {
	study := kit.Must(mixedTrial(withRegistry))
	mixed := kit.Must(study.Estimate(ecx.Options{Comparator: ecx.MMRM, RandomizationTest: 400}))
	kit.Near(t, "the randomization test's p", mixed.Randomization.P, mixed.P, 0.06)

	// Under missing at random the two estimate the same thing from the same patients.
	joined := kit.Must(ecx.Join(mixed, kit.Must(study.Estimate(ecx.Options{Comparator: ecx.ANCOVA}))))
	kit.Near(t, "variance", joined.Covariance[0][0], mixed.SE*mixed.SE, 1e-10)
	kit.Between(t, "correlation", joined.Correlation[0][1], 0.9, 1)
}

func TestMMRMIsStandardWhereItDoesAllThatIsAsked(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*ecx.Columns)
		options ecx.Options
		want    bool
	}{
		"visits":    {withRegistry, ecx.Options{}, true},
		"strata":    {func(c *ecx.Columns) { c.StratifiedBy = []string{"site"} }, ecx.Options{}, true},
		"clusters":  {func(c *ecx.Columns) { c.Cluster = "age" }, ecx.Options{}, false},
		"a ratio":   {withRegistry, ecx.Options{Scale: ecx.RiskRatio}, false},
		"sandwich":  {withRegistry, ecx.Options{SE: ecx.Sandwich}, false},
		"one visit": {func(c *ecx.Columns) { c.Visits, c.Outcome = ecx.Visits{}, "y1" }, ecx.Options{}, false},
	} {
		results := kit.Must(kit.Must(mixedTrial(c.change)).Compare(t.Context(), c.options)).Results
		if got := slices.ContainsFunc(results, func(r *ecx.Result) bool { return r.MixedModel != nil }); got != c.want {
			t.Errorf("%s: mmrm is among the estimators: %t", name, got)
		}
		if results[len(results)-1].MixedModel != nil {
			t.Errorf("%s: mmrm is last, and so would be primary only when it converged", name)
		}
	}
}

func TestMMRMRefusesOrWarnsByName(t *testing.T) {
	same := func(*ecx.Columns) {}
	estimate := func(change func(*ecx.Columns), o ecx.Options) (*ecx.Result, error) {
		return kit.Must(mixedTrial(change)).Estimate(o.With(ecx.MMRM))
	}

	for want, c := range map[string]struct {
		change  func(*ecx.Columns)
		options ecx.Options
	}{
		"at several visits":          {change: func(c *ecx.Columns) { c.Visits, c.Outcome = ecx.Visits{}, "y1" }},
		"cannot allow for clusters":  {change: func(c *ecx.Columns) { c.Cluster = "age" }},
		`"y3"`:                       {change: func(c *ecx.Columns) { withRegistry(c); c.Visits.Crossover = "y3" }},
		"only a difference":          {same, ecx.Options{Scale: ecx.RiskRatio}},
		"mmrm":                       {same, ecx.Options{Dropout: ecx.JumpToReference}},
		"only the ATT":               {withRegistry, ecx.Options{Estimand: ecx.ATE}},
		`"weight" is not one of the`: {same, ecx.Options{CommonSlopes: []string{"weight"}}},
		"not in the outcome's model": {same, ecx.Options{
			CommonSlopes: []string{"site"}, OutcomeModel: ecx.Model{Covariates: []string{"age"}},
		}},
	} {
		_, err := estimate(c.change, c.options)
		kit.Fails(t, err, want)
	}

	plain := kit.Must(estimate(same, ecx.Options{}))
	kit.Lacks(t, findingCodes(plain.Findings), "mmrm", "other-interval", "trial-covariates-unused")

	bootstrap := kit.Must(estimate(same, ecx.Options{SE: ecx.Bootstrap}))
	kit.Contains(t, findingCodes(bootstrap.Findings), "other-interval")
	kit.Near(t, "SE", bootstrap.SE, plain.SE, 0)

	stratified := func(c *ecx.Columns) { c.StratifiedBy = []string{"site"} }
	kit.Lacks(t, findingCodes(kit.Must(estimate(stratified, ecx.Options{})).Findings), "mmrm-strata")
	withoutSite := ecx.Options{OutcomeModel: ecx.Model{Covariates: []string{"age"}}}
	kit.Contains(t, findingCodes(kit.Must(estimate(stratified, withoutSite)).Findings), "mmrm-strata")

	unused := kit.Must(kit.Must(mixedTrial()).Estimate(ecx.Options{Comparator: ecx.MD, CommonSlopes: []string{"age"}}))
	kit.Contains(t, strings.Join(unused.Warnings, " "), "common slopes", "was not used")
}

// twoVisits is a trial alone of 40 treated and 10 controls. values gives a patient's covariate and two outcomes.
func twoVisits(values func(i int, treated bool) (x, y1, y2 float64)) *ecx.Study {
	text := "arm,x,y1,y2"
	for i := range 50 {
		x, y1, y2 := values(i, i < 40)
		text += strings.ReplaceAll(fmt.Sprintf("\n%t,%g,%g,%g", i < 40, x, y1, y2), "NaN", "")
	}
	return kit.Must(ecx.NewStudy(kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "trial.csv")), ecx.Columns{
		Arm: ecx.Level("arm", "true"), Covariates: []string{"x"}, AllowRepeats: true,
		Visits: ecx.Visits{Outcomes: []string{"y1", "y2"}},
	}))
}

func TestMMRMSaysWhatTheDataDoNotAllow(t *testing.T) {
	_, err := twoVisits(func(i int, _ bool) (x, y1, y2 float64) {
		return float64(i % 5), float64(i % 2), float64(i / 3 % 2)
	}).Estimate(mmrmOptions)
	kit.Fails(t, err, "mmrm is for a continuous outcome")

	// An outcome that was carried forward makes the covariance singular. Unless mmrm was asked for, that only warns.
	carried := twoVisits(func(i int, _ bool) (x, y1, y2 float64) {
		return float64(i % 5), float64(i % 7), float64(i % 7)
	})
	_, err = carried.Estimate(mmrmOptions)
	kit.Fails(t, err, "mmrm: the covariance is singular", `visit "y2"`, "or use ancova")
	kit.Contains(t, findingCodes(kit.Must(carried.Compare(t.Context(), ecx.Options{})).Findings), "estimator-left-out")

	aliased := kit.Must(twoVisits(func(i int, _ bool) (x, y1, y2 float64) {
		if i%10 == 0 {
			return 1, float64(i % 7), math.NaN()
		}
		return 0, float64(i % 7), float64(i % 11)
	}).Estimate(mmrmOptions))
	kit.Contains(t, strings.Join(aliased.Warnings, " "), `no slope for "x" at visit "y2"`)

	unequal := kit.Must(twoVisits(func(i int, treated bool) (x, y1, y2 float64) {
		if treated {
			return float64(i % 3), float64(i % 7), float64(i % 4)
		}
		return float64(i % 3), float64(i % 7), float64(i % 4 * 4)
	}).Estimate(mmrmOptions))
	kit.Contains(t, findingCodes(unequal.Findings), "mmrm-covariance")
}
