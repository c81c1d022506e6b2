package ecx

import (
	"math"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// extension is the synthetic trial whose controls cross over after week 8. change gives each row's outcome.
func extension(t *testing.T, change func(r frame.Row, y float64) float64) *Study {
	t.Helper()
	return syntheticVisits(t, func(data *frame.Frame, c *Columns) *frame.Frame {
		c.Outcome, c.Visits.Crossover = "y", "Week 8"
		return kit.Must(data.Derive("y", func(r frame.Row) float64 { return change(r, r.Float("AVALOLE")) }))
	})
}

func unchanged(_ frame.Row, y float64) float64 { return y }

// adding changes an arm's outcomes at some visits.
func adding(amount float64, arm string, visits ...string) func(frame.Row, float64) float64 {
	return func(r frame.Row, y float64) float64 {
		group := "Untreated"
		if r.Is("STUDYID", "synthetic-trial") {
			group = r.Text("TRT01P")
		}
		if group == arm && slices.Contains(visits, r.Text("AVISIT")) {
			return y + amount
		}
		return y
	}
}

// The two estimates with an arm model are those of rdborrow's tests. The rest are from testdata/crossover.R.
func TestCrossoverFigures(t *testing.T) {
	study := kit.Must(NewStudy(kit.Must(frame.ReadFile(kit.Shared(t, "data/rdborrow_synthetic.csv"))), Columns{
		Source: Level("S", "1"), Arm: Level("A", "1"), Covariates: []string{"x1", "x2", "x3", "x4", "x5"},
		Visits: Visits{Outcomes: []string{"y1", "y2", "y3", "y4"}, Crossover: "y2"},
	}))

	for _, c := range []struct {
		visit        string
		armModel     learn.Learner
		estimate, se float64
	}{
		{"y3", learn.Logistic{}, 2.0417274627, 1.0190513}, {"y4", learn.Logistic{}, 4.0361177594, 1.4549778},
		{"y3", nil, 2.1300056113, 1.0173741}, {"y4", nil, 4.1801074621, 1.4409235},
	} {
		r := kit.Must(kit.Must(study.At(c.visit)).Estimate(Options{ArmModel: Model{Learner: c.armModel}, SE: Sandwich}))
		kit.Near(t, c.visit, r.Estimate, c.estimate, 1e-9)
		kit.Near(t, c.visit+": SE", r.SE, c.se, 1e-5)
		if c.armModel == nil {
			kit.Near(t, "p of a change in b", *r.Crossover.PSteady, 0.3028956, 1e-5)
		}
	}
}

func TestCrossedOverOutcomesHaveNoPart(t *testing.T) {
	o := Options{Dropout: CopyIncrements}
	want := kit.Must(extension(t, unchanged).Estimate(o))

	for _, amount := range []float64{7, math.NaN()} {
		got := kit.Must(extension(t, adding(amount, "Placebo", "Week 12", "Week 16")).Estimate(o))
		kit.Near(t, "estimate", got.Estimate, want.Estimate, 1e-10)
		kit.Near(t, "lower limit", got.Lower, want.Lower, 1e-10)
		if slices.ContainsFunc(got.Findings, hasCode("few-controls")) {
			t.Errorf("the controls are counted after the crossover: %v", got.Warnings)
		}
	}
}

func TestUpToTheCrossoverTheEstimateIsTheUsualOne(t *testing.T) {
	got := kit.Must(kit.Must(extension(t, unchanged).At("Week 8")).Estimate(Options{Drift: 1}))
	want := kit.Must(kit.Must(syntheticVisits(t, nil).At("Week 8")).Estimate(Options{}))
	if got.Interval != want.Interval || got.Crossover != nil || settingOf(got, "drift of b") != notUsed {
		t.Errorf("got %v with %v, want %v", got, got.Crossover, want)
	}
}

func TestCrossoverErrorsAgreeWithRefits(t *testing.T) {
	study := extension(t, unchanged)
	for _, dropout := range []DropoutAssumption{MissingAtRandom, CopyIncrements} {
		formula := kit.Must(study.Estimate(Options{Dropout: dropout}))
		refitted := kit.Must(study.Estimate(Options{Dropout: dropout, SE: Bootstrap, Replicates: 300}))
		kit.Between(t, "bootstrap over formula", refitted.SE/formula.SE, 0.85, 1.15)
		kit.Between(t, "the same for b", refitted.BMeanSE/formula.BMeanSE, 0.85, 1.15)
	}
}

// If b rises after the crossover, the external outcomes fall. The limit that allows for that is then the true one.
func TestDriftMovesEachLimitByItsWorstBias(t *testing.T) {
	const drift = 0.6
	study, drifted := extension(t, unchanged), extension(t, adding(-drift, "Untreated", "Week 12", "Week 16"))

	for _, o := range []Options{
		{}, {SE: Bootstrap, Replicates: 100}, {Dropout: JumpToReference}, {Dropout: CopyIncrements},
	} {
		none := kit.Must(study.Estimate(o))
		o.Drift = drift
		bounded, biased := kit.Must(study.Estimate(o)), kit.Must(drifted.Estimate(o))

		bias := biased.Estimate - none.Estimate
		kit.Near(t, "worst bias", bounded.Crossover.WorstBias, bias, 1e-8)
		kit.Near(t, "lower limit", bounded.Lower, none.Lower-bias, 1e-8)
		kit.Near(t, "upper limit", bounded.Upper, none.Upper+bias, 1e-8)
		kit.Near(t, "tipping drift", *bounded.Crossover.TippingDrift, *none.Crossover.TippingDrift, 1e-12)

		o.Drift = *none.Crossover.TippingDrift
		kit.Near(t, "p at the tipping drift", kit.Must(study.Estimate(o)).P, 0.05, 1e-6)
		warns := hasCode("no-drift")
		if !slices.ContainsFunc(none.Findings, warns) || slices.ContainsFunc(bounded.Findings, warns) {
			t.Errorf("only the first should warn that it assumes no drift: %v; %v", none.Warnings, bounded.Warnings)
		}
	}
}

// Two of the four visits come after the crossover.
func TestDriftOverTheVisits(t *testing.T) {
	study := extension(t, unchanged)
	none := kit.Must(study.OverVisits(t.Context(), Options{}))
	bounded := kit.Must(study.OverVisits(t.Context(), Options{Drift: 20}))

	for j, bias := range []float64{0, 0, 20, 20} {
		kit.Near(t, "band", bounded.Effect[j].BandUpper, none.Effect[j].BandUpper+bias, 1e-10)
	}
	kit.Near(t, "average", bounded.Average.Lower, none.Average.Lower-10, 1e-10)
	kit.Near(t, "its p", bounded.Average.P, 1, 1e-6)
}

func TestABThatChangesBeforeTheCrossoverIsAlerted(t *testing.T) {
	b := kit.Must(extension(t, unchanged).OverVisits(t.Context(), Options{})).B
	for change, want := range map[float64]bool{0: false, 3: true} {
		amount := b[1].Estimate - b[0].Estimate - change
		r := kit.Must(extension(t, adding(amount, "Untreated", "Week 8")).Estimate(Options{}))
		if slices.ContainsFunc(r.Findings, hasCode("b-changes")) != want {
			t.Errorf("b changes by %g: p is %g, with the alerts %v", change, *r.Crossover.PSteady, r.Alerts)
		}
	}
}

func TestNothingComparesWithCrossedOverControls(t *testing.T) {
	study, ctx := extension(t, unchanged), t.Context()
	if c := kit.Must(study.Compare(ctx, Options{})); len(c.Results) != 1 || c.Results[0].Crossover == nil {
		t.Errorf("the standard estimators are %v", c.Results)
	}
	for _, group := range kit.Must(study.MissingSensitivity(ctx, Options{}, 1)).Groups {
		kit.Lacks(t, group.Group, "trial controls")
	}

	for want, o := range map[string]Options{
		"md does not": {Comparator: MD}, "mmrm does not": {Comparator: MMRM}, "aug-me does not": {Bias: ZeroBias()},
		"aug-bounded does not": {Bias: BoundedBias(1)}, "randomization test": {RandomizationTest: 99},
		"ATE": {Estimand: ATE}, "use the difference": {Scale: RiskRatio},
		"not negative": {Drift: -1}, "finite": {Drift: math.NaN()},
	} {
		_, err := study.Estimate(o)
		kit.Fails(t, err, want)
	}

	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"diagnosis": failure(study.Diagnose(ctx, Options{})), "sensitivity": failure(study.Sensitivity(ctx, Options{})),
		"bounds": failure(study.Borrowing(ctx, Options{})), "sources": failure(study.Sources(ctx, Options{})),
		"curve": failure(study.BiasCurve(ctx, Options{}, "AGE")),
	} {
		kit.Fails(t, err, want, "after the crossover", `"Week 8"`)
	}
	kit.Fails(t, failure(syntheticVisits(t, nil).Estimate(Options{Drift: 1})), "--crossover")
}
