package infer

import (
	"cmp"
	"context"

	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A draw makes replicate number i in the workspace: it resamples, reweights or permutes
// the study's rows. It must depend on i alone, so that results are the same on any number of cores.
type draw func(i int, work *sample.Workspace) *sample.Sample

// A statistic is computed on each replicate. What it returns must not point into the fits.
type statistic[T any] func(fits *nuisance.Fitter) (T, error)

// A replication says how replicates are made.
type replication struct {
	count    int
	draw     draw
	response response.Response
	// original, if set, has the fits that each replicate starts from.
	original *nuisance.Fitter
	progress func(done, total int)
}

// replicated holds one statistic's value, or its error, in each replicate.
type replicated[T any] struct {
	values []T
	errors []error
}

// Failures says how many replicates gave no estimate, and why the first of them did not.
type Failures struct {
	Count int
	First error
}

func (r replicated[T]) failures() Failures {
	failures := Failures{First: cmp.Or(r.errors...)}
	for _, err := range r.errors {
		if err != nil {
			failures.Count++
		}
	}
	return failures
}

// replicate is the replicate runner. On all cores, it draws each sample, has the
// response supply its outcomes, and computes the statistics, which share their fits.
// A replicate that fails is recorded; the only error returned is the context's.
func replicate[T any](ctx context.Context, r replication, statistics ...statistic[T]) ([]replicated[T], error) {
	results := make([]replicated[T], len(statistics))
	for k := range results {
		results[k] = replicated[T]{values: make([]T, r.count), errors: make([]error, r.count)}
	}

	err := parallel.Each(ctx, r.count, r.progress, func(i int) error {
		sample.WithWorkspace(func(work *sample.Workspace) {
			s := r.draw(i, work)
			responseErr := r.response.Supply(s, work)

			fits := nuisance.NewFitter(ctx, s, work)
			fits.StartFrom(r.original)
			for k, compute := range statistics {
				if responseErr != nil {
					results[k].errors[i] = responseErr
				} else {
					results[k].values[i], results[k].errors[i] = compute(fits)
				}
			}
		})
		return nil
	})
	return results, err
}
