package learn_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// testdata/reference.R made the expected values, with glmnet 4.1-6, splines::ns and brglm2.
func TestPredictionsMatchR(t *testing.T) {
	rows := slices.DeleteFunc(kit.Records(t, "../../datasets/pbc_2y.csv"), func(r kit.Record) bool {
		return r["death_2y"] == ""
	})
	column := func(name string) []float64 {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = row.Float(name)
		}
		return values
	}
	x := [][]float64{column("age"), column("bili"), column("edema"), column("randomized")}
	at := make([][]float64, len(x))
	for j, far := range []float64{90, 35, 1, 0} {
		at[j] = []float64{x[j][0], x[j][49], x[j][199], x[j][399], far}
	}
	albumin, death := learn.Data{X: x, Y: column("albumin")}, learn.Data{X: x, Y: column("death_2y"), Probability: true}
	separated := learn.Data{X: x, Y: floats.MulTo(make([]float64, len(rows)), death.Y, x[3]), Probability: true}
	cases := map[string]struct {
		learner learn.Learner
		data    learn.Data
	}{
		"lasso": {learn.Lasso{Lambda: 0.03}, albumin}, "elastic net": {learn.ElasticNet{Lambda: 0.05}, albumin},
		"logistic lasso":       {learn.Lasso{Lambda: 0.02}, death},
		"logistic elastic net": {learn.ElasticNet{Alpha: 0.3, Lambda: 0.02}, death},
		"linear":               {learn.Linear{}, albumin}, "logistic": {learn.Logistic{}, death},
		"firth":  {learn.Logistic{}, separated},
		"spline": {learn.Spline{DF: 5}, albumin}, "logistic spline": {learn.Spline{}, death},
	}
	for _, want := range kit.Records(t, "testdata/reference.csv") {
		c := cases[want["model"]]
		for i, got := range kit.Must(c.learner.Fit(t.Context(), c.data)).Predict(at, 5) {
			kit.Near(t, fmt.Sprint(want["model"], " row ", i+1), got, want.Float(fmt.Sprint("X", i+1)), 1e-6)
		}
	}
}

// synthetic has ten covariates, of which mean uses some, and returns the true means too.
func synthetic(seed uint64, probability bool, mean func(x []float64) float64) (learn.Data, []float64) {
	const n, p = 2000, 10
	rng := rand.New(rand.NewPCG(seed, 0))
	data, truth := learn.Data{X: make([][]float64, p), Probability: probability}, make([]float64, n)
	for i := range n {
		row := make([]float64, p)
		for j := range row {
			row[j] = rng.NormFloat64()
			data.X[j] = append(data.X[j], row[j])
		}
		truth[i] = mean(row)
		y := truth[i] + rng.NormFloat64()
		if probability {
			// A pseudo-outcome: 0 or 1, moved by a b that averages to nothing.
			truth[i] = 1 / (1 + math.Exp(-truth[i]))
			y = math.Ceil(truth[i]-rng.Float64()) + 0.05*float64(i%2*2-1)
		}
		data.Y = append(data.Y, y)
	}
	return data, truth
}

// Each learner must explain most of a known mean, on fresh rows, and do so repeatably.
func TestAdaptiveLearnersFindTheTruth(t *testing.T) {
	straight := func(x []float64) float64 { return x[0] - x[1]/2 }
	curved := func(x []float64) float64 { return x[0]*x[0] - 1 + math.Copysign(1, x[1]) }
	for _, c := range []struct {
		learner     learn.Learner
		mean        func([]float64) float64
		unexplained float64
	}{
		{learn.Lasso{}, straight, 0.04}, {learn.ElasticNet{}, straight, 0.04},
		{learn.Boost{}, curved, 0.12}, {learn.Boost{Depth: 4}, curved, 0.2},
	} {
		for _, probability := range []bool{false, true} {
			train, _ := synthetic(1, probability, c.mean)
			test, truth := synthetic(2, probability, c.mean)
			predict := func() []float64 {
				return kit.Must(c.learner.Fit(t.Context(), train)).Predict(test.X, len(truth))
			}
			flat := slices.Repeat([]float64{floats.Sum(truth) / float64(len(truth))}, len(truth))
			got := predict()
			kit.Between(t, fmt.Sprintf("%#v, probability %t: share unexplained", c.learner, probability),
				math.Pow(floats.Distance(got, truth, 2)/floats.Distance(flat, truth, 2), 2), 0, c.unexplained)
			if !slices.Equal(got, predict()) {
				t.Errorf("%T is not repeatable", c.learner)
			}
		}
	}
}

func TestAwkwardData(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, l := range []learn.Learner{learn.Linear{}, learn.Spline{}, learn.Lasso{}, learn.Boost{}} {
		for _, x := range [][][]float64{nil, {{7, 7, 7, 7}}} {
			kit.Near(t, fmt.Sprintf("%T without information", l),
				kit.Must(l.Fit(t.Context(), learn.Data{X: x, Y: []float64{1, 2, 3, 6}})).Predict(x, 4)[0], 3, 1e-9)
		}
		noEvents := learn.Data{X: [][]float64{{1, 2, 3, 4, 5, 6, 7, 8}}, Y: make([]float64, 8), Probability: true}
		kit.Between(t, fmt.Sprintf("%T without events", l),
			kit.Must(l.Fit(t.Context(), noEvents)).Predict(noEvents.X, 8)[3], 0, 0.3)
		_, err := l.Fit(t.Context(), learn.Data{X: [][]float64{{1, math.NaN()}}, Y: []float64{1, 2}})
		kit.Fails(t, err, "covariate 1 is NaN in row 2")
	}
	data, _ := synthetic(1, false, func([]float64) float64 { return 0 })
	for _, l := range []learn.Learner{learn.Lasso{}, learn.Boost{}} {
		_, err := l.Fit(cancelled, data)
		kit.Fails(t, err, "canceled")
	}
	_, err := learn.Boost{Rate: 2}.Fit(t.Context(), data)
	kit.Fails(t, err, "Rate up to 1")
	_, err = learn.ElasticNet{Alpha: -1}.Fit(t.Context(), data)
	kit.Fails(t, err, "Alpha from 0 to 1")
}

// On pure noise the best penalty leaves no slopes. Least squares would fit 10/2000 of the variance, by theory.
func TestCrossValidationChoosesThePenalty(t *testing.T) {
	fittedVariance := 0.0
	for seed := range uint64(10) {
		noise, _ := synthetic(seed, false, func([]float64) float64 { return 0 })
		fitted := kit.Must(learn.Lasso{}.Fit(t.Context(), noise)).Predict(noise.X, len(noise.Y))
		fittedVariance += stat.Variance(fitted, nil) / 10
	}
	kit.Between(t, "the fitted variance over that of least squares", fittedVariance/(10.0/2000), 0, 0.3)
}

// Small samples of pseudo-outcomes often have no solution at the penalty that cross-validation likes best.
func TestLassoWithoutALambdaAlwaysFits(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		data := learn.Data{X: make([][]float64, 4), Probability: true, Seed: seed}
		for i := range 20 {
			for j := range data.X {
				data.X[j] = append(data.X[j], rng.NormFloat64())
			}
			event := math.Ceil(max(min(data.X[0][i]-1, 1), 0))
			data.Y = append(data.Y, event-0.2*float64(i%2))
		}

		model, err := learn.Lasso{}.Fit(t.Context(), data)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		// The intercept is not penalized, so a solution keeps the mean response, if that is a risk.
		kit.Near(t, fmt.Sprint("seed ", seed, ": the mean risk"),
			stat.Mean(model.Predict(data.X, 20), nil), max(stat.Mean(data.Y, nil), 0), 1e-3)
	}
}

// No risk can average below 0, so no penalty would help, and the nearest fit is next to no risk.
func TestLassoTakesPseudoOutcomesWithANegativeMean(t *testing.T) {
	data := learn.Data{X: [][]float64{{1, 2, 3, 4, 5}}, Y: []float64{-0.4, -0.4, 0, -0.4, 1}, Probability: true}
	risks := kit.Must(learn.Lasso{Lambda: 0.1}.Fit(t.Context(), data)).Predict(data.X, 5)
	kit.Between(t, "the largest risk", floats.Max(risks), 0, 0.001)
}
