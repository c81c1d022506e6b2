package ecx_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

func cgd() referenceCase { return referenceCase{kit.Must(datasets.CGD()), datasets.CGDColumns()} }

// cgdHybrid takes the patients with even ids as a trial, and the other placebo patients as external controls.
func cgdHybrid() referenceCase {
	c := cgd().derive("z", func(r frame.Row) float64 { return 1 - math.Mod(r.Float("id"), 2) })
	c.columns.Source, c.columns.DropExternalTreated = ecx.Level("z", "1"), true
	return c
}

func ctnCounts(t *testing.T) referenceCase {
	return referenceCase{kit.Must(frame.ReadFile(kit.Shared(t, "data/ctn_counts.csv"))), ecx.Columns{
		Source: ecx.Level("project", "51"), Arm: ecx.Level("arm", "1"), DropExternalTreated: true,
		Outcome: "positive", Exposure: "tests", Covariates: []string{"age", "is_male", "injects"},
	}}
}

// countsOf reads lines of z, a, n and t, which are the source, the arm, the count and the exposure.
func countsOf(lines ...string) referenceCase {
	file := "z,a,n,t\n" + strings.Join(lines, "\n")
	return referenceCase{kit.Must(frame.ReadOptions{}.Read(strings.NewReader(file), "counts.csv")), ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "n", Exposure: "t", AllowRepeats: true,
	}}
}

// with changes a column in some rows.
func (c referenceCase) with(column string, value func(old float64, r frame.Row) float64) referenceCase {
	return c.derive(column, func(r frame.Row) float64 { return value(r.Float(column), r) })
}

// The sources' rates differ by a factor of 2.6, and a tenth of the patients gave no test.
func TestRealCountsRaiseNoDoubtOfTheirUnits(t *testing.T) {
	summary := ctnCounts(t).study().Summary()
	kit.Lacks(t, joined(summary.Warnings), "units", "exposure", "positive")
	if want := (ecx.Sizes{Treated: 36, Control: 8, External: 94}); summary.Rates.Unexposed != want {
		t.Errorf("the patients without exposure are %v, want %v", summary.Rates.Unexposed, want)
	}
}

func TestCountsEqualPoissonRegressionInR(t *testing.T) {
	for _, scale := range []ecx.Scale{ecx.Difference, ecx.RiskRatio} {
		got := cgd().estimate(ecx.Options{Comparator: ecx.MD, Scale: scale, SE: ecx.Sandwich})
		want := kit.FromR(t, "counts.csv", string(scale))
		kit.Near(t, string(scale), got.Estimate/want[0], 1, 1e-8)
		kit.Near(t, string(scale)+": SE", got.SE/want[1], 1, 1e-8)
	}

	got, want := cgd().estimate(ecx.Options{Comparator: ecx.ANCOVA}), kit.FromR(t, "counts.csv", "ancova")
	kit.Near(t, "the adjusted rate with treatment", got.TreatedMean/want[0], 1, 1e-8)
	kit.Near(t, "the adjusted rate without", got.ControlMean/want[1], 1, 1e-8)

	// These are the file's own sums.
	rates := got.Study.Summary().Rates
	if want := (ecx.CrudeRate{Events: 56, Exposure: 18524, Rate: 56.0 / 18524}); rates.Control != want {
		t.Errorf("the controls have %+v, want %+v", rates.Control, want)
	}
}

func TestEveryEstimatorOfCountsFollowsTheUnitOfExposure(t *testing.T) {
	const year = 365.25
	inDays := cgdHybrid()
	inYears := inDays.with("days", func(days float64, _ frame.Row) float64 { return days / year })

	estimators := func(perDay float64) []ecx.Estimator {
		b := 0.0005 * perDay
		return []ecx.Estimator{
			ecx.MD, ecx.MDP, ecx.ANCOVA, ecx.PS, ecx.DR, ecx.ANCOVAME, ecx.ANCOVAConst,
			ecx.ZeroBias(), ecx.ConstantBias(), ecx.LinearBias(), ecx.FreeBias(),
			ecx.KnownBias(b), ecx.BoundedBias(b), ecx.PriorBias(ecx.Prior{Scale: b}),
		}
	}
	for k, estimator := range estimators(1) {
		for scale, factor := range map[ecx.Scale]float64{ecx.Difference: year, ecx.RiskRatio: 1} {
			days := inDays.estimate(ecx.Options{Scale: scale}.With(estimator))
			years := inYears.estimate(ecx.Options{Scale: scale}.With(estimators(year)[k]))
			kit.Near(t, fmt.Sprint(days.Estimator, " ", scale, ": lower"), years.Lower, factor*days.Lower, 1e-5)
			kit.Near(t, fmt.Sprint(days.Estimator, " ", scale, ": upper"), years.Upper, factor*days.Upper, 1e-5)
		}
	}
}

// Every treated patient has the same rate. So has every resample of them, if its mean exposure is its own.
func TestTheBootstrapRefitsACount(t *testing.T) {
	c := countsOf("1,1,1,1", "1,1,2,2", "1,1,9,9", "1,1,4,4", "1,0,0,1", "1,0,4,1", "1,0,0,9", "1,0,0,9")
	got := c.estimate(ecx.Options{Comparator: ecx.MD, SE: ecx.Bootstrap, Replicates: 4000})

	// The controls' greatest rate, 4, is drawn with the chance 1/256, and 3 with 4/256. One of 2 has 6/256.
	kit.Near(t, "the lower limit", got.Lower, 1-2, 1e-9)
	kit.Near(t, "the upper limit", got.Upper, 1, 1e-9)
}

func TestFaultyCountsAreNamed(t *testing.T) {
	good := []string{"1,1,2,10", "1,1,0,8", "1,0,1,9", "1,0,3,7", "0,0,1,5", "0,0,0,6"}
	for line, want := range map[string][]string{
		"1,0,-1,4":   {"counts.csv line 8", `the count "n" is -1`},
		"0,0,1,-4":   {"counts.csv line 8", `the exposure "t" is -4`},
		"1,1,2,0":    {"counts.csv line 8", "no events without exposure"},
		"1,1,0.25,4": {"counts.csv line 8", "0.25", "whole number"},
		"1,1,1e13,4": {"counts.csv line 8", "too extreme"},
		"1,1,1,some": {"counts.csv line 8", `"t"`},
	} {
		c := countsOf(append(slices.Clone(good), line)...)
		_, err := ecx.NewStudy(c.data, c.columns)
		kit.Fails(t, err, want...)
	}

	for want, change := range map[string]func(*ecx.Columns){
		"cannot also be a covariate":  func(c *ecx.Columns) { c.Covariates = []string{"t"} },
		"cannot also be the count":    func(c *ecx.Columns) { c.Exposure = "n" },
		"no value of it":              func(c *ecx.Columns) { c.Event = "1" },
		"or 0 for both":               func(c *ecx.Columns) { c.MissingOutcome = ecx.WeightOutcomes },
		"cannot be analysed by visit": func(c *ecx.Columns) { c.Visits.Column = "t" },
		`column "t" is missing`:       func(c *ecx.Columns) { c.Missing = ecx.RefuseMissing },
	} {
		c := countsOf(append(slices.Clone(good), "1,1,1,")...)
		change(&c.columns)
		_, err := ecx.NewStudy(c.data, c.columns)
		kit.Fails(t, err, want)
	}

	c := countsOf("1,1,2,10", "1,1,0,8", "1,0,1,9", "1,0,0,0")
	_, err := ecx.NewStudy(c.data, c.columns)
	kit.Fails(t, err, "1 of the 2 trial controls")
}

func TestACovariateMayNotCopyACount(t *testing.T) {
	for want, value := range map[string]func(frame.Row) float64{
		`the outcome "infections"`: func(r frame.Row) float64 { return 2 * r.Float("infections") },
		`the exposure "days"`:      func(r frame.Row) float64 { return r.Float("days") / 7 },
		`the rate of "infections"`: func(r frame.Row) float64 { return r.Float("infections") / r.Float("days") },
	} {
		c := cgd().derive("copy", value).adjusting("copy")
		_, err := ecx.NewStudy(c.data, c.columns)
		kit.Fails(t, err, `"copy" is a copy of `+want)
	}
}

func TestWhatACountLacksIsRefused(t *testing.T) {
	c := cgdHybrid()
	kit.Fails(t, c.refusal(ecx.Options{Scale: ecx.OddsRatio}), "a rate is not a risk")
	kit.Fails(t, c.refusal(ecx.Options{OutcomeModel: ecx.Model{Learner: learn.Logistic{}}}), "has a rate")
	kit.Fails(t, c.refusal(ecx.Options{RandomizationTest: 99, Null: 0.001}), "each patient's count")
}

func TestUnitsOfExposureAreChecked(t *testing.T) {
	warnings := func(column string, factor float64, where func(frame.Row) bool) string {
		return joined(cgdHybrid().with(column, func(x float64, r frame.Row) float64 {
			if where(r) {
				return x * factor
			}
			return x
		}).study().Summary().Warnings)
	}
	external := func(r frame.Row) bool { return r.Float("z") == 0 }
	const doubt = "exposures look as if they were in different units"

	for _, factor := range []float64{1 / 365.25, 1.0 / 7, 24} {
		kit.Contains(t, warnings("days", factor, external), doubt)
	}
	kit.Lacks(t, warnings("days", 2, external), doubt)
	kit.Lacks(t, warnings("infections", 1000, func(r frame.Row) bool { return r.Float("id") == 2 }), doubt)

	// Ten times the follow-up, with ten times the events, is no fault.
	longer := func(x float64, r frame.Row) float64 { return x * (10 - 9*r.Float("z")) }
	study := cgdHybrid().with("days", longer).with("infections", longer).study()
	kit.Lacks(t, joined(study.Summary().Warnings), "units")
}

func TestACountOfZeroOrOneIsNotBinary(t *testing.T) {
	c := cgd().with("infections", func(n float64, _ frame.Row) float64 { return min(n, 1) })
	got := c.estimate(ecx.Options{Comparator: ecx.MD})
	if got.Study.Summary().Binary {
		t.Error("the count was taken for a binary outcome")
	}
	kit.Near(t, "the controls' rate for each year", 365*got.ControlMean, 365*30.0/18524, 1e-9)
}

// With no events in an exposure of 5, the exact upper limit of a Poisson rate is 3.69 / 5.
func TestAnArmWithoutEventsHasAnHonestInterval(t *testing.T) {
	treated := slices.Repeat([]string{"1,1,0,1", "1,1,1,1"}, 100)
	c := countsOf(slices.Concat(treated, slices.Repeat([]string{"1,0,0,1"}, 5))...)
	got := c.estimate(ecx.Options{Comparator: ecx.MD})

	kit.Between(t, "the controls' greatest rate", got.TreatedMean-got.Lower, 3.69/5, 2*3.69/5)
	kit.Contains(t, joined(got.Warnings), "None of the trial controls has an event")
	kit.Fails(t, c.refusal(ecx.Options{Comparator: ecx.MD, Scale: ecx.RiskRatio}), "0 events in 5 patients")
}

// One control has nearly all the exposure and events, and so next to no residual. The Poisson SE is √40 / 1000.
func TestARateThatRestsOnOnePatientIsNotPrecise(t *testing.T) {
	treated, brief := slices.Repeat([]string{"1,1,20,500", "1,1,21,500"}, 50), slices.Repeat([]string{"1,0,0,1"}, 24)
	got := countsOf(slices.Concat(treated, brief, []string{"1,0,40,976"})...).estimate(ecx.Options{Comparator: ecx.MD})
	kit.Between(t, "the margin in Poisson SEs", (got.Upper-got.Estimate)/(math.Sqrt(40)/1000), 1.96, 20)
}

// The log-linear slope of a level without events has no estimate, though the level's rate has the limit 0.
func TestALevelWithoutEventsHasTheRateZero(t *testing.T) {
	c := cgd().adjusting("sex").with("infections", func(n float64, r frame.Row) float64 {
		if r.Text("sex") == "female" {
			return 0
		}
		return n
	})
	y := floatsOf(kit.Must(c.estimate(ecx.Options{Comparator: ecx.MDP}).Fitted()), "y")

	_, codes := kit.Must(c.data.Column("sex")).Levels()
	for row, value := range y {
		if isFemale := codes[row] == codes[0]; isFemale && math.Abs(value) > 1e-12 {
			t.Fatalf("the woman in row %d has the completed outcome %g", row, value)
		}
	}
}

func TestARatioOfMeansNeedsNoNegativeValue(t *testing.T) {
	// The plain error of a log mean is its own over that mean.
	difference := albumin().estimate(ecx.Options{Comparator: ecx.MD})
	ratio := albumin().estimate(ecx.Options{Comparator: ecx.MD, Scale: ecx.RiskRatio})
	kit.Near(t, "the ratio", ratio.Estimate, difference.TreatedMean/difference.ControlMean, 1e-12)
	kit.Near(t, "its SE", ratio.SE*difference.ControlMean/difference.SE, 1, 0.01)

	weighted := losing("platelet", ecx.WeightOutcomes).estimate(ecx.Options{Scale: ecx.RiskRatio})
	kit.Near(t, "the ratio with missing outcomes", weighted.Estimate, weighted.TreatedMean/weighted.ControlMean, 1e-12)

	negative := albumin().with("albumin", func(x float64, _ frame.Row) float64 { return x - 2.7 })
	kit.Fails(t, negative.refusal(ecx.Options{Scale: ecx.RiskRatio}), "line 2:", `"albumin" is negative`)
	margin := ecx.Options{Scale: ecx.RiskRatio, Null: 1.1, RandomizationTest: 99}
	kit.Fails(t, albumin().refusal(margin), "ratio of means")
}

// With symmetric outcomes and next to no error in the treated mean m1, Fieller's limits are m1 / (m0 ± t SE).
func TestARatioOfMeansHasFiellersLimits(t *testing.T) {
	c := countsOf(slices.Concat(
		slices.Repeat([]string{"1,1,9.9999,1", "1,1,10.0001,1"}, 50),
		slices.Repeat([]string{"1,0,1,1", "1,0,19,1"}, 20),
		slices.Repeat([]string{"0,0,2,1", "0,0,16,1"}, 20))...)
	c.columns.Exposure = ""
	got := c.estimate(ecx.Options{Scale: ecx.RiskRatio})

	margin := distuv.StudentsT{Sigma: 1, Nu: got.DF}.Quantile(0.975) * got.SE
	kit.Near(t, "the SE", got.SE, 0.9/math.Sqrt(39), 0.003)
	kit.Near(t, "the lower limit", got.Lower, 1/(1+margin), 1e-4)
	kit.Near(t, "the upper limit, to second order", got.Upper, 1/(1-margin), 0.012)

	for _, limit := range []float64{got.Lower, got.Upper} {
		kit.Near(t, "p at a limit", c.estimate(ecx.Options{Scale: ecx.RiskRatio, Null: limit}).P, 0.05, 1e-6)
	}
}

// A ratio has no units, so its power must not depend on those of the outcome. So few controls have it simulated.
func TestTheSimulatedPriceOfARatioIgnoresUnits(t *testing.T) {
	var powers []float64
	for _, unit := range []float64{1, 1000} {
		study := albumin().with("albumin", func(x float64, _ frame.Row) float64 { return x * unit }).study()
		small := kit.Must(study.NullTrial(ecx.Sizes{Treated: 40, Control: 12, External: 60}, 1))
		prior := ecx.PriorBias(ecx.Prior{Scale: 0.1 * unit})
		price := kit.Must(small.Estimate(ecx.Options{Scale: ecx.RiskRatio, PowerAt: 1.1}.With(prior))).Posterior.Price
		powers = append(powers, price.PowerWithoutPrior)
	}
	kit.Between(t, "the power", powers[0], 0.3, 0.95)
	kit.Near(t, "the power in other units", powers[1], powers[0], 0.002)
}
