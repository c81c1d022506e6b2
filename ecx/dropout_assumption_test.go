package ecx

import (
	"math"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// syntheticVisits is the study of the synthetic trial with four visits, with any changes to its data and columns.
func syntheticVisits(t *testing.T, change func(*frame.Frame, *Columns) *frame.Frame) *Study {
	t.Helper()
	data := kit.Must(frame.ReadFile("../datasets/synthetic_visits.csv"))
	columns := Columns{
		Source: Level("STUDYID", "synthetic-trial"), Arm: Level("TRT01P", "Active"), ID: "USUBJID", Outcome: "AVAL",
		Covariates: []string{"AGE", "SEX"}, Visits: Visits{Column: "AVISIT", Baseline: "Baseline"},
	}
	if change != nil {
		data = change(data, &columns)
	}
	return kit.Must(NewStudy(data, columns))
}

// asResponse makes the outcome binary.
func asResponse(data *frame.Frame, c *Columns) *frame.Frame {
	c.Outcome, c.Visits.Baseline = "low", ""
	data = kit.Must(data.Filter(func(r frame.Row) bool { return !r.Is("AVISIT", "Baseline") }))
	return kit.Must(data.Derive("low", func(r frame.Row) float64 { return float64(min(int(20/r.Float("AVAL")), 1)) }))
}

// The figures are METHOD.md's, to its three decimals.
func TestReferenceBasedFigures(t *testing.T) {
	depression := kit.Must(NewStudy(kit.Must(frame.ReadFile(kit.Shared(t, "data/visits/antidepressant.csv"))), Columns{
		Arm: Level("THERAPY", "DRUG"), ID: "PATIENT", Outcome: "CHANGE", Covariates: []string{"BASVAL"},
		Visits: Visits{Column: "VISIT"},
	}))
	jump := kit.Must(depression.Estimate(Options{Comparator: ANCOVA, Dropout: JumpToReference, SE: Sandwich}))
	copied := kit.Must(depression.Estimate(Options{Comparator: ANCOVA, Dropout: CopyIncrements, SE: Sandwich}))
	kit.Near(t, "antidepressant, jump to reference", jump.Estimate, -2.115, 2.5e-4)
	kit.Near(t, "its SE", jump.SE, 0.851, 5e-4)
	kit.Near(t, "antidepressant, copy increments", copied.Estimate, -2.432, 2.5e-4)
	kit.Near(t, "completers", jump.Dropout.Completers, 64.0/84, 1e-12)
}

// The shares are counted from the table of attendance, and the effects are each visit's as missing at random.
func TestReferenceBasedEffectsAreSumsOfTheVisits(t *testing.T) {
	last := syntheticVisits(t, nil)
	visits, treated := last.Summary().Attendance.Visits, float64(last.Summary().N.Treated)

	for _, estimator := range []Estimator{ConstantBias(), KnownBias(-1), FreeBias(), MD, PS, ANCOVA} {
		o := Options{}.With(estimator)
		var copied, jump float64
		for j, v := range visits {
			lastSeen := float64(v.Seen.Treated)
			if j+1 < len(visits) {
				lastSeen = float64(visits[j+1].DroppedOut.Treated - v.DroppedOut.Treated)
			}
			jump = lastSeen / treated * kit.Must(kit.Must(last.At(v.Visit)).Estimate(o)).Estimate
			copied += jump
		}

		atRandom := kit.Must(last.Estimate(o))
		for assumption, want := range map[DropoutAssumption]float64{JumpToReference: jump, CopyIncrements: copied} {
			o.Dropout = assumption
			r := kit.Must(last.Estimate(o))
			kit.Near(t, estimator.Name()+" "+string(assumption), r.Estimate, want, 1e-10)
			kit.Near(t, "the controls' mean", r.ControlMean, atRandom.ControlMean, 1e-12)
		}
	}
}

func TestReferenceBasedRatio(t *testing.T) {
	study := syntheticVisits(t, asResponse)
	atRandom := kit.Must(study.Estimate(Options{}))
	o := Options{Dropout: JumpToReference, Scale: RiskRatio, SE: Sandwich}
	ratio := kit.Must(study.Estimate(o))
	kit.Near(t, "risk ratio", ratio.Estimate, 1+ratio.Dropout.Completers*atRandom.Estimate/atRandom.ControlMean, 1e-10)

	o.SE, o.Replicates = Bootstrap, 300
	kit.Between(t, "bootstrap over sandwich", kit.Must(study.Estimate(o)).SE/ratio.SE, 0.85, 1.2)
}

// The bootstrap and the jackknife refit the completion and count the shares afresh, so they check the formula.
func TestReferenceBasedErrorsAgreeWithRefits(t *testing.T) {
	study := syntheticVisits(t, nil)
	eachAlone := syntheticVisits(t, func(data *frame.Frame, c *Columns) *frame.Frame {
		c.Cluster = "alone"
		return kit.Must(data.DeriveText("alone", func(r frame.Row) string { return r.Text("USUBJID") }))
	})

	o := Options{Dropout: CopyIncrements}
	formula := kit.Must(study.Estimate(o))
	kit.Between(t, "jackknife over formula", kit.Must(eachAlone.Estimate(o)).SE/formula.SE, 0.93, 1.07)

	o.SE, o.Replicates, o.RandomizationTest = Bootstrap, 300, 99
	refitted := kit.Must(study.Estimate(o))
	kit.Between(t, "bootstrap over formula", refitted.SE/formula.SE, 0.85, 1.15)
	kit.Near(t, "randomization p of a clear effect", refitted.Randomization.PLess, 0.01, 1e-12)
}

func TestToolsFollowTheDropoutAssumption(t *testing.T) {
	study, o := syntheticVisits(t, nil), Options{Dropout: CopyIncrements}
	estimate := func(e Estimator) *Result { return kit.Must(study.Estimate(o.With(e))) }

	sensitivity := kit.Must(study.Sensitivity(t.Context(), o, -1))
	kit.Near(t, "sensitivity", sensitivity.Points[0].Lower, estimate(KnownBias(-1)).Lower, 1e-10)
	borrowing := kit.Must(study.Borrowing(t.Context(), o, 0.2))
	kit.Near(t, "trial only", borrowing.TrialOnly.Estimate, estimate(MDP).Estimate, 1e-10)

	bounded, me := borrowing.Results[0], estimate(ZeroBias())
	w := bounded.Bound.Weight
	kit.Between(t, "the bound's weight", w, 0.1, 1)
	kit.Near(t, "bounded", bounded.Estimate, (1-w)*estimate(ConstantBias()).Estimate+w*me.Estimate, 1e-10)
	kit.Near(t, "its bias", bounded.Bound.BiasAbove, w*(me.Estimate-estimate(KnownBias(0.2)).Estimate), 1e-10)

	joined := kit.Must(Join(me, estimate(MD)))
	kit.Near(t, "joined SE", math.Sqrt(joined.Covariance[0][0]), me.SE, 1e-10)
	if got := settingOf(me, "dropout"); got != "copy-increments" {
		t.Errorf("the setting is %q", got)
	}
}

func settingOf(r *Result, name string) string {
	for _, s := range r.Settings() {
		if s.Name == name {
			return s.Value
		}
	}
	return ""
}

// md is a difference of means, so a shift moves it by that times the arm's share without the outcome.
func TestTippingPointsWithVisits(t *testing.T) {
	study := syntheticVisits(t, nil)
	n, seen := study.summary.N, study.summary.observed()
	slopes := []float64{1 - float64(seen.Treated)/float64(n.Treated), float64(seen.Control)/float64(n.Control) - 1, 0}

	for _, assumption := range []DropoutAssumption{MissingAtRandom, JumpToReference, CopyIncrements} {
		o := Options{Comparator: MD, Dropout: assumption}
		unshifted, tipping := kit.Must(study.Estimate(o)), kit.Must(study.MissingSensitivity(t.Context(), o, 0, 20))

		for k, slope := range slopes {
			points := tipping.Groups[k].Points
			kit.Near(t, "the limit with no shift", points[0].Upper, unshifted.Upper, 1e-10)
			kit.Near(t, string(assumption)+" "+tipping.Groups[k].Group,
				points[1].Estimate, unshifted.Estimate+20*slope, 1e-10)
		}

		at := tipping.Groups[0].Tipping[0].Shift
		there := kit.Must(study.MissingSensitivity(t.Context(), o, at)).Groups[0].Points[0]
		kit.Near(t, "p at the tipping point", there.P, 0.05, 1e-4)
	}
}

// Shifts of −1 and 1 take every missing outcome from a non-event to an event.
func TestTippingPointsKeepARiskWithinItsBounds(t *testing.T) {
	study := syntheticVisits(t, asResponse)
	treated := kit.Must(study.MissingSensitivity(t.Context(), Options{Comparator: MD}, -1, 1)).Groups[0]
	kit.Near(t, "the range", treated.Points[1].Estimate-treated.Points[0].Estimate,
		float64(treated.Missing)/float64(study.summary.N.Treated), 0.01)

	_, err := study.MissingSensitivity(t.Context(), Options{Dropout: JumpToReference})
	kit.Fails(t, err, "jump-to-reference", "binary")
}

func TestDropoutRefusals(t *testing.T) {
	study := syntheticVisits(t, nil)
	for want, o := range map[string]Options{
		"only the ATT":          {Dropout: JumpToReference, Estimand: ATE},
		"aug-prior cannot take": {Dropout: CopyIncrements, Bias: PriorBias(Prior{Scale: 1})},
		"mmrm takes dropout":    {Dropout: JumpToReference, Comparator: MMRM},
		"copy-increments":       {Dropout: "locf"},
	} {
		_, err := study.Estimate(o)
		kit.Fails(t, err, want)
	}

	oneVisit := syntheticVisits(t, func(data *frame.Frame, c *Columns) *frame.Frame {
		c.Visits = Visits{}
		return kit.Must(data.Filter(func(r frame.Row) bool { return r.Is("AVISIT", "Week 4") }))
	})
	_, err := oneVisit.Estimate(Options{Dropout: MissingAtRandom})
	kit.Fails(t, err, "--dropout", "several visits")
}
