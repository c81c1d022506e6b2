package ecx_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// table makes a study without covariates from the events and the patients of the three groups.
func table(counts ...[2]int) referenceCase {
	var z, a, y []float64
	for g, count := range counts {
		for i := range count[1] {
			z, a, y = append(z, is(g < 2)), append(a, is(g == 0)), append(y, is(i < count[0]))
		}
	}
	return plainCase(kit.Must(frame.New(frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("y", y))))
}

// plainCase analyses a frame whose columns are z, a, y and the covariates.
func plainCase(data *frame.Frame) referenceCase {
	return referenceCase{data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: data.Names()[3:],
	}}
}

// bilirubin has a very skewed outcome, and 158 treated patients against about 30 controls.
func bilirubin() referenceCase {
	next := counter()
	c := pbc().filter(func(r frame.Row) bool { return next() <= 60 || r.Float("randomized") == r.Float("arm") })
	c.columns.Outcome, c.columns.Covariates = "bili", []string{"age", "albumin"}
	return c
}

func TestSkewedOutcomeLengthensOneSide(t *testing.T) {
	r := bilirubin().estimate(ecx.Options{})
	wantPinned(t, "skewed", map[string]float64{"se": r.SE, "lower": r.Lower, "upper": r.Upper})

	kit.Contains(t, joined(r.Warnings), "very skewed", "The lower limit of aug-const")

	// Controls that lack their large values look neither skewed nor spread out.
	hidden := bilirubin().filter(func(r frame.Row) bool {
		return r.Float("randomized") == r.Float("arm") || r.Float("bili") < 7
	}).estimate(ecx.Options{})
	wantPinned(t, "hidden skew", map[string]float64{"se": hidden.SE, "lower": hidden.Lower, "upper": hidden.Upper})

	mirrored := bilirubin().derive("bili", func(r frame.Row) float64 { return -r.Float("bili") })
	kit.Near(t, "the mirrored upper limit", mirrored.estimate(ecx.Options{}).Upper, -r.Lower, 1e-9)

	md := ecx.Options{Comparator: ecx.MD}
	kit.Contains(t, joined(bilirubin().estimate(md).Warnings), "The outcome is skewed", "md's lower limit is too high")
	kit.Contains(t, joined(mirrored.estimate(md).Warnings), "md's upper limit is too low")
}

func TestFirthKeepsTheGroupsMeanRisk(t *testing.T) {
	separated := death().derive("death_2y", func(r frame.Row) float64 {
		if r.Float("randomized") > r.Float("arm") {
			return is(r.Float("bili") > 15)
		}
		return r.Float("death_2y")
	})
	r := separated.estimate(ecx.Options{Comparator: ecx.MDP})
	kit.Contains(t, joined(r.Warnings), "Firth")
	wantPinned(t, "firth", map[string]float64{"control": r.ControlMean})
}

func wantNoControlRisk(t *testing.T, c referenceCase) {
	t.Helper()
	md := c.estimate(ecx.Options{Comparator: ecx.MD})
	for _, estimator := range []ecx.Estimator{ecx.MDP, ecx.ANCOVA, ecx.ConstantBias(), ecx.FreeBias()} {
		r := c.estimate(ecx.Options{}.With(estimator))
		kit.Near(t, r.Estimator+"'s risk without treatment", r.ControlMean, 0, 1e-7)
		kit.Between(t, r.Estimator+"'s estimate over md's", r.Estimate/md.Estimate, 0.8, 1.25)
		kit.Between(t, r.Estimator+"'s SE over md's", r.SE/md.SE, 0.65, 2)
	}

	// θ is still Firth's, since the true estimate is infinite.
	kit.Between(t, "θ in log odds", c.estimate(ecx.Options{}).Theta[0].Estimate, -6, 0)
}

func TestControlsWithoutEventsHaveNoRisk(t *testing.T) {
	wantNoControlRisk(t, death().derive("death_2y", func(r frame.Row) float64 {
		return r.Float("death_2y") * is(r.Float("randomized") == r.Float("arm"))
	}))
}

func TestRealControlsWithoutEventsHaveNoRisk(t *testing.T) {
	wantNoControlRisk(t, plainCase(kit.Must(frame.ReadFile(kit.Shared(t, "cases/statistics/no_control_events.csv")))))
}

func TestSingleArmNeedsNoTreatedModel(t *testing.T) {
	next := counter()
	three := albumin().withoutTrialControls().filter(func(r frame.Row) bool { return r.Is("arm", "0") || next() <= 3 })
	r := three.estimate(ecx.Options{Bias: ecx.ZeroBias()})

	// The first three treated patients' albumin, from the file.
	kit.Near(t, "the treated mean", r.TreatedMean, (2.6+4.14+3.48)/3, 1e-12)
	kit.Fails(t, three.refusal(ecx.Options{Bias: ecx.ZeroBias(), Estimand: ecx.ATE}), "model of the treated")
}

func TestRealSingleArmOfTwelve(t *testing.T) {
	c := plainCase(kit.Must(frame.ReadFile(kit.Shared(t, "cases/statistics/single_arm_12.csv"))))
	r := c.estimate(ecx.Options{Bias: ecx.ZeroBias()})
	kit.Between(t, "the degrees of freedom, near those of 12 patients", r.DF, 10, 20)
}

func TestANCOVANeedsNoExternalControls(t *testing.T) {
	trial := pbc().filter(func(r frame.Row) bool { return r.Is("randomized", "1") })
	wantSame(t, trial.estimate(ecx.Options{Comparator: ecx.ANCOVA}),
		pbc().estimate(ecx.Options{Comparator: ecx.ANCOVA}))

	// An adaptive learner gives way to main effects.
	adaptive := ecx.Options{Comparator: ecx.ANCOVA, OutcomeModel: ecx.Model{Learner: constantLearner(0)}}
	wantSame(t, pbc().estimate(adaptive), pbc().estimate(ecx.Options{Comparator: ecx.ANCOVA}))
	d := kit.Must(albumin().study().Diagnose(t.Context(), adaptive))
	kit.Contains(t, joined(d.Warnings), "include what the outcome's learner would add")
}
