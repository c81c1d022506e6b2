package ecx_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// synthetic makes data as docs/bench/baseline.R does, a column at a time so
// that making them does not set the peak memory.
func synthetic(rows, covariates int, binary bool) (*frame.Frame, ecx.Columns) {
	rng := rand.New(rand.NewPCG(1, 1))
	spec := ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y"}
	x, z, a, y := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	var columns []*frame.Column
	for j := range covariates {
		for i := range x {
			x[i] = rng.NormFloat64()
			if j < 4 {
				z[i] += []float64{-0.35, 0.3, 1.2, 0.5}[j] * x[i]
				y[i] += []float64{-0.4, 0.3, -0.7, -0.4}[j] * x[i]
			}
		}
		spec.Covariates = append(spec.Covariates, fmt.Sprint("x", j+1))
		columns = append(columns, frame.Numbers(spec.Covariates[j], x))
	}
	toss := func(logOdds float64) float64 {
		if rng.Float64() < glm.Expit(logOdds) {
			return 1
		}
		return 0
	}
	for i := range rows {
		if binary {
			z[i] = toss(2.1 + z[i])
			a[i] = z[i] * toss(0)
			y[i] = toss(-2.5 + 0.2*z[i] - 0.1*a[i] + y[i])
		} else {
			z[i] = toss(z[i])
			a[i] = z[i] * toss(0)
			y[i] += 0.3 + 0.2*z[i] + 0.4*a[i] + rng.NormFloat64()
		}
	}
	return kit.Must(frame.New(append(columns,
		frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("y", y))...)), spec
}

// A study keeps no fits, so every iteration does all the work.
// The variance ratio is stated, since R's baseline computes the paper's formula.
func benchmarkEstimate(b *testing.B, rows, covariates int, binary bool, options ecx.Options) {
	options.VarianceRatio = 1
	study := kit.Must(ecx.NewStudy(synthetic(rows, covariates, binary)))
	for b.Loop() {
		kit.Must(study.Estimate(options))
	}
}

func BenchmarkSmall(b *testing.B) { benchmarkEstimate(b, 1000, 4, false, ecx.Options{SE: ecx.NoSE}) }

func BenchmarkSmallWithSE(b *testing.B) { benchmarkEstimate(b, 1000, 4, false, ecx.Options{}) }

func BenchmarkTrial(b *testing.B) { benchmarkEstimate(b, 10_580, 30, true, ecx.Options{SE: ecx.NoSE}) }

func BenchmarkTrialWithSE(b *testing.B) { benchmarkEstimate(b, 10_580, 30, true, ecx.Options{}) }

func BenchmarkBootstrap(b *testing.B) {
	benchmarkEstimate(b, 10_580, 30, true, ecx.Options{SE: ecx.Bootstrap, Replicates: 2000})
}

// BenchmarkRandomizationTest runs 5,000 permutations of 3,000 rows with 3 covariates.
func BenchmarkRandomizationTest(b *testing.B) {
	for _, outcome := range []string{"continuous", "binary"} {
		data, columns := synthetic(3000, 4, outcome == "binary")
		columns.Covariates = columns.Covariates[:3]
		study := kit.Must(ecx.NewStudy(data, columns))

		for _, bias := range []ecx.Bias{ecx.ConstantBias(), ecx.ZeroBias(), ecx.BoundedBias(0.02)} {
			b.Run(outcome+"/"+bias.Name(), func(b *testing.B) {
				for b.Loop() {
					kit.Must(study.Estimate(ecx.Options{Bias: bias, RandomizationTest: 5000}))
				}
			})
		}
	}
}

// BenchmarkBoost cross-fits the outcome's three models, and then all six, on the synthetic TECOS-style data.
func BenchmarkBoost(b *testing.B) {
	columns, boost := datasets.SyntheticColumns(), ecx.Model{Learner: learn.Boost{}}
	columns.DropExternalTreated = true
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.SyntheticPair()), columns))
	for name, options := range map[string]ecx.Options{
		"outcome": {OutcomeModel: boost},
		"all":     {OutcomeModel: boost, SourceModel: boost, ArmModel: boost},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kit.Must(study.Estimate(options))
			}
		})
	}
}

// BenchmarkLarge also reports the time to make the study. Run one size once to read its peak memory.
func BenchmarkLarge(b *testing.B) {
	for _, rows := range []int{250_000, 500_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			data, columns := synthetic(rows, 20, true)
			start := time.Now()
			study := kit.Must(ecx.NewStudy(data, columns))
			making := time.Since(start)
			for b.Loop() {
				kit.Must(study.Estimate(ecx.Options{VarianceRatio: 1}))
			}
			b.ReportMetric(float64(making.Milliseconds()), "study-ms")
			kit.ReportPeakMemory(b)
		})
	}
}

// The posterior includes its price and its worth, as every result of aug-prior does.
func BenchmarkPosterior(b *testing.B) {
	for _, binary := range []bool{false, true} {
		for _, c := range []struct {
			sources      int
			exchangeable bool
		}{{5, false}, {5, true}, {30, true}} {
			data, columns := synthetic(10_000, 10, binary)
			next := counter()
			data = kit.Must(data.Derive("z", func(r frame.Row) float64 {
				if r.Float("z") == 1 {
					return 1
				}
				return float64(2 + next()%c.sources)
			}))
			columns.BySource = true
			study := kit.Must(ecx.NewStudy(data, columns))

			prior := ecx.Prior{Scale: 0.05, Exchangeable: c.exchangeable, VagueWeight: 0.2}
			b.Run(fmt.Sprint("binary=", binary, "/exchangeable=", c.exchangeable, "/", c.sources), func(b *testing.B) {
				for b.Loop() {
					kit.Must(study.Estimate(ecx.Options{Bias: ecx.PriorBias(prior)}))
				}
			})
		}
	}
}
