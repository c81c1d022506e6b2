package ecx_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

var everySummary = []ecx.TimeSummary{ecx.Risk, ecx.RestrictedMean, ecx.AverageHazard}

func everyEstimator() []ecx.Estimator {
	estimators := []ecx.Estimator{
		ecx.ZeroBias(), ecx.KnownBias(0.02), ecx.ConstantBias(), ecx.LinearBias(), ecx.FreeBias(),
		ecx.BoundedBias(0.02),
	}
	for _, name := range catalog.Names(comparesOneVisit) {
		estimators = append(estimators, ecx.Comparator(name))
	}
	return estimators
}

func checkSameInterval(t *testing.T, name string, got, want ecx.Interval, tolerance float64) {
	t.Helper()
	kit.Near(t, name+": estimate", got.Estimate, want.Estimate, tolerance)
	kit.Near(t, name+": SE", got.SE, want.SE, tolerance)
	kit.Near(t, name+": lower limit", got.Lower, want.Lower, tolerance)
	kit.Near(t, name+": upper limit", got.Upper, want.Upper, tolerance)
}

// uncensored keeps the PBC patients whose five-year outcome is known, and derives that outcome.
func uncensored() referenceCase {
	return pbcDeath().
		filter(func(r frame.Row) bool { return r.Float("death") == 1 || r.Float("time") >= 1826 }).
		derive("died", func(r frame.Row) float64 { return vec.Indicator(r.Float("time") <= 1826) * r.Float("death") }).
		derive("lived", func(r frame.Row) float64 { return min(r.Float("time"), 1826) })
}

func (c referenceCase) withOutcome(name string) referenceCase {
	c.columns.TimeToEvent, c.columns.Outcome = ecx.TimeToEvent{}, name
	return c
}

func TestWithoutCensoringTheOutcomeIsThePlainOne(t *testing.T) {
	linear := ecx.Model{Learner: learn.Linear{}}
	for summary, plain := range map[ecx.TimeSummary]string{ecx.Risk: "died", ecx.RestrictedMean: "lived"} {
		timed, observed := uncensored().summarised(summary, "").study(), uncensored().withOutcome(plain).study()

		analyses := []ecx.Options{{Fit: ecx.FWL, Estimand: ecx.ATO}}
		if summary == ecx.Risk {
			analyses = append(analyses,
				ecx.Options{Scale: ecx.OddsRatio}, ecx.Options{SE: ecx.Bootstrap, Replicates: 100})
		}
		for _, e := range everyEstimator() {
			// Boosting deals the rows by what was recorded of them, which is not the same for a restricted mean.
			if summary == ecx.Risk || e != ecx.ANCOVAScore {
				analyses = append(analyses, ecx.Options{}.With(e))
			}
		}

		for _, o := range analyses {
			// A restricted mean has bounds, which its corrected interval keeps to. A plain outcome has none.
			if summary == ecx.RestrictedMean {
				o.SE = ecx.Sandwich
			}
			got := kit.Must(timed.Estimate(o))
			o.OutcomeModel = linear
			want := kit.Must(observed.Estimate(o))
			checkSameInterval(t, fmt.Sprint(summary, " ", got.Estimator), got.Interval, want.Interval, 1e-7)
		}
	}
}

// The risk and the restricted mean are checked against R, and the average hazard is their ratio.
func TestAverageHazardIsTheRiskOverTheRestrictedMean(t *testing.T) {
	for _, e := range everyEstimator() {
		// These have a b, a weight or a score that depends on the summary.
		if slices.Contains([]string{"aug-known", "aug-bounded", "ancova-score"}, e.Name()) {
			continue
		}

		var results []*ecx.Result
		for _, summary := range everySummary {
			results = append(results, pbcDeath().summarised(summary, "").estimate(ecx.Options{}.With(e)))
		}
		risk, rmst, hazard := results[0], results[1], results[2]
		want := (risk.TreatedMean / rmst.TreatedMean) / (risk.ControlMean / rmst.ControlMean)
		kit.Near(t, e.Name(), hazard.Estimate, want, 1e-10)
		kit.Near(t, e.Name()+": b", hazard.BMean, risk.BMean, 1e-12)
	}
}

// A b of the risk stands for events at the external controls' own times, so it moves the restricted mean too.
func TestAKnownBOfAnAverageHazard(t *testing.T) {
	const b = 0.05
	c := pbcDeath()
	ofRisk, ofMean := c.summarised(ecx.Risk, ""), c.summarised(ecx.RestrictedMean, "")

	risk := ofRisk.estimate(ecx.Options{Bias: ecx.KnownBias(b)})
	rmst := ofMean.estimate(ecx.Options{Bias: ecx.KnownBias(-b * daysLostPerEvent())})
	hazard := c.summarised(ecx.AverageHazard, "").estimate(ecx.Options{Bias: ecx.KnownBias(b)})
	kit.Near(t, "the hazard times the restricted mean", hazard.ControlMean*rmst.ControlMean, risk.ControlMean, 1e-10)
}

// externalMean is the mean of the external controls' outcomes, as a result analysed them.
func externalMean(r *ecx.Result) float64 { return stat.Mean(outcomesByGroup(r)[2], nil) }

// daysLostPerEvent is the time that a death costs PBC's external patients, by day 1826.
func daysLostPerEvent() float64 {
	meanOf := func(s ecx.TimeSummary) float64 {
		return externalMean(pbcDeath().summarised(s, "").estimate(ecx.Options{}))
	}
	return (1826 - meanOf(ecx.RestrictedMean)) / meanOf(ecx.Risk)
}

// The bootstrap refits the completion, and so is an independent check of the formula's standard error.
func TestEveryIntervalAndLearner(t *testing.T) {
	for _, summary := range everySummary {
		study := pbcDeath().summarised(summary, "").study()
		standard := kit.Must(study.Estimate(ecx.Options{}))

		analyses := []ecx.Options{
			{SE: ecx.Plugin}, {SE: ecx.Bootstrap, Replicates: 200, BCa: true}, {Estimand: ecx.ATE, Fit: ecx.FWL},
			{SE: ecx.Bootstrap, Replicates: 200, Fractional: true}, {Bias: ecx.BoundedBias(0.5)},
			{Comparator: ecx.ANCOVAConst, SE: ecx.Bootstrap, Replicates: 200}, {Comparator: ecx.ANCOVAConst},
		}
		for _, learner := range []learn.Learner{learn.Spline{}, learn.Lasso{}, learn.Boost{}} {
			analyses = append(analyses, ecx.Options{OutcomeModel: ecx.Model{Learner: learner}})
		}
		if summary != ecx.RestrictedMean {
			analyses = append(analyses, ecx.Options{OutcomeModel: ecx.Model{Learner: learn.Logistic{}}})
		}

		for k, o := range analyses {
			r, name := kit.Must(study.Estimate(o)), fmt.Sprint(summary, " analysis ", k)
			kit.Between(t, name+": SE over the default's", r.SE/standard.SE, 0.8, 1.2)
			kit.Between(t, name+": estimate", r.Estimate, standard.Lower, standard.Upper)
		}
	}
}

func TestEveryToolTakesATimeToAnEvent(t *testing.T) {
	for _, summary := range everySummary {
		study, o := pbcDeath().summarised(summary, "").study(), ecx.Options{}
		me := kit.Must(study.Estimate(o.With(ecx.ZeroBias())))

		diagnostics := kit.Must(study.Diagnose(t.Context(), o))
		kit.Near(t, "tests and gains", float64(len(diagnostics.Tests)+len(diagnostics.Gains)), 5, 0)
		kit.Near(t, "b", diagnostics.B.Estimate, kit.Must(study.Estimate(o)).BMean, 1e-12)

		sensitivity := kit.Must(study.Sensitivity(t.Context(), o))
		tipped := kit.Must(study.Estimate(o.With(ecx.KnownBias(sensitivity.Tipping[0].B))))
		nearest := min(math.Abs(tipped.Lower-me.Null), math.Abs(tipped.Upper-me.Null))
		kit.Near(t, "a limit at the tipping point", nearest, 0, 1e-3)

		borrowing := kit.Must(study.Borrowing(t.Context(), o))
		kit.Between(t, "the SE with b = 0, over aug-me's", borrowing.Results[0].SE/me.SE, 0.95, 1.01)

		// PBC's treatment does nothing, and the two tests should roughly agree.
		tested := kit.Must(study.Estimate(ecx.Options{Comparator: ecx.MD, RandomizationTest: 400}))
		kit.Near(t, "the randomization p", tested.Randomization.P, tested.P, 0.15)
	}
}

func TestCompletionIgnoresRowOrderAndCores(t *testing.T) {
	data, columns := syntheticTimes(1500, true)
	var reversed []*frame.Column
	for _, name := range data.Names() {
		values := slices.Clone(floatsOf(data, name))
		slices.Reverse(values)
		reversed = append(reversed, frame.Numbers(name, values))
	}

	columns.Covariates = nil // so that many rows differ only in their times
	options := ecx.Options{SE: ecx.Bootstrap, Replicates: 100, Seed: 3}
	want := referenceCase{data, columns}.estimate(options)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	checkSameInterval(t, "one core", referenceCase{data, columns}.estimate(options).Interval, want.Interval, 0)
	got := referenceCase{kit.Must(frame.New(reversed...)), columns}.estimate(options)
	checkSameInterval(t, "reversed rows", got.Interval, want.Interval, 1e-10)
}

// Moving every time by one day leaves the risk alone. The first deaths were on day 41.
func TestTimesOfZero(t *testing.T) {
	moved := pbcDeath().derive("moved", func(r frame.Row) float64 { return r.Float("time") - 41 })
	moved.columns.TimeToEvent.Time, moved.columns.TimeToEvent.Horizon = "moved", 1826-41
	got, want := moved.estimate(ecx.Options{}), pbcDeath().estimate(ecx.Options{})
	checkSameInterval(t, "moved", got.Interval, want.Interval, 1e-12)
}

func (c referenceCase) timed(change func(*ecx.TimeToEvent)) referenceCase {
	change(&c.columns.TimeToEvent)
	return c
}

func TestWaysToCodeTheStatus(t *testing.T) {
	c := pbcDeath().
		derive("CNSR", func(r frame.Row) float64 { return 2 - r.Float("status") }).
		deriveText("alive", func(r frame.Row) string { return []string{"Yes", "No"}[int(r.Float("death"))] })
	want := c.estimate(ecx.Options{})

	for description, codings := range map[string][2]ecx.Coding{
		`event is "0"; censored is "1", "2"`: {{}, ecx.Level("CNSR")},
		`event is "No"; censored is "Yes"`:   {{}, ecx.Level("alive")},
		`event is "2"; censored is "0", "1"`: {ecx.Level("status", "2").Versus("0", "1"), {}},
		`Status "status": event is "2"`:      {{}, ecx.Level("status", "0", "1")},
		`censored is "0", "1"`:               {ecx.Level("status", "2"), ecx.Level("status", "0", "1")},
	} {
		recoded := c.timed(func(t *ecx.TimeToEvent) { t.Event, t.Censored = codings[0], codings[1] })
		got := recoded.estimate(ecx.Options{})
		checkSameInterval(t, description, got.Interval, want.Interval, 0)
		kit.Contains(t, joined(got.Study.Summary().Coding), description)
	}
}

func TestTimeToEventRefusals(t *testing.T) {
	c := pbcDeath().
		derive("CNSR", func(r frame.Row) float64 { return 1 - r.Float("death") }).
		derive("one or two", func(r frame.Row) float64 { return 1 + r.Float("death") }).
		derive("early", func(r frame.Row) float64 { return r.Float("time") - 42 })

	for _, refusal := range []struct {
		change func(*ecx.TimeToEvent)
		usage  bool
		says   string
	}{
		// By R, the tenth-longest external time is 3,231 days, and a tenth of each arm is followed for longer.
		{func(t *ecx.TimeToEvent) { t.Horizon = 0 }, true, "needs a horizon|--horizon|at risk up to 3200"},
		{func(t *ecx.TimeToEvent) { t.Horizon = math.NaN() }, true, "the horizon is NaN"},
		{func(t *ecx.TimeToEvent) { t.Horizon = 4540 }, false, "past the follow-up of the trial controls|4523|3200"},
		{func(t *ecx.TimeToEvent) { t.Horizon = 5 }, false, "nobody has the event by the horizon 5|units"},
		{func(t *ecx.TimeToEvent) { t.Time = "early" }, false, `"early" is negative, -1|--na`},
		{func(t *ecx.TimeToEvent) { t.Time = "" }, true, "--time"},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Coding{} }, true, "--event|--censored"},
		{func(t *ecx.TimeToEvent) { t.Censored = ecx.Level("CNSR") }, true, "give one of them"},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("status") }, false, `not explained: "2"|--competing`},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("status", "2") }, false, `not explained: "0", "1"`},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("one or two") }, false, `not explained: "2"`},
		{func(t *ecx.TimeToEvent) { t.Event, t.Censored = ecx.Coding{}, ecx.Level("one or two") }, false, "codes"},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("CNSR") }, false, "--censored CNSR"},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("death", "7") }, false, `has no value "7"`},
		{func(t *ecx.TimeToEvent) { t.Event.One, t.Competing = []string{"1"}, []string{"1"} }, true, "two meanings"},
		{func(t *ecx.TimeToEvent) { t.Event = ecx.Level("age") }, false, "give it one part"},
		{func(t *ecx.TimeToEvent) { t.Summary = "median" }, true, `unknown summary "median"`},
	} {
		err := c.timed(refusal.change).refusal(ecx.Options{})
		kit.Fails(t, err, strings.Split(refusal.says, "|")...)
		if errors.Is(err, ecx.ErrOptions) != refusal.usage {
			t.Errorf("%v: the options' fault is not %t", err, refusal.usage)
		}
	}

	rmst := c.summarised(ecx.RestrictedMean, "")
	kit.Fails(t, rmst.refusal(ecx.Options{Scale: ecx.OddsRatio}), "has no odds ratio")
	kit.Fails(t, rmst.refusal(ecx.Options{Null: 30, RandomizationTest: 100}), "no randomization test")
	hazard := c.summarised(ecx.AverageHazard, "")
	kit.Fails(t, hazard.refusal(ecx.Options{Bias: ecx.KnownBias(1.2)}), "difference in the risks")

	twoEndpoints := c.deriveText("PARAMCD", func(r frame.Row) string {
		return []string{"OS", "PFS"}[int(r.Float("id"))%2]
	})
	kit.Fails(t, twoEndpoints.refusal(ecx.Options{}), "several endpoints", "--where PARAMCD=OS")
}

func TestTimeToEventWarnings(t *testing.T) {
	warnings := func(c referenceCase) string { return joined(c.study().Summary().Warnings) }
	if got := warnings(pbcDeath()); got != "" {
		t.Errorf("five years of PBC warn: %s", got)
	}

	// By R's survfit, 3 external patients are at risk on day 4000.
	late := pbcDeath().timed(func(t *ecx.TimeToEvent) { t.Horizon = 4000 })
	kit.Contains(t, warnings(late), "at risk at the horizon 4000: 3 of the external controls", "is under 0.05 for")

	inWeeks := pbcDeath().derive("mixed", func(r frame.Row) float64 {
		return r.Float("time") / (1 + 6*r.Float("randomized"))
	})
	inWeeks.columns.TimeToEvent.Time, inWeeks.columns.TimeToEvent.Horizon = "mixed", 260
	kit.Contains(t, warnings(inWeeks), "different units")
	inWeeks.columns.TimeToEvent.Horizon = 1826
	kit.Fails(t, inWeeks.refusal(ecx.Options{}), "past the follow-up", "different units")

	adtte := pbcDeath().withOutcome("AVAL").derive("AVAL", func(r frame.Row) float64 { return r.Float("time") }).
		derive("CNSR", func(r frame.Row) float64 { return 1 - r.Float("death") })
	kit.Contains(t, warnings(adtte), "as if nobody were censored", "--time AVAL --censored CNSR")
}

// With seven coefficients a Cox model needs 35 cases. PBC has fewer deaths by day 300, and
// this synthetic censoring takes fewer of its external patients.
func TestCoxModelsThatCannotUseTheCovariates(t *testing.T) {
	c := pbcDeath().adjusting("sex", "edema", "other noise", "noise").
		derive("other noise", func(r frame.Row) float64 { return math.Cos(r.Float("id")) }).
		derive("noise", func(r frame.Row) float64 { return math.Sin(r.Float("id")) }).
		derive("cut", func(r frame.Row) float64 { return min(r.Float("time"), 100+30*math.Mod(r.Float("id"), 50)) }).
		derive("seen", func(r frame.Row) float64 {
			return r.Float("death") * vec.Indicator(r.Float("cut") == r.Float("time"))
		})
	c.columns.TimeToEvent = ecx.TimeToEvent{Time: "cut", Event: ecx.Level("seen"), Horizon: 300}

	summary := c.study().Summary()
	kit.Contains(t, joined(summary.FollowUp.GroupOnly), "external source")
	kit.Contains(t, joined(summary.Warnings), "taken to depend on the group alone", "--censoring-covariates")

	// Naming one covariate gives the completion of a study that has no other.
	c.columns.TimeToEvent.Covariates = []string{"bili"}
	narrowed := c.estimate(ecx.Options{})
	c.columns.Covariates, c.columns.TimeToEvent.Covariates = []string{"bili"}, nil
	kit.Near(t, "the external risk", externalMean(narrowed), externalMean(c.estimate(ecx.Options{})), 1e-12)
	if sources := narrowed.Study.Summary().FollowUp.GroupOnly; sources != nil {
		t.Errorf("one covariate is too many for %v", sources)
	}
}

func TestTimesThatWouldGiveNonsense(t *testing.T) {
	firstVisit := pbcDeath().inWholeYears().timed(func(t *ecx.TimeToEvent) { t.Horizon = 1 })
	kit.Fails(t, firstVisit.summarised(ecx.RestrictedMean, "").refusal(ecx.Options{}), "is at that very time")

	dated := pbcDeath().deriveText("ADT", func(frame.Row) string { return "2014-01-03" })
	kit.Fails(t, dated.timed(func(t *ecx.TimeToEvent) { t.Time = "ADT" }).refusal(ecx.Options{}), `"ADT" holds dates`)

	without := func(randomized float64) referenceCase {
		return pbcDeath().filter(func(r frame.Row) bool {
			return r.Float("randomized") != randomized || r.Float("death") == 0
		})
	}
	kit.Contains(t, joined(without(0).study().Summary().Warnings), "None of the external controls has the event")
	kit.Fails(t, without(1).summarised(ecx.RestrictedMean, "").refusal(ecx.Options{}), "nobody in the trial")
}
