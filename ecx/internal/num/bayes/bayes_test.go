package bayes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/bayes"
)

// The expected values here come from the formulas with whole matrices, a fine
// even grid, or random draws. None of those uses the package's coordinates.

// trial has a control mean with the variance 0.04, a treated mean with 0.005, and sources with the given variances.
func trial(sources ...float64) (*mat.SymDense, bayes.Effect) {
	covariance, effect := mat.NewSymDense(len(sources), nil), bayes.Effect{Variance: 0.045}
	for j, own := range sources {
		for k := range j {
			covariance.SetSym(k, j, 0.04)
		}
		covariance.SetSym(j, j, 0.04+own)
		effect.Covariances = append(effect.Covariances, -0.04)
	}
	return covariance, effect
}

// withPrior is B + s J.
func withPrior(covariance *mat.SymDense, s float64) *mat.SymDense {
	k := covariance.SymmetricDim()
	sum := mat.NewSymDense(k, nil)
	for i := range k {
		for j := range i {
			sum.SetSym(i, j, covariance.At(i, j)+s)
		}
		sum.SetSym(i, i, covariance.At(i, i)+2*s)
	}
	return sum
}

// byGrid gives the posterior mean of λ′b, and of the first source's b, under an exchangeable prior.
func byGrid(b []float64, covariance *mat.SymDense, effect bayes.Effect, scale, reach float64) (shift, first float64) {
	const points = 4000
	var LogWeights, shifts, firsts []float64
	for i := range points {
		sigma := reach * (float64(i) + 0.5) / points
		marginal := withPrior(covariance, sigma*sigma)
		normal, _ := distmv.NewNormal(make([]float64, len(b)), marginal, nil)
		LogWeights = append(LogWeights, normal.LogProb(b)-sigma*sigma/(2*scale*scale))

		var solved mat.VecDense
		kit.Must(0, solved.SolveVec(marginal, mat.NewVecDense(len(b), b)))
		shifts = append(shifts, floats.Dot(effect.Covariances, solved.RawVector().Data))
		firsts = append(firsts, sigma*sigma*(solved.AtVec(0)+mat.Sum(&solved)))
	}

	total := floats.LogSumExp(LogWeights)
	for i, LogWeight := range LogWeights {
		shift, first = shift+math.Exp(LogWeight-total)*shifts[i], first+math.Exp(LogWeight-total)*firsts[i]
	}
	return shift, first
}

func TestExchangeablePosteriorIsTheIntegral(t *testing.T) {
	covariance, effect := trial(0.002, 0.03, 0.0005)
	for _, c := range []struct {
		b            []float64
		scale, reach float64
	}{
		{[]float64{0.1, -0.2, 0.05}, 0.1, 1},
		{[]float64{0.1, -0.2, 0.05}, 5, 40},
		{[]float64{0.1, -0.2, 0.05}, 1e-4, 1e-3},
		{[]float64{3, 3.1, 2.9}, 0.02, 1},
		// This posterior is 45 scales out, where the prior's density is too small for a float.
		{[]float64{30, -10, 2}, 0.01, 2},
	} {
		data := kit.Must(bayes.NewData(c.b, covariance))
		posterior := data.Posterior(bayes.Prior{Scale: c.scale, Exchangeable: true})

		shift := 0.0
		for _, part := range posterior {
			shift += part.Weight * floats.Dot(data.Shrinkage(part.S, effect.Covariances), c.b)
		}
		first, _ := data.PosteriorOfB(posterior, []float64{1, 0, 0}).Moments()

		wantShift, wantFirst := byGrid(c.b, covariance, effect, c.scale, c.reach)
		kit.Near(t, fmt.Sprint(c, ": the shift"), shift, wantShift, 1e-6)
		kit.Near(t, fmt.Sprint(c, ": the first b"), first, wantFirst, 1e-6)
	}
}

// With one source and a normal prior, the posterior of b is the textbook precision-weighted mean.
func TestOneNormalB(t *testing.T) {
	covariance, _ := trial(0.01)
	data, prior := kit.Must(bayes.NewData([]float64{0.3}, covariance)), bayes.Prior{Scale: 0.1}
	posterior := data.Posterior(prior)

	mean, sd := data.PosteriorOfB(posterior, []float64{1}).Moments()
	kit.Near(t, "mean", mean, 0.3*0.01/0.06, 1e-12)
	kit.Near(t, "variance", sd*sd, 1/(1/0.05+1/0.01), 1e-12)
	kit.Near(t, "agreement", data.Agreement(posterior), 2*distuv.UnitNormal.Survival(0.3/math.Sqrt(0.06)), 1e-9)

	// Under the exchangeable prior b = √2 σ Z, whose variance is twice the scale's square.
	_, sd = data.PriorOfB(bayes.Prior{Scale: 0.1, Exchangeable: true}).Moments()
	kit.Near(t, "the exchangeable prior's SD", sd, 0.1*math.Sqrt2, 1e-6)
}

// The posterior mean is then linear in the data, so the chance of rejecting is one normal probability.
func TestPriceOfOneNormalPrior(t *testing.T) {
	covariance, effect := trial(0.01)
	test := bayes.NewTest(kit.Must(bayes.NewData([]float64{0}, covariance)), effect, bayes.Prior{Scale: 0.1}, 0.025)

	const share = 0.04 / 0.06
	posteriorSD, samplingSD := math.Sqrt(0.045-share*0.04), math.Sqrt(0.045-2*share*0.04+share*share*0.05)
	for _, b := range []float64{-0.4, 0, 0.13, 0.5} {
		for _, delta := range []float64{0, 0.3} {
			want := distuv.UnitNormal.CDF((delta + share*b - 1.959964*posteriorSD) / samplingSD)
			kit.Near(t, fmt.Sprint("above at ", b, delta), test.Above(b, delta), want, 1e-4)
		}
	}
}

func TestPriceOfMixturesMatchesRandomTrials(t *testing.T) {
	const trials, b = 20000, 0.35
	variances := []float64{0.002, 0.03, 0.005, 0.01, 0.004}
	covariance, effect := trial(variances...)

	for _, prior := range []bayes.Prior{
		{Scale: 0.05, VagueWeight: 0.5, VagueSD: 1}, {Scale: 0.1, Exchangeable: true, VagueWeight: 0.2, VagueSD: 1},
	} {
		rng, rejected := rand.New(rand.NewPCG(1, 2)), 0.0
		for range trials {
			control := 0.2 * rng.NormFloat64()
			estimate, bs := math.Sqrt(0.005)*rng.NormFloat64()-control, make([]float64, len(variances))
			for k, variance := range variances {
				bs[k] = b + control + math.Sqrt(variance)*rng.NormFloat64()
			}

			data, atMostZero := kit.Must(bayes.NewData(bs, covariance)), 0.0
			for _, part := range data.Posterior(prior) {
				lambda := data.Shrinkage(part.S, effect.Covariances)
				sd := math.Sqrt(effect.Variance - floats.Dot(lambda, effect.Covariances))
				atMostZero += part.Weight * distuv.UnitNormal.CDF((floats.Dot(lambda, bs)-estimate)/sd)
			}
			if atMostZero < 0.025 {
				rejected++
			}
		}

		// The tolerance is three Monte Carlo errors.
		test := bayes.NewTest(kit.Must(bayes.NewData(make([]float64, 5), covariance)), effect, prior, 0.025)
		kit.Near(t, fmt.Sprint(prior), test.Above(b, 0), rejected/trials, 0.01)
	}
}

func TestWorstFindsAPeakBetweenTheValues(t *testing.T) {
	parabola := func(b float64) float64 { return 0.2 - (b-0.37)*(b-0.37)/10 }
	b, worst := bayes.Worst(parabola, []float64{-1, 0, 0.5, 1}, false)
	kit.Near(t, "b", b, 0.37, 0.01)
	kit.Near(t, "the worst", worst, 0.2, 1e-4)
}

// Noise in a limit is as if the estimate itself had that much more variance.
func TestNoiseAddsToTheVarianceOfTheEffect(t *testing.T) {
	data := kit.Must(bayes.NewData([]float64{0}, mat.NewSymDense(1, []float64{0.05})))
	prior := bayes.Prior{Scale: 0.1, Exchangeable: true, VagueWeight: 0.2, VagueSD: 1}

	noisy := bayes.Effect{Variance: 0.06, Covariances: []float64{-0.04}, Noise: func(float64) float64 { return 0.01 }}
	wider := bayes.Effect{Variance: 0.07, Covariances: noisy.Covariances}
	for _, b := range []float64{-0.4, 0, 0.3} {
		kit.Near(t, "the type I error", bayes.NewTest(data, noisy, prior, 0.025).Above(b, 0),
			bayes.NewTest(data, wider, prior, 0.025).Above(b, 0), 1e-4)
	}
}
