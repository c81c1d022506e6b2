package ecx_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// censoredCases are the analyses of testdata/censored_cases.csv, on the bundled data.
func censoredCases(t *testing.T) map[string]referenceCase {
	t.Helper()
	cases := map[string]referenceCase{}
	for _, c := range kit.Records(t, filepath.Join("testdata", "censored_cases.csv")) {
		cases[c["case"]] = referenceCase{
			kit.Must(frame.ReadFile(filepath.Join(kit.Root(t), "datasets", c["file"]))),
			ecx.Columns{
				Source: coding(c["source"]), Arm: coding(c["arm"]),
				TimeToEvent: ecx.TimeToEvent{
					Time: c["time"], Event: coding(c["event"]), Competing: strings.Fields(c["competing"]),
					Horizon: c.Float("horizon"),
				},
				Covariates: strings.Fields(c["covariates"]), DropExternalTreated: true,
			},
		}
	}
	return cases
}

func (c referenceCase) summarised(summary ecx.TimeSummary, model ecx.CensoringModel) referenceCase {
	c.columns.TimeToEvent.Summary, c.columns.TimeToEvent.CensoringModel = summary, model
	return c
}

// Both files come from an independent R implementation of the method. The first one's cox is cox-shared.
func TestCensoredReference(t *testing.T) {
	checkCensoredReference(t, "censored.csv", ecx.SharedCoxCensoring)
	checkCensoredReference(t, "censored_by_arm.csv", ecx.CoxCensoring)
}

func checkCensoredReference(t *testing.T, file string, cox ecx.CensoringModel) {
	t.Helper()
	cases := censoredCases(t)
	estimators := map[string]ecx.Estimator{"md": ecx.MD, "aug-me": ecx.ZeroBias(), "aug-const": ecx.ConstantBias()}

	for _, want := range kit.Records(t, filepath.Join("testdata", file)) {
		model := map[string]ecx.CensoringModel{"km": ecx.KMCensoring, "cox": cox}[want["censoring_model"]]
		c := cases[want["case"]].summarised(ecx.TimeSummary(want["summary"]), model)
		options := ecx.Options{Estimand: ecx.Estimand(want["estimand"]), SE: ecx.Sandwich}
		got := c.estimate(options.With(estimators[want["estimator"]]))

		kit.Near(t, fmt.Sprint(want, " estimate"), got.Estimate, want.Float("estimate"), 1e-6)
		kit.Near(t, fmt.Sprint(want, " SE"), got.SE, want.Float("se"), 1e-6)
	}
}

// pbcDeath is death in the PBC data, with a transplant taken for censoring.
func pbcDeath() referenceCase {
	c := referenceCase{kit.Must(datasets.PBCFollowUp()), datasets.PBCFollowUpColumns()}
	c.columns.TimeToEvent = ecx.TimeToEvent{Time: "time", Event: ecx.Level("death"), Horizon: 1826}
	return c
}

// inWholeYears rounds the times up, which makes nearly every tie a heavy one.
func (c referenceCase) inWholeYears() referenceCase {
	c = c.derive("years", func(r frame.Row) float64 { return math.Ceil(r.Float("time") / 365) })
	c.columns.TimeToEvent.Time, c.columns.TimeToEvent.Horizon = "years", 5
	return c
}

// outcomesByGroup are a result's outcomes for the treated, the trial's controls and the external controls.
func outcomesByGroup(r *ecx.Result) (groups [3][]float64) {
	fitted := kit.Must(r.Fitted())
	z, a := floatsOf(fitted, "z"), floatsOf(fitted, "a")
	for i, y := range floatsOf(fitted, "y") {
		g := int(2 - z[i] - a[i])
		groups[g] = append(groups[g], y)
	}
	return groups
}

var groupNames = [3]string{"treated", "control", "external"}

// The study asks for Cox models, which md must not use.
func TestMDIsKaplanMeier(t *testing.T) {
	md := ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich}

	risk := pbcDeath().estimate(md)
	kit.Near(t, "the treated's risk", risk.TreatedMean, kit.FromSurvivalR(t, "km treated")[0], 1e-10)
	kit.Near(t, "the controls' risk", risk.ControlMean, kit.FromSurvivalR(t, "km control")[0], 1e-10)

	for _, summary := range []ecx.TimeSummary{ecx.Risk, ecx.RestrictedMean} {
		got := outcomesByGroup(pbcDeath().summarised(summary, ecx.CoxCensoring).estimate(md))[0]
		for i, want := range kit.FromSurvivalR(t, "pseudo "+string(summary)) {
			kit.Near(t, fmt.Sprint(summary, " pseudo-value ", i), got[i], want, 1e-9)
		}
	}

	hazard, want := pbcDeath().summarised(ecx.AverageHazard, "").estimate(md), kit.FromSurvivalR(t, "average hazard")
	kit.Near(t, "the average hazard ratio", hazard.Estimate, want[0]/want[1], 1e-9)
	kit.Near(t, "the treated's average hazard, in parts of R's", hazard.TreatedMean/want[0], 1, 1e-9)
	kit.Near(t, "the SE of its logarithm", hazard.SE, want[2], 1e-9)
}

// survRM2 publishes the difference in 10-year restricted means as -0.137 years (-0.939 to 0.665).
func TestMDIsSurvRM2(t *testing.T) {
	c := pbcDeath().derive("years", func(r frame.Row) float64 { return r.Float("time") / 365.25 })
	c.columns.TimeToEvent.Time, c.columns.TimeToEvent.Horizon = "years", 10

	got := c.summarised(ecx.RestrictedMean, "").estimate(ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich})
	kit.Near(t, "the estimate", got.Estimate, -0.137, 5e-4)
	kit.Near(t, "the lower limit", got.Lower, -0.939, 5e-4)
	kit.Near(t, "the upper limit", got.Upper, 0.665, 5e-4)
}

func TestCoxCompletionAtHeavyTies(t *testing.T) {
	yearly := pbcDeath().inWholeYears()
	competing := yearly.timed(func(t *ecx.TimeToEvent) {
		t.Event, t.Competing, t.Horizon = ecx.Level("status", "2"), []string{"1"}, 8
	})

	for name, c := range map[string]referenceCase{
		"yearly": yearly, "yearly shared": yearly.summarised(ecx.Risk, ecx.SharedCoxCensoring),
		"yearly competing": competing,
	} {
		for g, y := range outcomesByGroup(c.estimate(ecx.Options{})) {
			name := name + " " + groupNames[g]
			want := kit.FromSurvivalR(t, name)
			kit.Near(t, name+" mean", stat.Mean(y, nil), want[0], 1e-8)
			kit.Near(t, name+" mean square", floats.Dot(y, y)/float64(len(y)), want[1], 1e-8)
		}
	}
}

func TestKaplanMeierEqualsSurvfit(t *testing.T) {
	study := pbcDeath().study()
	km, median := kit.Must(study.KaplanMeier(0)), study.Summary().FollowUp.Median

	for g, steps := range [][]ecx.KaplanMeierStep{km.Treated, km.Control, km.External} {
		after := slices.IndexFunc(steps, func(s ecx.KaplanMeierStep) bool { return s.Time > 1826 })
		step, want := steps[after-1], kit.FromSurvivalR(t, "km "+groupNames[g])
		for k, got := range []float64{step.Risk, step.Lower, step.Upper} {
			kit.Near(t, fmt.Sprint(groupNames[g], " risk or limit ", k), got, want[k], 1e-10)
		}

		got := *[]*float64{median.Treated, median.Control, median.External}[g]
		kit.Near(t, groupNames[g]+" median follow-up", got, kit.FromSurvivalR(t, "median "+groupNames[g])[0], 0)
	}
}

func TestHazardRatioAndLogRankEqualR(t *testing.T) {
	inDays := pbcDeath()
	inDays.columns.TimeToEvent.Horizon = 1825

	for unit, c := range map[string]referenceCase{"1": inDays, "365": pbcDeath().inWholeYears()} {
		km := kit.Must(c.study().KaplanMeier(0))
		for cut, got := range map[string]*ecx.HazardComparison{"Inf": km.Whole, "1825": km.ToHorizon} {
			name := "hazard ratio " + unit + " " + cut
			want := kit.FromSurvivalR(t, name)
			kit.Near(t, name, got.HazardRatio.Estimate, want[0], 1e-9)
			kit.Near(t, name+" SE", got.HazardRatio.SE, want[1], 1e-9)
			kit.Near(t, name+" log-rank", got.LogRank, want[2], 1e-9)
		}
	}
}
