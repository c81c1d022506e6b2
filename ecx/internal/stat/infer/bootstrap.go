package infer

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// BootstrapRemedy is the advice when replicates fail.
const BootstrapRemedy = "try fractional weights (Options.Fractional, --fractional) or the corrected interval"

// A BootstrapJob is an analysis that waits for its bootstrap, so that several can share their resamples.
type BootstrapJob struct {
	// RunBootstraps sets these. If Err is set, the analysis has no bootstrap intervals.
	Failures Failures
	Err      error
	// BeyondDraws says that BCa asked for a limit of the effect further out than any replicate.
	BeyondDraws bool

	analysis  *Analysis
	estimator estimator.Func
	plan      *Plan
	family    *family.Family
	// entries are θ's in the original fit, and every replicate reports the same ones.
	entries []estimator.Entry
	// accelerations are BCa's, or zero.
	accelerations quantities
	// stretches has that of the contrast, of the mean of b, and then of each entry.
	stretches []stretch
}

// quantities holds a number for each thing that a bootstrap gives an error to.
type quantities struct {
	contrast, bMean float64
	theta           []float64
}

// newBootstrapJob takes from the original fit what the intervals will need: θ's entries, and BCa's accelerations.
func newBootstrapJob(a *Analysis, f estimator.Func, s *sample.Sample, plan *Plan) *BootstrapJob {
	j := &BootstrapJob{analysis: a, estimator: f, plan: plan, family: s.Family}
	theta := a.Estimate.Models.Theta
	if theta != nil {
		j.entries = theta.Entries()
	}

	j.stretches = []stretch{stretchOf(s, a.Estimate.ContrastInfluence()), stretchOf(s, a.Estimate.BInfluence)}
	for _, entry := range j.entries {
		j.stretches = append(j.stretches, stretchOf(s, theta.Influence(entry.Weights)))
	}

	j.accelerations.theta = make([]float64, len(j.entries))
	if plan.BCa {
		j.accelerations.contrast = acceleration(s, a.Estimate.ContrastInfluence())
		for k, entry := range j.entries {
			j.accelerations.theta[k] = acceleration(s, theta.Influence(entry.Weights))
		}
	}
	return j
}

func (j *BootstrapJob) quantitiesOf(est *estimator.Estimate) quantities {
	q := quantities{contrast: est.Contrast, bMean: est.BMean}
	for _, entry := range j.entries {
		q.theta = append(q.theta, est.Models.Theta.Value(entry.Weights))
	}
	return q
}

// refit is the job's statistic.
func (j *BootstrapJob) refit(fits *nuisance.Fitter) (quantities, error) {
	est, err := estimator.Evaluate(j.estimator, fits, &j.plan.Plan)
	if err != nil {
		return quantities{}, err
	}
	return j.quantitiesOf(est), nil
}

// A resampling is what decides a bootstrap's resamples.
type resampling struct {
	replicates int
	seed       uint64
	fractional bool
}

// from draws them from the study's sample, within each of its three groups.
func (r resampling) from(study *sample.Sample) draw {
	weights := sample.Multinomial
	if r.fractional {
		weights = sample.Dirichlet
	}
	return func(i int, work *sample.Workspace) *sample.Sample {
		return design.Of(study).Draw(study, rand.New(rand.NewPCG(r.seed, uint64(i))), weights, work)
	}
}

// RunBootstraps gives each job's analysis its bootstrap intervals. fits are those
// that the analyses came from. Jobs that draw the same resamples share them, and their fits.
func RunBootstraps(fits *nuisance.Fitter, outcome response.Response, jobs []*BootstrapJob) {
	var schemes []resampling
	batches := map[resampling][]*BootstrapJob{}
	for _, j := range jobs {
		scheme := resampling{replicates: j.plan.Replicates, seed: j.plan.Seed, fractional: j.plan.Fractional}
		schemes = vec.Union(schemes, scheme)
		batches[scheme] = append(batches[scheme], j)
	}

	for _, scheme := range schemes {
		batch := batches[scheme]
		statistics := make([]statistic[quantities], len(batch))
		for k, j := range batch {
			statistics[k] = j.refit
		}

		ctx, report, end := progress.Count(fits.Context(), "bootstrap", batch[0].plan.Progress)
		results, err := replicate(ctx, replication{
			count: scheme.replicates, draw: scheme.from(fits.Sample), response: outcome,
			original: fits, progress: report,
		}, statistics...)
		end()

		for k, j := range batch {
			j.Err = err
			if err == nil {
				j.Err = j.finish(results[k])
			}
		}
	}
}

// finish replaces the analysis's intervals by those of the replicates that succeeded.
func (j *BootstrapJob) finish(replicates replicated[quantities]) error {
	a, plan := j.analysis, j.plan
	j.Failures = replicates.failures()
	if left := plan.Replicates - j.Failures.Count; 2*left < plan.Replicates || left < LeastReplicates(plan.Level) {
		return plan.named(fmt.Errorf("%d of %d bootstrap replicates failed; %s. The first failure: %w",
			j.Failures.Count, plan.Replicates, BootstrapRemedy, j.Failures.First))
	}

	distributionOf := func(pick func(quantities) float64) bootstrapDistribution {
		var draws []float64
		for i, q := range replicates.values {
			if replicates.errors[i] == nil {
				draws = append(draws, pick(q))
			}
		}
		slices.Sort(draws)
		return bootstrapDistribution{
			draws: draws, original: pick(j.quantitiesOf(a.Estimate)),
			bca: plan.BCa, acceleration: pick(j.accelerations),
		}
	}

	ofContrast := distributionOf(func(q quantities) float64 { return q.contrast }).stretched(j.stretches[0])
	a.Effect, j.BeyondDraws = ofContrast.interval(plan.Level, plan.Scale, plan.Hypothesis)
	if !(a.Effect.SE > 0) {
		return plan.named(errNoVariance)
	}
	a.allowForDrift(plan, j.family, func(h Hypothesis) Interval {
		interval, _ := ofContrast.interval(plan.Level, plan.Scale, h)
		return interval
	})

	if a.BMeanSE > 0 {
		ofB := distributionOf(func(q quantities) float64 { return q.bMean }).stretched(j.stretches[1])
		a.BMeanSE = ofB.standardError()
	}
	for k := range a.Theta {
		ofEntry := distributionOf(func(q quantities) float64 { return q.theta[k] }).stretched(j.stretches[2+k])
		a.Theta[k].Interval, _ = ofEntry.interval(plan.Level, family.Difference, Hypothesis{})
	}
	return nil
}
