package ecx_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// pbcEstimate is the reference value of the default aug-const for the PBC trial.
const pbcEstimate = -0.03956707634

func (c referenceCase) recode(column, zero, one string) referenceCase {
	return c.deriveText(column, func(r frame.Row) string {
		return map[string]string{"0": zero, "1": one}[r.Text(column)]
	})
}

func TestCodings(t *testing.T) {
	for _, codes := range [][2]string{{"2", "1"}, {"1", "2"}, {"N", "Y"}, {"FALSE", "TRUE"}, {"Placebo", "Drug A"}} {
		c := pbc().recode("arm", codes[0], codes[1]).recode("randomized", codes[0], codes[1]).
			recode("death_2y", codes[0], codes[1])
		c.columns.Arm, c.columns.Source = ecx.Level("ARM", " "+codes[1]), ecx.Level("randomized", codes[1])
		if evident := codes[0] == "N" || codes[0] == "FALSE"; !evident {
			kit.Fails(t, c.refusal(ecx.Options{}), "say which is the event")
			c.columns.Event = codes[1]
		}
		kit.Near(t, fmt.Sprint(codes), c.estimate(ecx.Options{}).Estimate, pbcEstimate, 1e-6)
		kit.Contains(t, joined(c.study().Summary().Coding),
			fmt.Sprintf("treated is %q; control is %q", codes[1], codes[0]), fmt.Sprintf("event is %q", codes[1]))
	}
}

func TestThreeArms(t *testing.T) {
	next := counter()
	c := pbc().deriveText("arm", func(r frame.Row) string {
		if r.Is("arm", "0") {
			return "placebo"
		}
		return []string{"high", "low"}[next()%2]
	})
	c.columns.Arm = ecx.Level("arm", "high")
	kit.Fails(t, c.refusal(ecx.Options{}), "more than two arms", `"low", "placebo"`, "--control")
	two := c.filter(func(r frame.Row) bool { return !r.Is("arm", "low") })
	c.columns.Arm = c.columns.Arm.Versus("placebo")
	wantSame(t, c.estimate(ecx.Options{}), two.estimate(ecx.Options{}))
	if dropped := c.study().Summary().Dropped[0]; dropped.What != "another arm" || dropped.Total() != 79 {
		t.Errorf("dropped %+v, want the 79 of the low dose", dropped)
	}
	c.columns.Arm = ecx.Level("arm", "high", "low")
	kit.Near(t, "both doses pooled", c.estimate(ecx.Options{}).Estimate, pbcEstimate, 1e-6)
}

func TestExternalArms(t *testing.T) {
	externalArm := func(value func() string) referenceCase {
		return pbc().deriveText("arm", func(r frame.Row) string {
			if r.Is("randomized", "0") {
				return value()
			}
			return r.Text("arm")
		})
	}
	kit.Near(t, "no arm", externalArm(func() string { return "" }).estimate(ecx.Options{}).Estimate, pbcEstimate, 1e-6)
	kit.Contains(t, joined(externalArm(func() string { return "usual care" }).study().Summary().Warnings),
		"check that both mean the control")
	next := counter()
	kit.Fails(t, externalArm(func() string { return []string{"0", "other drug"}[next()%2] }).refusal(ecx.Options{}),
		"several arms")
	kit.Fails(t, externalArm(func() string { return fmt.Sprint(next() % 2) }).refusal(ecx.Options{}),
		"PBC line 31", "--drop-external-treated")
}

func TestBadColumnsAreNamed(t *testing.T) {
	age := func(at int, text string) referenceCase {
		next := counter()
		return pbc().deriveText("age", func(r frame.Row) string {
			if next() == at {
				return text
			}
			return fmt.Sprint(int(r.Float("age")))
		})
	}
	change := func(edit func(*ecx.Columns)) referenceCase {
		c := pbc()
		edit(&c.columns)
		return c
	}
	numbered, named, sites := counter(), counter(), counter()
	for want, c := range map[string]referenceCase{
		`no column "albumen"; did you mean "albumin"`: pbc().adjusting("albumen"),
		`no value "2"; found "0", "1"`:                change(func(c *ecx.Columns) { c.Arm = ecx.Level("arm", "2") }),
		`"death_2y" is the outcome`:                   pbc().adjusting("death_2y"),
		`"copy" is a copy of the outcome`: pbc().derive("copy", func(r frame.Row) float64 {
			return 2 - r.Float("death_2y")
		}).adjusting("copy"),
		`"dose" determines the arm`: pbc().derive("dose", func(r frame.Row) float64 {
			return 250 * r.Float("arm")
		}).adjusting("dose"),
		`"n" looks like a subject id`: pbc().derive("n", func(frame.Row) float64 {
			return float64(numbered())
		}).adjusting("n"),
		`"s" looks like a subject id`: pbc().deriveText("s", func(frame.Row) string {
			return fmt.Sprint("P-", named())
		}).adjusting("s"),
		`PBC line 8: column "age" holds "<18"`: age(7, "<18"),
		`"lab" is infinite`: pbc().derive("lab", func(r frame.Row) float64 {
			return r.Float("age") / r.Float("edema")
		}).adjusting("lab"),
		`"site" determines the source`: pbc().derive("site", func(r frame.Row) float64 {
			return float64(sites()%5*2) + r.Float("randomized")
		}).adjusting("site"),
		`must be numeric or have two values`: pbc().deriveText("death_2y", func(r frame.Row) string {
			return "e" + r.Text("edema")
		}),
		`"bili" is missing for all the external`: pbc().derive("bili", func(r frame.Row) float64 {
			return r.Float("bili") * r.Float("randomized") / r.Float("randomized")
		}),
		`PBC line 298: column "death_2y" is missing`: change(func(c *ecx.Columns) { c.Missing = ecx.RefuseMissing }),
		`"1?", which is nearly the trial's`: pbc().deriveText("randomized", func(r frame.Row) string {
			return r.Text("randomized") + map[bool]string{true: "?"}[r.Float("bili") > 25]
		}),
		"the treated group is empty":        change(func(c *ecx.Columns) { c.Source = ecx.Level("randomized", "0") }),
		"no trial controls and no external": pbc().filter(func(r frame.Row) bool { return r.Is("arm", "1") }),
		"nothing to compare":                pbc().filter(func(r frame.Row) bool { return r.Is("death_2y", "0") }),
	} {
		kit.Fails(t, c.refusal(ecx.Options{}), want)
	}
}

func TestDeclaredCategoriesAreIndicators(t *testing.T) {
	is := func(value float64) func(frame.Row) float64 {
		return func(r frame.Row) float64 { return 1 - math.Ceil(math.Abs(r.Float("edema")-value)) }
	}
	declared := albumin().adjusting("edema")
	declared.columns.Categorical = []string{"edema"}
	o := ecx.Options{Bias: ecx.ZeroBias(), SourceModel: ecx.Model{InterceptOnly: true}}
	wantSame(t, declared.estimate(o),
		albumin().derive("none", is(0)).derive("some", is(0.5)).adjusting("none", "some").estimate(o))
}

func TestMissingValues(t *testing.T) {
	next := counter()
	c := pbc().derive("bili", func(r frame.Row) float64 {
		if next()%10 == 0 {
			return math.NaN()
		}
		return r.Float("bili")
	})
	complete := c.filter(func(r frame.Row) bool { return !r.Missing("bili") })
	wantSame(t, c.estimate(ecx.Options{}), complete.estimate(ecx.Options{}))
	// Counted in R.
	want := []ecx.Count{
		{What: "death_2y", Sizes: ecx.Sizes{Treated: 1, External: 2}},
		{What: "bili", Sizes: ecx.Sizes{Treated: 16, Control: 15, External: 10}},
	}
	if diff := cmp.Diff(want, c.study().Summary().Missing); diff != "" {
		t.Error(diff)
	}

	// With its indicator, the value that fills a covariate makes no difference.
	byHand := c.derive("gap", func(r frame.Row) float64 { return map[bool]float64{true: 1}[r.Missing("bili")] }).
		derive("bili", func(r frame.Row) float64 {
			if r.Missing("bili") {
				return 0
			}
			return r.Float("bili")
		}).adjusting("gap")
	c.columns.Missing = ecx.IndicateMissing
	wantSame(t, c.estimate(ecx.Options{}), byHand.estimate(ecx.Options{}))
	kit.Contains(t, joined(c.estimate(ecx.Options{}).Warnings), `with an indicator, in "bili"`)
}

func TestUselessCovariatesAreDroppedByName(t *testing.T) {
	c := pbc().derive("one", func(frame.Row) float64 { return 1 }).
		deriveText("same", func(frame.Row) string { return "x" }).
		derive("sum", func(r frame.Row) float64 { return r.Float("age") + 2*r.Float("bili") }).
		adjusting("one", "sum", "same")
	r := c.estimate(ecx.Options{})
	kit.Near(t, "the estimate", r.Estimate, pbcEstimate, 1e-6)
	kit.Contains(t, joined(r.Warnings), `"one" is constant`, `"same" is constant`, `"sum" is collinear`)
}

// The outcome is the level's own mean plus a known effect and tiny noise, so any
// misaligned coefficient would show as a large error.
func TestAbsentLevelsDoNotMisalign(t *testing.T) {
	next := counter()
	c := drawn(sim.Sim1, 0, 1, 1).deriveText("site", func(r frame.Row) string {
		if i := next(); i%50 > 0 || r.Float("a") == 1 {
			return []string{"b", "c", "d"}[i%3]
		}
		return "a"
	}).derive("y", func(r frame.Row) float64 {
		return map[string]float64{"a": 0, "b": 100, "c": -200, "d": 300}[r.Text("site")] + r.Float("a") +
			1e-3*r.Float("y")
	}).adjusting("site")
	c.columns.Covariates = c.columns.Covariates[4:]
	r := c.estimate(ecx.Options{SE: ecx.Bootstrap, Replicates: 200})
	kit.Contains(t, joined(r.Warnings), `outcome model of the treated leaves out "site=a"`)
	fitted := kit.Must(r.Fitted())
	for i, a := range floatsOf(fitted, "a") {
		if a == 1 {
			kit.Near(t, "a treated patient's predicted effect",
				floatsOf(fitted, "mu11")[i]-floatsOf(fitted, "mu10")[i], 1, 0.002)
		}
	}
	if r.Bootstrap.Failed > 0 {
		t.Errorf("%d resamples failed", r.Bootstrap.Failed)
	}
}

func TestSmallAndEmptyGroups(t *testing.T) {
	next := counter()
	few := albumin().filter(func(r frame.Row) bool { return r.Float("randomized") == r.Float("arm") || next() <= 3 })
	kit.Fails(t, few.refusal(ecx.Options{Bias: ecx.FreeBias()}),
		"trial controls has 3 parameters and only 3 patients", "aug-const")
	comparison := kit.Must(few.study().Compare(t.Context(), ecx.Options{}))
	if kit.Contains(t, joined(comparison.Warnings), "Left out mdp", "Left out aug-flex"); len(comparison.Results) != 3 {
		t.Errorf("%d results, want md, aug-me and aug-const", len(comparison.Results))
	}

	// The expected values are the reference's md and mdp, and the plain difference in risks.
	trialOnly := pbc().filter(func(r frame.Row) bool { return r.Is("randomized", "1") })
	kit.Fails(t, trialOnly.refusal(ecx.Options{}), "needs external controls")
	kit.Near(t, "mdp without external rows",
		kit.Must(trialOnly.study().Compare(t.Context(), ecx.Options{})).Results[1].Estimate, -0.0418453847, 1e-6)
	bare := pbc()
	bare.columns.Covariates = nil
	kit.Near(t, "aug-const without covariates", bare.estimate(ecx.Options{}).Estimate, -0.03420464885, 1e-8)
	kit.Near(t, "aug-me without covariates",
		bare.estimate(ecx.Options{Bias: ecx.ZeroBias()}).Estimate, 14.0/157-36.0/258, 1e-8)

	noEvents := pbc().derive("death_2y", func(r frame.Row) float64 {
		return r.Float("death_2y") * (1 - r.Float("arm"))
	})
	kit.Fails(t, noEvents.refusal(ecx.Options{Scale: ecx.RiskRatio}), "the treated have 0 events", "use the difference")
	kit.Near(t, "md without treated events",
		noEvents.estimate(ecx.Options{Comparator: ecx.MD}).Estimate, -19.0/154, 1e-10)
	r := noEvents.estimate(ecx.Options{})
	kit.Between(t, "the treated's risk", r.TreatedMean, -0.005, 0.005)
	kit.Contains(t, joined(r.Warnings), "Separation in the outcome model of the treated")
}

func TestRealAwkwardData(t *testing.T) {
	kit.Fails(t, sharedCase(t, "ctn27-weeks").adjusting("site_masked").refusal(ecx.Options{}),
		`"site_masked" determines the source`, "overlap")
	kit.Fails(t, sharedCase(t, "ctn27-weeks").adjusting("who").refusal(ecx.Options{}), `"who" looks like a subject id`)

	// The nine ACTG036 controls with race 0 had no events.
	actg := sharedCase(t, "actg036")
	r := actg.adjusting("race").estimate(ecx.Options{Bias: ecx.FreeBias()})
	kit.Contains(t, joined(r.Warnings), `Separation in the outcome model of the trial controls, by "race"`, "Firth")
	kit.Between(t, "the SE over that without race", r.SE/actg.estimate(ecx.Options{Bias: ecx.FreeBias()}).SE, 0.8, 1.3)

	nsw := sharedCase(t, "nsw-psid")
	for estimand, warns := range map[ecx.Estimand]bool{ecx.ATT: false, ecx.ATO: false, ecx.ATE: true, ecx.ATC: true} {
		warnings := nsw.estimate(ecx.Options{Estimand: estimand, Bias: ecx.FreeBias()}).Warnings

		// The programme took only men who had been out of work, and the survey did not.
		kit.Contains(t, warnings[0], `"re75"`, "check the entry criteria")
		if warnings = warnings[1:]; warns {
			kit.Contains(t, joined(warnings), "Poor overlap", "use the ATT or ATO")
		} else if slices.ContainsFunc(warnings, func(w string) bool { return !strings.Contains(w, "is skewed") }) {
			t.Errorf("the %s warns %q", estimand, warnings)
		}
	}
}

// Three sites' placebo patients stand in as external controls.
func TestCDISCPilot(t *testing.T) {
	scores := kit.Must(kit.Must(frame.ReadFile(kit.Shared(t, "formats/cdisc-pilot/adqscibc.xpt"))).
		Filter(func(r frame.Row) bool {
			return r.Is("AVISIT", "Week 24") && r.Is("ANL01FL", "Y")
		}))
	data := kit.Must(frame.Join(kit.Must(frame.ReadFile(kit.Shared(t, "formats/cdisc-pilot/adsl.xpt"))),
		scores, "USUBJID"))
	c := referenceCase{data, ecx.Columns{
		Source: ecx.Level("source", "false"), Arm: ecx.Level("TRT01P", "Xanomeline High Dose").Versus("Placebo"),
		Outcome: "AVAL", Covariates: []string{"AGE", "SEX", "MMSETOT"}, DropExternalTreated: true,
	}}.deriveText("source", func(r frame.Row) string { return fmt.Sprint(r.Is("SITEID", "701", "708", "710")) })
	if n := c.study().Summary().N; n != (ecx.Sizes{Treated: 47, Control: 49, External: 31}) {
		t.Errorf("sizes %+v", n)
	}
	// From R, with haven, merge, lm and glm.
	kit.Near(t, "aug-const", c.estimate(ecx.Options{VarianceRatio: 1}).Estimate, 0.0628268262, 1e-7)
}
