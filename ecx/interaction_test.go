package ecx_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// byAge splits the patients at these ages.
func (c referenceCase) byAge(cuts ...float64) (levels []referenceCase) {
	from := 0.0
	for _, to := range append(cuts, math.Inf(1)) {
		level := c.filter(func(r frame.Row) bool { return r.Float("age") >= from && r.Float("age") < to })
		levels, from = append(levels, level), to
	}
	return levels
}

func estimateLevels(levels []referenceCase, options ecx.Options) (results []*ecx.Result) {
	for _, c := range levels {
		results = append(results, c.estimate(options))
	}
	return results
}

// Three results are given the means, errors and degrees of freedom of three samples. The expected values are from R:
//
//	oneway.test(c(3, 4, 5, 5, 6, 7, 8, 18, 1, 2, 3, 10, 2, 3, 4, 7, 9) ~ rep(1:3, c(8, 4, 5)))
func TestInteractionIsWelchsTest(t *testing.T) {
	levels := estimateLevels(albumin().byAge(45, 55), ecx.Options{})
	for k, sample := range []struct{ mean, squares, n float64 }{{7, 156, 8}, {4, 50, 4}, {5, 34, 5}} {
		se := math.Sqrt(sample.squares / (sample.n - 1) / sample.n)
		levels[k].Interval = ecx.Interval{Estimate: sample.mean, SE: se, DF: sample.n - 1}
	}

	test := kit.Must(ecx.Interaction(levels...))
	kit.Near(t, "F", test.F, 0.682791736, 1e-8)
	kit.Near(t, "its degrees of freedom", test.ResidualDF, 7.721663973, 1e-8)
	kit.Near(t, "p", test.P, 0.533281284, 1e-8)
}

// With the plain sandwich and two levels it is the normal test of their difference, here in log ratios.
func TestInteractionOfPlainResultsIsWalds(t *testing.T) {
	r := estimateLevels(pbc().byAge(50), ecx.Options{SE: ecx.Sandwich, Scale: ecx.RiskRatio})
	z := math.Log(r[0].Estimate/r[1].Estimate) / math.Hypot(r[0].SE, r[1].SE)
	kit.Near(t, "p", kit.Must(ecx.Interaction(r...)).P, 2*distuv.UnitNormal.Survival(math.Abs(z)), 1e-10)
}

// Each level is tested afresh against a grid of common ratios.
func TestInteractionOfRatiosAddsTheLevelsOwnTests(t *testing.T) {
	levels := pbc().byAge(50)
	results := estimateLevels(levels, ecx.Options{Scale: ecx.RiskRatio})

	least := math.Inf(1)
	for step := range 41 {
		common, sum := results[0].Estimate*math.Pow(results[1].Estimate/results[0].Estimate, float64(step)/40), 0.0
		for _, r := range estimateLevels(levels, ecx.Options{Scale: ecx.RiskRatio, Null: common}) {
			sum += math.Pow(distuv.UnitNormal.Quantile(r.P/2), 2)
		}
		least = min(least, sum)
	}
	kit.Between(t, "the statistic over the grid's least", kit.Must(ecx.Interaction(results...)).F/least, 0.995, 1)
}

func TestInteractionFindsOppositeEffects(t *testing.T) {
	c := pbc().derive("flipped", func(r frame.Row) float64 {
		if (r.Float("age") < 50) == r.Is("arm", "1") {
			return 1 - r.Float("death_2y")
		}
		return r.Float("death_2y")
	})
	for _, scale := range []ecx.Scale{ecx.Difference, ecx.RiskRatio, ecx.OddsRatio} {
		results := estimateLevels(c.analysing("flipped").byAge(50), ecx.Options{Scale: scale, Comparator: ecx.MD})
		if test := kit.Must(ecx.Interaction(results...)); !test.Rejected || !(test.P > 0 && test.P < 1e-10) {
			t.Errorf("%s: %+v", scale, test)
		}
	}
}

func TestInteractionRefuses(t *testing.T) {
	levels := pbc().byAge(50)
	young := levels[0].estimate(ecx.Options{})
	for want, results := range map[string][]*ecx.Result{
		"at least two": {young}, "result 2 is empty": {young, nil},
		"share patients":          {young, pbc().estimate(ecx.Options{})},
		"differ in their scale":   {young, levels[1].estimate(ecx.Options{Scale: ecx.RiskRatio})},
		"aug-bounded has no test": {young, levels[1].estimate(ecx.Options{Bias: ecx.BoundedBias(0.05)})},
	} {
		_, err := ecx.Interaction(results...)
		kit.Fails(t, err, want)
	}
}
