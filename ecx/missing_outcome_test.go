package ecx_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// losing removes a PBC column's value for some patients, as testdata/survival.R does, and makes it the outcome.
func losing(column string, policy ecx.MissingOutcomePolicy) referenceCase {
	c := pbcDeath().withOutcome("y").derive("y", func(r frame.Row) float64 {
		if id := int(r.Float("id")); id%5 == 0 || (r.Float("bili") > 2 && id%2 == 0) {
			return math.NaN()
		}
		return r.Float(column)
	})
	c.columns.MissingOutcome = policy
	return c
}

func TestWeightedOutcomesEqualR(t *testing.T) {
	got := losing("platelet", ecx.WeightOutcomes).estimate(ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich})
	want := kit.FromSurvivalR(t, "missing")
	kit.Near(t, "the estimate", got.Estimate, want[0], 1e-6)
	kit.Near(t, "the SE", got.SE, want[1], 1e-6)
	kit.Near(t, "the external mean", externalMean(got), want[2], 1e-6)

	summary := got.Study.Summary()
	if summary.N.Total() != 418 || summary.WeightedOutcomes != summary.Missing[0].Sizes {
		t.Errorf("analysed %v, and weighted for %v of %v", summary.N, summary.WeightedOutcomes, summary.Missing)
	}
}

func TestWeightingChangesNothingIfNoneIsMissing(t *testing.T) {
	c := pbcDeath().withOutcome("death")
	want := c.estimate(ecx.Options{})
	c.columns.MissingOutcome = ecx.WeightOutcomes
	checkSameInterval(t, "weighted", c.estimate(ecx.Options{}).Interval, want.Interval, 0)
}

// Shifting a group's missing outcomes moves its mean by the shift times the share that is missing.
func TestMissingSensitivity(t *testing.T) {
	study, md := losing("platelet", ecx.WeightOutcomes).study(), ecx.Options{Comparator: ecx.MD}
	atRandom, summary := kit.Must(study.Estimate(md)), study.Summary()
	missing, n := summary.WeightedOutcomes, summary.N

	groups := kit.Must(study.MissingSensitivity(t.Context(), md, 100, 0)).Groups
	for k, share := range []float64{
		float64(missing.Treated) / float64(n.Treated), -float64(missing.Control) / float64(n.Control), 0,
	} {
		checkSameInterval(t, groups[k].Group, groups[k].Points[0].Interval, atRandom.Interval, 1e-12)
		kit.Near(t, groups[k].Group+" shifted", groups[k].Points[1].Estimate, atRandom.Estimate+100*share, 1e-10)
	}

	tipping := kit.Must(study.MissingSensitivity(t.Context(), md)).Groups[0].Tipping[0]
	tipped := kit.Must(study.MissingSensitivity(t.Context(), md, tipping.Shift)).Groups[0].Points[0]
	limits := map[string]float64{"lower": tipped.Lower, "upper": tipped.Upper}
	kit.Near(t, "the limit there", limits[tipping.Limit], 0, 1e-3)
}

// From a shift of -1 to one of 1, every missing outcome goes from a non-event to an event.
func TestShiftedRisksStayRisks(t *testing.T) {
	study := losing("death", ecx.WeightOutcomes).study()
	treated := kit.Must(study.MissingSensitivity(t.Context(), ecx.Options{Comparator: ecx.MD})).Groups[0]

	change := treated.Points[len(treated.Points)-1].Estimate - treated.Points[0].Estimate
	kit.Near(t, "the change", change, float64(treated.Missing)/float64(study.Summary().N.Treated), 1e-10)

	_, err := study.MissingSensitivity(t.Context(), ecx.Options{}, 5)
	kit.Fails(t, err, "the outcome is binary")
}

// The bootstrap refits both models, and so is an independent check of the formula's interval.
// Bilirubin is left out: it is so skewed that some resamples have a huge weight, which widens the bootstrap's.
func TestWeightedOutcomesAndTheBootstrap(t *testing.T) {
	for _, column := range []string{"platelet", "death"} {
		c := losing(column, ecx.WeightOutcomes)
		c.columns.Covariates = []string{"age", "albumin"}
		bootstrap := c.estimate(ecx.Options{SE: ecx.Bootstrap, Replicates: 400})
		formula := c.estimate(ecx.Options{})
		ratio := (formula.Upper - formula.Lower) / (bootstrap.Upper - bootstrap.Lower)
		kit.Between(t, column+": the length over the bootstrap's", ratio, 0.85, 1.15)
	}
}

func TestDroppingManyPatientsIsSaid(t *testing.T) {
	warnings := func(c referenceCase) string { return joined(c.study().Summary().Warnings) }
	kit.Contains(t, warnings(losing("death", "")), "of the 312 randomized patients", "--missing-outcome weight")

	// 15 of 312 is just under 5%, and 16 just over.
	for lost, warns := range map[float64]bool{15: false, 16: true} {
		c := pbcDeath().adjusting("x").derive("x", func(r frame.Row) float64 {
			if r.Float("id") <= lost {
				return math.NaN()
			}
			return math.Sin(r.Float("id"))
		})
		if got := warnings(c); strings.Contains(got, "To keep them, fill the covariates") != warns {
			t.Errorf("with %g patients lost: %s", lost, got)
		}
	}
}

func TestMissingOutcomeRefusals(t *testing.T) {
	kit.Fails(t, losing("death", "impute").refusal(ecx.Options{}), `unknown missing-outcome policy "impute"`)

	_, err := losing("death", ecx.DropOutcomes).study().MissingSensitivity(t.Context(), ecx.Options{})
	kit.Fails(t, err, "--missing-outcome weight")

	timed := pbcDeath()
	timed.columns.MissingOutcome = ecx.WeightOutcomes
	kit.Fails(t, timed.refusal(ecx.Options{}), "censored when last known")
}

// observing keeps PBC's albumin for only the first few of the trial's controls.
func observing(controls int, policy ecx.MissingOutcomePolicy) referenceCase {
	seen := counter()
	c := pbcDeath().withOutcome("y").derive("y", func(r frame.Row) float64 {
		if r.Is("randomized", "1") && r.Is("arm", "0") && seen() > controls {
			return math.NaN()
		}
		return r.Float("albumin")
	})
	c.columns.Covariates, c.columns.MissingOutcome = nil, policy
	return c
}

// Without covariates the missing patients add nothing, so md must be Welch's test of the complete cases.
func TestMissingPatientsAddNoDegreesOfFreedom(t *testing.T) {
	md := ecx.Options{Comparator: ecx.MD}
	for _, controls := range []int{2, 6, 100} {
		got, want := observing(controls, ecx.WeightOutcomes).estimate(md), observing(controls, "").estimate(md)
		checkSameInterval(t, fmt.Sprint(controls, " controls"), got.Interval, want.Interval, 1e-9)
	}
	kit.Fails(t, observing(1, ecx.WeightOutcomes).refusal(md), "observed for 1 of the 154 trial controls")
}
