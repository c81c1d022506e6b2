package ecx_test

// Each fault here is put into the PBC data. The right result is that of the data without it, or a message.

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// withTimes analyses another column of times, to a horizon.
func (c referenceCase) withTimes(name string, horizon float64, time func(frame.Row) float64) referenceCase {
	return c.derive(name, time).timed(func(t *ecx.TimeToEvent) { t.Time, t.Horizon = name, horizon })
}

func TestRoundOffMovesNoEstimateOrCurve(t *testing.T) {
	visit := func(r frame.Row) float64 { return math.Ceil(r.Float("time")/219) * 6 / 10 }
	single := func(x float64) float64 { return float64(float32(x)) }
	written := func(x float64, digits int) float64 {
		return kit.Must(strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64))
	}
	clean := pbcDeath().withTimes("years", 4.8, visit).study()
	want, wantCurves := kit.Must(clean.Estimate(ecx.Options{})), kit.Must(clean.Curves(t.Context(), ecx.Options{}))

	for name, spoil := range map[string]func(x, id, age float64) float64{
		"age at exit less age at entry": func(x, _, age float64) float64 { return (age + x) - age },
		"calendar years":                func(x, _, age float64) float64 { return (1950 + age + x) - (1950 + age) },
		"within R's tolerance":          func(x, id, _ float64) float64 { return x + 2e-9*math.Sin(id) },
		"four bytes":                    func(x, _, _ float64) float64 { return single(x) },
		"four bytes, to 15 digits":      func(x, _, _ float64) float64 { return written(single(x), 15) },
		"four bytes, to 12 digits":      func(x, _, _ float64) float64 { return written(single(x), 12) },
		"four bytes in some rows":       func(x, id, _ float64) float64 { return []float64{x, single(x)}[int(id)%2] },
	} {
		study := pbcDeath().withTimes("years", 4.8, func(r frame.Row) float64 {
			return spoil(visit(r), r.Float("id"), r.Float("age"))
		}).study()
		checkSameInterval(t, name, kit.Must(study.Estimate(ecx.Options{})).Interval, want.Interval, 1e-9)

		if got := kit.Must(study.Curves(t.Context(), ecx.Options{})); len(got.Control) != len(wantCurves.Control) {
			t.Errorf("%s: the curves have %d times, want %d", name, len(got.Control), len(wantCurves.Control))
		}
		for k, point := range kit.Must(study.Curves(t.Context(), ecx.Options{}, 0.6, 1.2, 1.8, 2.4)).Control[:4] {
			kit.Near(t, name+": the curve", point.Estimate, wantCurves.Control[k].Estimate, 1e-9)
		}
	}

	widened := pbcDeath().withTimes("years", single(4.8), visit)
	checkSameInterval(t, "a four-byte horizon", widened.estimate(ecx.Options{}).Interval, want.Interval, 1e-9)

	late := pbcDeath().withTimes("years", 4.8, func(r frame.Row) float64 { return visit(r) + 3e-6 })
	kit.Contains(t, late.warnings(), "just after the horizon 4.8", "round the times")

	ofYears := pbcDeath().withTimes("years", 1.8, func(r frame.Row) float64 {
		start := 1974 + math.Mod(r.Float("id"), 100)/10
		return single(start+visit(r)) - single(start)
	})
	kit.Contains(t, ofYears.warnings(), "just after the horizon 1.8")
}

func TestACovariateMadeFromTheFollowUp(t *testing.T) {
	status := func(r frame.Row) float64 { return r.Float("status") }
	time := func(r frame.Row) float64 { return r.Float("time") }
	timeIn := func(source float64, r frame.Row) float64 {
		if r.Float("randomized") == source {
			return time(r)
		}
		return r.Float("age")
	}
	deathBy := func(day float64) func(frame.Row) float64 {
		return func(r frame.Row) float64 { return r.Float("death") * vec.Indicator(time(r) <= day) }
	}
	c := pbcDeath().timed(func(t *ecx.TimeToEvent) { t.Event, t.Competing = ecx.Level("status", "2"), []string{"1"} })

	for name, value := range map[string]func(frame.Row) float64{
		"recoded":         func(r frame.Row) float64 { return 7 - 3*status(r) },
		"transplant":      func(r frame.Row) float64 { return vec.Indicator(status(r) == 1) },
		"by the horizon":  deathBy(1826),
		"by two years":    deathBy(730),
		"followed so far": func(r frame.Row) float64 { return vec.Indicator(time(r) > 1826) },
		"months":          func(r frame.Row) float64 { return math.Round(time(r) / 30.4) },
		"log":             func(r frame.Row) float64 { return -math.Log(time(r)) },
		"cut short":       func(r frame.Row) float64 { return min(time(r), 1826) },
		"day of death":    func(r frame.Row) float64 { return time(r) * r.Float("death") },
		"in the trial":    func(r frame.Row) float64 { return timeIn(1, r) },
	} {
		kit.Fails(t, c.derive(name, value).adjusting(name).refusal(ecx.Options{}), fmt.Sprintf("%q is a copy", name))
	}

	for name, value := range map[string]func(frame.Row) string{
		"in words": func(r frame.Row) string { return []string{"alive", "transplant", "dead"}[int(status(r))] },
		"band":     func(r frame.Row) string { return []string{"short", "long", "longer"}[int(time(r)/1700)] },
		"cause": func(r frame.Row) string {
			return []string{"none", "liver", "other"}[int(r.Float("death"))*(1+int(r.Float("id"))%2)]
		},
	} {
		copied := c.deriveText(name, value).adjusting(name)
		copied.columns.TimeToEvent.Covariates = []string{name}
		kit.Fails(t, copied.refusal(ecx.Options{}), fmt.Sprintf("%q is a copy", name))
	}

	kit.Fails(t, c.derive("x", time).adjusting("log(x)").refusal(ecx.Options{}), `"x" is a copy`)
	kit.Fails(t, c.adjusting("age:death").refusal(ecx.Options{}), `"death" is a copy`)

	// These are copies in one pooled source, with a little noise, and of two covariates together.
	pooled := c.derive("randomized", func(r frame.Row) float64 {
		return []float64{2 * math.Mod(r.Float("id"), 2), 1}[int(r.Float("randomized"))]
	}).derive("x", func(r frame.Row) float64 { return timeIn(2, r) })
	kit.Fails(t, pooled.adjusting("x").refusal(ecx.Options{}), `"x" is a copy of the time "time" in source "2"`)

	contact := c.derive("x", func(r frame.Row) float64 { return time(r) + math.Mod(37*r.Float("id"), 90) })
	kit.Fails(t, contact.adjusting("x").refusal(ecx.Options{}), `"x" is a copy of the time "time", or very nearly`)
	exit := c.derive("x", func(r frame.Row) float64 { return r.Float("age") + time(r)/365.25 })
	kit.Fails(t, exit.adjusting("x").refusal(ecx.Options{}), `"age", "x" together`)

	slipped := c.derive("x", func(r frame.Row) float64 {
		return math.Abs(r.Float("death") - vec.Indicator(int(r.Float("id"))%100 == 0))
	})
	kit.Contains(t, slipped.adjusting("x").warnings(), `"x" agrees with the status "status" in nearly every row`)

	// To drop the rows that lack it would keep only the dead.
	ifDead := c.derive("x", func(r frame.Row) float64 { return []float64{math.NaN(), 1}[int(status(r))/2] })
	kit.Fails(t, ifDead.adjusting("x").refusal(ecx.Options{}), `"x" is a copy`, "whether it is missing")

	// In 25 patients, a copy is still found, and a predictor that is wrong once or that parts the dead is not one.
	small := pbcDeath().filter(func(r frame.Row) bool { return int(r.Float("id"))%17 == 1 })
	small.columns.Covariates = []string{"x"}
	alive := func(r frame.Row) float64 { return 1 - r.Float("death") }
	kit.Fails(t, small.derive("x", alive).refusal(ecx.Options{}), "is a copy")
	for _, strong := range []func(frame.Row) float64{
		func(r frame.Row) float64 { return max(alive(r), vec.Indicator(r.Float("id") == 1)) },
		func(r frame.Row) float64 { return 100*alive(r) + r.Float("age") },
	} {
		kit.Lacks(t, small.derive("x", strong).warnings(), "every row")
	}

	// With one death, a rare trait may match it by chance.
	rare := small.derive("death", func(r frame.Row) float64 { return vec.Indicator(r.Float("id") == 1) })
	kit.Contains(t, rare.derive("x", alive).warnings(), "If it was made from the outcome")

	// If all are censored on one date, their dates of entry settle their times.
	entry := pbcDeath().derive("entry", func(r frame.Row) float64 {
		return 5000 - time(r) - r.Float("death")*math.Mod(37*r.Float("id"), 900)
	})
	kit.Lacks(t, entry.adjusting("entry").warnings(), "every row")
}

func TestAColumnOfUnits(t *testing.T) {
	stating := func(name, trial, external string) referenceCase {
		return pbcDeath().deriveText(name, func(r frame.Row) string {
			return []string{external, trial}[int(r.Float("randomized"))]
		})
	}
	kit.Fails(t, stating("time_unit", "days", "wk").refusal(ecx.Options{}), `"time" is in several units`)
	kit.Fails(t, stating("AGEU", "YEARS", "MONTHS").refusal(ecx.Options{}), `"age" is in several units`)
	kit.Contains(t, stating("bili units", "mg/dL", "µmol/L").warnings(), `"bili"`, `"µmol/L" in 106 rows`)
	adam := stating("PARAM", "Survival (days)", "Survival (months)").
		withTimes("AVAL", 1826, func(r frame.Row) float64 { return r.Float("time") })
	kit.Fails(t, adam.refusal(ecx.Options{}), `"PARAM" says that "AVAL" is in several units`)
	kit.Contains(t, stating("unit", "days", "years").warnings(), `"time" is in several units`)

	for _, c := range []referenceCase{
		stating("timeu", "DAYS", "d"), stating("bili_unit", "umol/L", "µmol/l"), stating("unit", "ICU", "ward"),
		stating("AGEU", "years", "unknown"), stating("platelet_unit", "10^9/L", "10^6/L"),
	} {
		kit.Lacks(t, c.warnings(), "several units")
	}

	// In a long table each parameter has its own.
	long := "PARAMCD,AVAL,AVALU\nALB,35,g/L\nALB,41,g/L\nWT,70,kg\n"
	for more, want := range map[string]bool{"WT,81,KG\n": false, "WT,180,lb\n": true} {
		found := fmt.Sprint(kit.Must(frame.ReadFile(kit.Write(t, "long.csv", long+more))).Inspect().Suspects)
		if strings.Contains(found, "several units") != want {
			t.Errorf("with %q, it finds %s", more, found)
		}
	}
}

func TestTimesThatStandForNone(t *testing.T) {
	ifCensored := func(value float64, every int) referenceCase {
		return pbcDeath().withTimes("t", 1826, func(r frame.Row) float64 {
			if r.Float("death") == 0 && r.Float("randomized") == 0 && int(r.Float("id"))%every == 0 {
				return value
			}
			return r.Float("time")
		})
	}
	kit.Fails(t, ifCensored(math.NaN(), 1).refusal(ecx.Options{}), `whose "death" is "0"`, "last known")
	kit.Contains(t, ifCensored(math.NaN(), 3).warnings(), `whose "death" is "0"`, "last known")
	kit.Contains(t, ifCensored(0, 1).warnings(), "censored patients", "count for nothing")

	coded := ifCensored(9999, 1).warnings()
	kit.Contains(t, coded, "is 9999 in", "last known")
	kit.Lacks(t, coded, "--na")

	atRandom := pbcDeath().withTimes("t", 1826, func(r frame.Row) float64 {
		return []float64{math.NaN(), r.Float("time")}[min(int(r.Float("id"))%30, 1)]
	})
	kit.Lacks(t, atRandom.warnings(), "whose")
}

// A censored patient who is given a time of 0 counts for no more than one who is dropped.
func TestNoAdviceIsATimeOfZero(t *testing.T) {
	got := pbcDeath().withTimes("t", 1826, func(r frame.Row) float64 {
		return []float64{math.NaN(), r.Float("time")}[min(int(r.Float("id"))%10, 1)]
	}).warnings()
	kit.Contains(t, got, "To keep them", "last known")
	kit.Lacks(t, got, "time 0")
}

func TestAStatusThatOnlyTheDeadHave(t *testing.T) {
	ending := func(alive func(frame.Row) string) referenceCase {
		return pbcDeath().deriveText("end", func(r frame.Row) string {
			return []string{alive(r), "dead"}[int(r.Float("death"))]
		}).timed(func(t *ecx.TimeToEvent) { t.Event = ecx.Level("end", "dead") })
	}
	kit.Fails(t, ending(func(frame.Row) string { return "" }).refusal(ecx.Options{}), `"dead" or blank`, "--blank end=")

	inTrial := ending(func(r frame.Row) string { return []string{"", "alive"}[int(r.Float("randomized"))] })
	kit.Contains(t, inTrial.warnings(), `"dead" or blank among the external controls`)
}

func TestSourcesThatShareOneCodeOfTwo(t *testing.T) {
	shifted := pbcDeath().derive("death", func(r frame.Row) float64 {
		return r.Float("death") + 1 - r.Float("randomized")
	})
	kit.Fails(t, shifted.refusal(ecx.Options{}), "what every level means in each source, a shared one too")
}

func TestDelayedEntry(t *testing.T) {
	time := func(r frame.Row) float64 { return r.Float("time") }
	late := func(r frame.Row) float64 { return (1 - r.Float("randomized")) * math.Floor(time(r)/3) }

	exits := map[string]string{"tstart": "tstop", "start": "stop", "age_entry": "age_exit", "_t0": "_t"}
	exits["os.entry"] = "os.exit" // as a Surv with a start is read
	for entry, exit := range exits {
		c := pbcDeath().derive(entry, late)
		kit.Fails(t, c.withTimes(exit, 1826, time).refusal(ecx.Options{}), fmt.Sprintf("%q shows delayed entry", entry))

		// The column from which the exit was made is no better. The time since entry is, if that is the origin.
		c = c.derive(exit, func(r frame.Row) float64 { return time(r) / 365.25 }).
			derive(entry, func(r frame.Row) float64 { return late(r) / 365.25 })
		kit.Fails(t, c.refusal(ecx.Options{}), "delayed entry")
		since := c.withTimes("since", 1826, func(r frame.Row) float64 { return time(r) - late(r) })
		kit.Lacks(t, since.warnings(), "delayed entry")
	}

	byAge := pbcDeath().derive("age_entry", func(r frame.Row) float64 { return r.Float("age") }).
		withTimes("age_exit", 70, func(r frame.Row) float64 { return r.Float("age") + time(r)/365.25 })
	kit.Fails(t, byAge.refusal(ecx.Options{}), "Count the time from a start")

	rounded := pbcDeath().derive("entry", func(r frame.Row) float64 { return r.Float("id") / 10 }).
		derive("exit", func(r frame.Row) float64 { return r.Float("entry") + time(r) - 1 }).
		withTimes("days", 1826, func(r frame.Row) float64 { return 30 * math.Ceil(time(r)/30) })
	kit.Lacks(t, rounded.warnings(), "delayed entry")

	treatment := pbcDeath().derive("trt_start", late).withTimes("trt_end", 1826, time)
	kit.Contains(t, treatment.warnings(), `If it is a time of entry on the scale of "trt_end"`)
	kit.Contains(t, pbcDeath().derive("entry", late).warnings(), `"entry" shows delayed entry`)
	kit.Lacks(t, pbcDeath().derive("entry", func(r frame.Row) float64 { return 1974 + r.Float("id")/40 }).warnings(),
		"delayed entry")

	// A name that only hints at entry needs numbers that show it. An age is below most times, but by chance.
	for _, name := range []string{"days_to_entry", "ENTRYDY", "enrol_time", "start_day", "time1"} {
		kit.Contains(t, pbcDeath().derive(name, late).warnings(), fmt.Sprintf("%q shows delayed entry", name))
		kit.Lacks(t, pbcDeath().derive(name, func(r frame.Row) float64 { return r.Float("age") }).warnings(),
			"delayed entry")
	}
	progression := func(r frame.Row) float64 { return min(time(r), 20*r.Float("age")) }
	kit.Lacks(t, pbcDeath().derive("time1", progression).warnings(), "delayed entry")
	kit.Lacks(t, pbcDeath().derive("_t0", func(frame.Row) float64 { return 0 }).warnings(), "delayed entry")
}

// The last of this file's trial controls dies on day 352, and the last patient of all on day 1126.
func TestACurveThatHasReachedZero(t *testing.T) {
	c := referenceCase{kit.Must(frame.ReadFile("testdata/cases/curve_at_zero_a.csv")), ecx.Columns{
		Source: ecx.Level("src", "trial"), Arm: ecx.Level("arm", "Active"), Covariates: []string{"age", "sex"},
		TimeToEvent: ecx.TimeToEvent{Time: "time", Event: ecx.Level("status"), Horizon: 365},
	}}
	kit.Contains(t, c.warnings(), "whose curve ends at 352")

	// These are from R's summary(survfit(...), times = 365, rmean = 365, extend = TRUE).
	for summary, want := range map[ecx.TimeSummary]float64{
		ecx.Risk: -0.1723647, ecx.RestrictedMean: 75.6605555, ecx.AverageHazard: 0.4485152,
	} {
		got := c.summarised(summary, "").estimate(ecx.Options{Comparator: ecx.MD})
		kit.Near(t, string(summary), got.Estimate, want, 1e-6)
	}
	curves := kit.Must(c.study().Curves(t.Context(), ecx.Options{Comparator: ecx.MDP}, 355))
	kit.Near(t, "the controls' risk by day 355", curves.Control[0].Estimate, 1, 1e-9)

	// Once every curve has ended, a later horizon adds nothing to a restricted mean.
	by := func(horizon float64) *ecx.Result {
		return c.summarised(ecx.RestrictedMean, "").timed(func(t *ecx.TimeToEvent) { t.Horizon = horizon }).
			estimate(ecx.Options{SE: ecx.Sandwich})
	}
	checkSameInterval(t, "far off", by(50_000).Interval, by(1200).Interval, 1e-7)
}

func TestAListedStatusThatNobodyHas(t *testing.T) {
	c := pbcDeath().filter(func(r frame.Row) bool { return r.Float("status") != 1 }).
		deriveText("end", func(r frame.Row) string { return []string{"alive", "", "death"}[int(r.Float("status"))] })
	want := c.estimate(ecx.Options{})

	for absent, change := range map[string]func(*ecx.TimeToEvent){
		"1": func(t *ecx.TimeToEvent) { t.Event, t.Competing = ecx.Level("status", "2"), []string{"1"} },
		"3": func(t *ecx.TimeToEvent) { t.Event = ecx.Level("status", "2", "3") },
		"9": func(t *ecx.TimeToEvent) { t.Event, t.Censored = ecx.Coding{}, ecx.Level("status", "0", "9") },
	} {
		got := c.timed(change).estimate(ecx.Options{})
		checkSameInterval(t, absent, got.Interval, want.Interval, 0)
		kit.Contains(t, joined(got.Warnings), fmt.Sprintf("listed value %q", absent))
	}

	listing := func(events ...string) referenceCase {
		return c.timed(func(t *ecx.TimeToEvent) { t.Event = ecx.Level("end", events...) })
	}
	kit.Fails(t, listing("daeth").refusal(ecx.Options{}), `no value "daeth"`, `did you mean "death"`)
	kit.Lacks(t, listing("death", "relapse").warnings(), "did you mean")
}
