package trial

import (
	"cmp"
	"context"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// A Runner holds what a run needs that is not plain data. The zero value is ready.
type Runner struct {
	// Progress is as in [ecx.Options]. It is told of the whole plan's.
	Progress func(done, total int)
}

// Run does all the plan's analyses, with their doses and subgroups, and tests its family. Each file is read once,
// and the analyses run side by side. If any fails, the error is the [Faults] of all that did.
// If the plan has a lock and differs from it, nothing is analysed and the error is a [*ChangedError].
func (p Plan) Run(ctx context.Context) (*Results, error) { return Runner{}.Run(ctx, p) }

// Run is [Plan.Run] with the runner's progress.
func (r Runner) Run(ctx context.Context, p Plan) (_ *Results, err error) {
	ctx, report, end := progress.Count(ctx, "analyses", r.Progress)
	defer end()

	results := &Results{Plan: p, Findings: p.unshared()}
	runner := plan.Runner{Cache: &plan.Cache{}}

	if err := p.checkForm(); err != nil {
		return nil, err
	}
	selection, err := results.checkLock(ctx, runner.Cache)
	if err == nil && !results.Locked && p.Selecting != nil {
		selection, err = p.selectIn(ctx, runner.Cache)
	}
	if err := cmp.Or(err, results.useSelection(selection, &runner)); err != nil {
		return nil, err
	}
	if results.Analyses, err = p.analyse(ctx, runner, report); err != nil {
		return nil, err
	}
	results.countChosenTreated()

	if err := results.test(p.family()); err != nil {
		return nil, err
	}
	if err := results.describePatients(runner.Cache); err != nil {
		return nil, err
	}
	return results, nil
}
