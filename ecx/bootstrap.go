package ecx

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/parallel"
)

// BootstrapCounts says how many replicates were drawn, and how many gave no estimate.
type BootstrapCounts struct {
	Replicates int `json:"replicates"`
	Failed     int `json:"failed"`
}

// A bootstrapJob finishes one result. Its statistics are the contrast, the mean of b, and θ.
type bootstrapJob struct {
	index  int
	result *Result
	plan   *plan
	// weights gives each entry of θ from the fitted coefficients.
	weights                 [][]float64
	original, accelerations []float64
	// draws holds each replicate's statistics, and failures its error.
	draws    [][]float64
	failures []error
	err      error
}

func (j *bootstrapJob) statistics(est *estimate) []float64 {
	values := []float64{est.contrast, est.bMean}
	for _, weights := range j.weights {
		values = append(values, floats.Dot(weights, est.theta.coef))
	}
	return values
}

func (e *engine) newBootstrapJob(r *Result, p *plan, est *estimate) *bootstrapJob {
	j := &bootstrapJob{result: r, plan: p, draws: make([][]float64, p.Replicates), failures: make([]error, p.Replicates)}
	if est.theta != nil {
		_, j.weights = est.theta.contrasts(e.study.terms)
	}
	j.original = j.statistics(est)
	j.accelerations = make([]float64, len(j.original))
	if p.BCa {
		j.accelerations[0] = e.acceleration(est.influence(est.c1, est.c0, false))
		for k, weights := range j.weights {
			mark := e.scratch.used
			j.accelerations[2+k] = e.acceleration(e.thetaInfluence(est.theta, weights))
			e.scratch.releaseTo(mark)
		}
	}
	return j
}

// acceleration is BCa's, from the influence values centred within each group.
func (e *engine) acceleration(inf *influence) float64 {
	floats.Add(inf.base, inf.outcome)
	var squares, cubes float64
	for _, g := range threeGroups {
		values := e.rows(g).of(inf.base)
		mean := stat.Mean(values, nil)
		for _, v := range values {
			v -= mean
			squares, cubes = squares+v*v, cubes+v*v*v
		}
	}
	if a := cubes / (6 * math.Pow(squares, 1.5)); finite(a) {
		return a
	}
	return 0 // nothing varies, so nothing is skewed
}

// bootstrapAll lets jobs that draw the same resamples share them, and their fits.
func (e *engine) bootstrapAll(jobs []*bootstrapJob) {
	type scheme struct {
		replicates int
		seed       uint64
		fractional bool
	}
	var order []scheme
	batches := map[scheme][]*bootstrapJob{}
	for _, j := range jobs {
		key := scheme{j.plan.Replicates, j.plan.Seed, j.plan.Fractional}
		order, batches[key] = lists.Add(order, key), append(batches[key], j)
	}
	for _, key := range order {
		err := e.drawReplicates(batches[key])
		for _, j := range batches[key] {
			if j.err = err; err == nil {
				j.err = j.finish()
			}
		}
	}
}

func (e *engine) drawReplicates(jobs []*bootstrapJob) error {
	p := jobs[0].plan
	memory := sync.Pool{New: func() any { return new([2]arena) }}
	return parallel.Each(e.ctx, p.Replicates, p.Progress, func(i int) error {
		arenas := memory.Get().(*[2]arena)
		defer memory.Put(arenas)
		replicate := &engine{ctx: e.ctx, study: e.study, kept: &arenas[0], scratch: &arenas[1], fits: map[fitKey]fitOutcome{}, original: e}
		defer replicate.kept.releaseTo(0)
		replicate.sample = e.study.resample(rand.New(rand.NewPCG(p.Seed, uint64(i))), p.Fractional, replicate.kept)
		for _, j := range jobs {
			var est *estimate
			if est, j.failures[i] = replicate.evaluate(j.plan); est != nil {
				j.draws[i] = j.statistics(est)
			}
		}
		return nil
	})
}

// resample draws weights within each group, and keeps the rows that have any.
func (s *Study) resample(rng *rand.Rand, fractional bool, memory *arena) *sample {
	from, order := s.sample, s.canonical()
	r := &sample{weighted: true, origin: make([]int, 0, from.n)}
	weights := memory.get(from.n)
	for k, end := range []*int{&r.treated, &r.trial, &r.n} {
		rows := from.rows(threeGroups[k])
		drawWeights(rng, rows.of(weights), fractional)
		for position := rows.lo; position < rows.hi; position++ {
			if w := weights[position]; w > 0 {
				weights[len(r.origin)], r.origin = w, append(r.origin, order[position])
			}
		}
		*end = len(r.origin)
	}
	r.w, r.ones, r.z, r.a = weights[:r.n], memory.get(r.n), memory.get(r.n), memory.get(r.n)
	r.markGroups()
	r.y = gather(memory.get(r.n), from.y, r.origin)
	for _, column := range from.x {
		r.x = append(r.x, gather(memory.get(r.n), column, r.origin))
	}
	return r
}

// drawWeights gives multinomial counts or, if fractional, Dirichlet weights with the same sum.
func drawWeights(rng *rand.Rand, weights []float64, fractional bool) {
	for i := range weights {
		if fractional {
			weights[i] = rng.ExpFloat64()
		} else {
			weights[rng.IntN(len(weights))]++
		}
	}
	if fractional {
		floats.Scale(float64(len(weights))/floats.Sum(weights), weights)
	}
}

func (j *bootstrapJob) finish() error {
	r, p := j.result, j.plan
	draws := slices.DeleteFunc(j.draws, func(d []float64) bool { return d == nil })
	r.Bootstrap = &BootstrapCounts{Replicates: p.Replicates, Failed: p.Replicates - len(draws)}
	if failed := r.Bootstrap.Failed; failed > 0 {
		first := j.failures[slices.IndexFunc(j.failures, func(err error) bool { return err != nil })]
		const remedy = "try fractional weights (Options.Fractional, --fractional) or the corrected interval"
		if 2*failed > p.Replicates {
			return fmt.Errorf("%s: %d of %d bootstrap replicates failed; %s. The first failure: %w", r.Estimator, failed, p.Replicates, remedy, first)
		}
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d bootstrap replicates of %s failed and were left out, which can bias the interval; %s. The first failure: %v.", failed, p.Replicates, r.Estimator, remedy, first))
	}
	summarize := func(k int, scale Scale, h hypothesis) Interval {
		values := make([]float64, len(draws))
		for i, d := range draws {
			values[i] = d[k]
		}
		slices.Sort(values)
		return bootstrapInterval(values, j.original[k], j.accelerations[k], p, scale, h)
	}
	if r.Interval = summarize(0, p.Scale, p.hypothesis()); !(r.SE > 0) {
		return fmt.Errorf("%s: %w", r.Estimator, errNoVariance)
	}
	if r.BMeanSE > 0 {
		r.BMeanSE = summarize(1, Difference, hypothesis{}).SE
	}
	for k := range r.Theta {
		r.Theta[k].Interval = summarize(2+k, Difference, hypothesis{})
	}
	return nil
}

// bootstrapInterval is the percentile or BCa interval from sorted draws, with the p-value that inverts it.
func bootstrapInterval(sorted []float64, original, acceleration float64, p *plan, scale Scale, h hypothesis) Interval {
	normal, n := distuv.UnitNormal, float64(len(sorted))
	// scoreOf is the normal score of a value among the draws, counting ties as half.
	scoreOf := func(x float64) float64 {
		tie := 1e-12 * (sorted[len(sorted)-1] - sorted[0])
		below := float64(sort.SearchFloat64s(sorted, x-tie)+sort.SearchFloat64s(sorted, x+tie)) / 2
		return normal.Quantile((below + 0.5) / (n + 1))
	}
	bias := 0.0
	if p.BCa {
		bias = scoreOf(original)
	}
	limit := func(z float64) float64 {
		level := normal.CDF(bias + (bias+z)/max(1-acceleration*(bias+z), 1e-9))
		whole, part := math.Modf(min(max(level*(n+1)-1, 0), n-1))
		i := int(whole)
		return scale.report(sorted[i] + part*(sorted[min(i+1, len(sorted)-1)]-sorted[i]))
	}
	z, null := normal.Quantile((1+p.Level)/2), scoreOf(h.null)-bias
	nullScore := null/max(1+acceleration*null, 1e-9) - bias
	return Interval{
		Estimate: scale.report(original), SE: stat.StdDev(sorted, nil), Lower: limit(-z), Upper: limit(z),
		// The draws cannot show a smaller p-value than this.
		P: max(h.alternative.pValue(normal.Survival(nullScore), normal.CDF(nullScore)), 1/(n+1)),
	}
}
