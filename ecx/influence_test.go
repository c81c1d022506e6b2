package ecx

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// analysesToDifferentiate has options that reach every derivative, and then every estimator in the catalog.
func analysesToDifferentiate() []Options {
	cubic := &Tilt{
		Weight: func(e float64) float64 { return e * e * e },
		Slope:  func(e float64) float64 { return 3 * e * e },
	}
	spline := Model{Learner: learn.Spline{}, Covariates: []string{"age"}}

	analyses := []Options{
		{Comparator: ANCOVA, OutcomeModel: spline},
		{Fit: FWL, ArmModel: spline},
		{Tilt: cubic},
		{EstimateVarianceRatio: true, Bias: ZeroBias(), Estimand: ATE},
		{EstimateVarianceRatio: true, Fit: FWL},
		{Bias: LinearBias("age"), Estimand: ATC},
		{Bias: LinearBias("bili"), Fit: FWL, Estimand: ATO, VModel: Model{Learner: learn.Linear{}}},
		{Bias: KnownBiasFunc(func(r frame.Row) float64 { return r.Float("age") / 2000 }), Allocation: 0.5},
		{OutcomeModel: spline, SourceModel: spline},
		{Bias: FreeBias(), VarianceRatio: 3, ArmModel: Model{InterceptOnly: true}},
	}
	for _, row := range catalog.All {
		if _, hasInfluence := row.Method.(infer.Direct); hasInfluence {
			analyses = append(analyses, Options{}.With(estimatorOf(row)))
		}
	}
	return analyses
}

// A row's influence is by definition the derivative of the estimate in that
// row's weight. Refitting with the weight nudged checks every hand-derived
// derivative, including those for which no outside figures exist.
func TestInfluenceIsTheDerivativeInARowsWeight(t *testing.T) {
	data := kit.Must(frame.ReadFile("../datasets/pbc_2y.csv"))
	for _, outcome := range []string{"albumin", "death_2y"} {
		study := kit.Must(NewStudy(data, Columns{
			Source: Level("randomized", "1"), Arm: Level("arm", "1"),
			Outcome: outcome, Covariates: []string{"age", "bili"},
		}))

		for k, options := range analysesToDifferentiate() {
			scales := []Scale{Difference}
			if study.summary.Binary && !options.row().Needs.Difference {
				scales = append(scales, OddsRatio)
			}
			for _, options.Scale = range scales {
				name := fmt.Sprint(outcome, " analysis ", k, " ", options.Estimator().Name(), " ", options.Scale)
				t.Run(name, func(t *testing.T) { checkInfluence(t, study, options) })
			}
		}
	}
}

func TestInfluenceWithATrialCovariate(t *testing.T) {
	study := kit.Must(NewStudy(kit.Must(frame.ReadFile("../datasets/pbc_2y.csv")), Columns{
		Source: Level("randomized", "1"), Arm: Level("arm", "1"),
		Outcome: "death_2y", Covariates: []string{"age", "bili"}, TrialCovariates: []string{"albumin"},
	}))
	for k, options := range analysesToDifferentiate() {
		t.Run(fmt.Sprint(k, " ", options.Estimator().Name()), func(t *testing.T) { checkInfluence(t, study, options) })
	}
}

// The rows that are nudged include one of each external source.
func TestInfluenceWithSeveralSources(t *testing.T) {
	data := kit.Must(kit.Must(frame.ReadFile("../datasets/pbc_2y.csv")).DeriveText("source", func(r frame.Row) string {
		if r.Is("randomized", "1") {
			return "trial"
		}
		return map[bool]string{false: "a", true: "b"}[int(100*r.Float("albumin"))%2 == 0]
	}))

	for _, outcome := range []string{"albumin", "death_2y"} {
		study := kit.Must(NewStudy(data, Columns{
			Source: Level("source", "trial"), Arm: Level("arm", "1"), BySource: true,
			Outcome: outcome, Covariates: []string{"age", "bili"},
		}))
		for k, options := range analysesToDifferentiate() {
			name := fmt.Sprint(outcome, k, options.Estimator().Name())
			t.Run(name, func(t *testing.T) { checkInfluence(t, study, options) })
		}
	}
}

// With nobody censored the completed outcomes do not depend on the weights, as the formulas suppose.
func TestInfluenceOfAnAverageHazard(t *testing.T) {
	data := kit.Must(kit.Must(frame.ReadFile("../datasets/pbc_surv.csv")).
		Derive("ended", func(frame.Row) float64 { return 1 }))
	study := kit.Must(NewStudy(data, Columns{
		Source: Level("randomized", "1"), Arm: Level("arm", "1"), Covariates: []string{"age", "bili"},
		TimeToEvent: TimeToEvent{Time: "time", Event: Level("ended"), Horizon: 1826, Summary: AverageHazard},
	}))

	for k, options := range analysesToDifferentiate() {
		t.Run(fmt.Sprint(k, " ", options.Estimator().Name()), func(t *testing.T) { checkInfluence(t, study, options) })
	}
}

func checkInfluence(t *testing.T, study *Study, options Options) {
	p := kit.Must(study.plan(options))
	evaluate := func(s *sample.Sample) *estimator.Estimate {
		fits := nuisance.NewFitter(t.Context(), s, sample.Heap)
		return kit.Must(estimator.Evaluate(estimator.Func(p.row.Method.(infer.Direct)), fits, &p.resolved.Plan))
	}
	est := evaluate(study.sample)

	// of gives a row's influence on the effect and on b, by formula and then by finite differences.
	of := func(row int) (formula, derivative [2]float64) {
		for k, quantity := range []nuisance.InfluenceFunc{est.ContrastInfluence(), est.BInfluence} {
			if quantity != nil {
				influence := quantity.Evaluate(study.sample.N, sample.Heap)
				formula[k] = influence.FromDesign[row] + influence.FromResidual[row]
			}
		}

		const step = 0.01
		up, down := evaluate(nudged(t, study, row, step)), evaluate(nudged(t, study, row, -step))
		derivative[0] = (up.Contrast - down.Contrast) / (2 * step)
		if est.BInfluence != nil {
			derivative[1] = (up.BMean - down.BMean) / (2 * step)
		}
		return formula, derivative
	}

	for _, row := range []int{3, 100, 170, 300, 330, 410} {
		got, want := of(row)

		// The mean b weights the sources by their sizes, which are fixed. So another of the source's rows gives way.
		for _, run := range study.sample.Runs() {
			if run.Source != "" && run.Rows.Has(row) {
				formula, derivative := of(run.Rows.Start)
				got[1], want[1] = got[1]-formula[1], want[1]-derivative[1]
			}
		}

		// ancova-score's influences take its penalty as fixed, though that follows the covariates' spread.
		tolerance := map[bool]float64{false: 1e-3, true: 1e-2}[options.Comparator == ANCOVAScore]
		for k, what := range []string{"effect", "b"} {
			if math.Abs(got[k]-want[k]) > tolerance*math.Abs(want[k])+2e-7 {
				t.Errorf("%s: the influence of row %d is %g, want %g", what, row, got[k], want[k])
			}
		}
	}
}

// nudged is the study's sample in which one row has the weight 1 + by, and the others 1.
func nudged(t *testing.T, study *Study, row int, by float64) *sample.Sample {
	order, place := study.sample.CanonicalOrder(), 0
	s := study.sample.Resample(nil, func(_ *rand.Rand, weights []float64) {
		for k := range weights {
			weights[k] = 1
			if order[place] == row {
				weights[k] += by
			}
			place++
		}
	}, sample.Heap)

	if err := study.response.Supply(s, sample.Heap); err != nil {
		t.Fatal(err)
	}
	return s
}
