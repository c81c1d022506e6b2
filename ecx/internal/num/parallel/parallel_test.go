package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func onEachNumberOfCores(t *testing.T, test func(t *testing.T)) {
	for _, cores := range []int{1, 2, 7} {
		t.Run(fmt.Sprint(cores, " cores"), func(t *testing.T) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			test(t)
		})
	}
}

func TestEachRunsEveryJobOnceAndCountsThemInOrder(t *testing.T) {
	onEachNumberOfCores(t, func(t *testing.T) {
		const n = 500
		runs := make([]int, n)
		var reported []int
		err := Each(t.Context(), n, func(done, total int) { reported = append(reported, done*n/total) },
			func(i int) error { runs[i]++; return nil })

		if err != nil || slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("got %v, with each job run from %d to %d times", err, slices.Min(runs), slices.Max(runs))
		}
		if len(reported) != n || !slices.IsSorted(reported) || reported[n-1] != n {
			t.Errorf("progress was %v", reported)
		}
	})
}

func TestEachReturnsTheErrorOfTheLowestJob(t *testing.T) {
	onEachNumberOfCores(t, func(t *testing.T) {
		var started atomic.Int64
		err := Each(t.Context(), 100_000, nil, func(i int) error {
			started.Add(1)
			if i < 40 {
				return nil
			}
			runtime.Gosched() // so that a later job may fail first
			return fmt.Errorf("job %d", i)
		})

		if err == nil || err.Error() != "job 40" || started.Load() > 100 {
			t.Errorf("got %v after %d jobs; want job 40, and no more work than was under way", err, started.Load())
		}
	})
}

func TestAtMostRunsNoMoreJobsAtOnce(t *testing.T) {
	onEachNumberOfCores(t, func(t *testing.T) {
		var running atomic.Int64
		err := AtMost(t.Context(), 2, 500, nil, func(int) error {
			defer running.Add(-1)
			if n := running.Add(1); n > 2 {
				return fmt.Errorf("%d jobs ran at once", n)
			}
			runtime.Gosched()
			return nil
		})

		if err != nil {
			t.Error(err)
		}
	})
}

func TestEachStopsWhenItsContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var started atomic.Int64
	err := Each(ctx, 100_000, nil, func(int) error {
		started.Add(1)
		cancel()
		return nil
	})

	if !errors.Is(err, context.Canceled) || started.Load() > int64(runtime.GOMAXPROCS(0)) {
		t.Errorf("got %v after %d jobs", err, started.Load())
	}
}

func TestPartReportsSeveralRunsAsOne(t *testing.T) {
	var got [2]int
	Part(func(done, total int) { got = [2]int{done, total} }, 2, 4)(3, 10)

	if got != [2]int{23, 40} || Part(nil, 0, 1) != nil {
		t.Errorf("3 of 10 in the third of four runs is %v; want 23 of 40", got)
	}
}
