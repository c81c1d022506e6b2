// Package parallel runs numbered jobs on all cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls job for 0 to n-1, and progress, if not nil, after each, one call at
// a time. It stops at the first error or when ctx ends. Jobs start in order, so
// the error returned, that of the lowest number, is the same on any number of cores.
func Each(ctx context.Context, n int, progress func(done, total int), job func(i int) error) error {
	return AtMost(ctx, n, n, progress, job)
}

// AtMost is [Each] for jobs so large that only some may run at once.
func AtMost(ctx context.Context, atOnce, n int, progress func(done, total int), job func(i int) error) error {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
		mu      sync.Mutex
		done    int
		failed  = n
		first   error
	)

	for range min(atOnce, n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < n && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				err := job(i)

				mu.Lock()
				done++
				if err != nil && i < failed {
					failed, first = i, err
					next.Store(int64(n))
				} else if progress != nil && first == nil {
					progress(done, n)
				}
				mu.Unlock()
			}
		})
	}

	workers.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	return first
}

// Part is the callback for run k, from 0, of n equal runs that report their progress as one.
func Part(whole func(done, total int), k, n int) func(done, total int) {
	if whole == nil {
		return nil
	}
	return func(done, total int) { whole(k*total+done, n*total) }
}
