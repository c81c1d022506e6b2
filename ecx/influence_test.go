package ecx

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// A row's influence is by definition the derivative of the estimate in that
// row's weight. Refitting with the weight nudged checks every hand-derived
// derivative, including those for which no outside figures exist.
func TestInfluenceIsTheDerivativeInARowsWeight(t *testing.T) {
	data := kit.Must(frame.ReadFile("../datasets/pbc_2y.csv"))
	cubic := &Tilt{Weight: func(e float64) float64 { return e * e * e }, Slope: func(e float64) float64 { return 3 * e * e }}
	spline := Model{Learner: learn.Spline{}, Covariates: []string{"age"}}
	analyses := []Options{
		{Comparator: MD}, {Comparator: MDP}, {Comparator: PS}, {Comparator: DR}, {Comparator: ANCOVAME}, {Comparator: ANCOVAConst},
		{Comparator: ANCOVA}, {Comparator: ANCOVA, OutcomeModel: spline}, {}, {Fit: FWL, ArmModel: spline},
		{Tilt: cubic}, {EstimateVarianceRatio: true, Bias: ZeroBias(), Estimand: ATE}, {EstimateVarianceRatio: true, Fit: FWL},
		{Bias: LinearBias("age"), Estimand: ATC}, {Bias: LinearBias("bili"), Fit: FWL, Estimand: ATO, VModel: Model{Learner: learn.Linear{}}},
		{Bias: KnownBiasFunc(func(r frame.Row) float64 { return r.Float("age") / 2000 }), Allocation: 0.5},
		{OutcomeModel: spline, SourceModel: spline}, {Bias: FreeBias(), VarianceRatio: 3, ArmModel: Model{InterceptOnly: true}},
	}
	for _, outcome := range []string{"albumin", "death_2y"} {
		study := kit.Must(NewStudy(data, Columns{Source: Level("randomized", "1"), Arm: Level("arm", "1"), Outcome: outcome, Covariates: []string{"age", "bili"}}))
		for k, options := range analyses {
			if outcome == "death_2y" && k%2 == 0 && options.Comparator != ANCOVAME {
				options.Scale = OddsRatio
			}
			s := kit.Must(study.newSession(t.Context()))
			p := kit.Must(s.plan(options))
			est := kit.Must(s.evaluate(p))
			nudged := func(row int, by float64) *estimate {
				e, weighted := study.newEngine(t.Context()), *study.sample
				weighted.w, weighted.weighted = slices.Clone(weighted.ones), true
				weighted.w[row] += by
				e.sample = &weighted
				return kit.Must(e.evaluate(p))
			}
			for _, row := range []int{3, 100, 170, 300, 330, 410} {
				const step = 0.01
				up, down := nudged(row, step), nudged(row, -step)
				check := func(what string, inf *influence, change float64) {
					if got, want := inf.base[row]+inf.outcome[row], change/(2*step); math.Abs(got-want) > 1e-3*math.Abs(want)+2e-7 {
						t.Errorf("%s: the influence of row %d is %g, want %g", fmt.Sprint(outcome, " analysis ", k, " ", what), row, got, want)
					}
				}
				check("effect", est.influence(est.c1, est.c0, false), up.contrast-down.contrast)
				if est.bInfluence != nil {
					check("b", est.bInfluence(), up.bMean-down.bMean)
				}
			}
		}
	}
}
