package progress_test

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/learn"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// A bar remembers what was drawn on it.
type bar struct {
	steps  []progress.Step
	erased bool
}

func (b *bar) Draw(step progress.Step, _ time.Duration) {
	b.steps, b.erased = append(b.steps, step), false
}

func (b *bar) Erase() { b.erased = true }

// labels lists the steps in order, and marks those that were seen partly done.
func (b *bar) labels() string {
	var labels []string
	for _, s := range b.steps {
		if s.Total == 0 {
			labels = append(labels, s.Label)
		} else if s.Done < s.Total {
			labels = append(labels, s.Label+" %")
		}
	}
	return strings.Join(slices.Compact(labels), ", ")
}

// barsOf runs work as in a notebook, on a pretended clock that only sleeping moves.
func barsOf(t *testing.T, work func(ctx context.Context)) (bars []*bar) {
	progress.NewBar = func() progress.Bar {
		bars = append(bars, new(bar))
		return bars[len(bars)-1]
	}
	defer func() { progress.NewBar = nil }()

	synctest.Test(t, func(t *testing.T) { work(t.Context()) })
	return bars
}

// slow is a learner that takes this long to predict one half.
type slow time.Duration

func (s slow) Fit(context.Context, learn.Data) (learn.Model, error) {
	time.Sleep(time.Duration(s))
	return s, nil
}

func (slow) Predict(_ [][]float64, n int) []float64 { return slices.Repeat([]float64{0.5}, n) }

// works are the kinds of long work, with a part of what each one's bar is to say.
func works(o ecx.Options) map[string]func(context.Context) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	scenario := kit.Must(sim.Sim1.Scenario(0, 1))
	design := sim.Plan{
		Scenario: scenario, Treated: 40, Controls: []int{20, 22}, External: []int{30}, Analyses: []ecx.Options{o},
	}
	config := sim.Config{Replicates: 100, Progress: o.Progress}

	bootstrap, permuted := o, o
	bootstrap.SE, bootstrap.Replicates, permuted.RandomizationTest = ecx.Bootstrap, 200, 200

	return map[string]func(context.Context){
		"estimates":            func(ctx context.Context) { kit.Must(study.Compare(ctx, o)) },
		"bootstrap %":          func(ctx context.Context) { kit.Must(study.EstimateContext(ctx, bootstrap)) },
		"randomization test %": func(ctx context.Context) { kit.Must(study.EstimateContext(ctx, permuted)) },
		"diagnostics":          func(ctx context.Context) { kit.Must(study.Diagnose(ctx, o)) },
		"sensitivity analysis": func(ctx context.Context) { kit.Must(study.Sensitivity(ctx, o)) },
		"simulation %":         func(ctx context.Context) { kit.Must(sim.Run(ctx, scenario, config, o)) },
		"null trials %":        func(ctx context.Context) { kit.Must(sim.NullTrials(ctx, study, nil, config, o)) },
		"design %":             func(ctx context.Context) { kit.Must(design.Evaluate(ctx, config)) },
		"fewest controls %":    func(ctx context.Context) { kit.Must(design.FewestControls(ctx, 0.8, config)) },
	}
}

func taking(each time.Duration) ecx.Options {
	return ecx.Options{OutcomeModel: ecx.Model{Learner: slow(each)}, Folds: 2}
}

func TestLongWorkHasOneBarUntilItEnds(t *testing.T) {
	for want, work := range works(taking(2 * time.Second)) {
		bars := barsOf(t, work)
		if len(bars) != 1 || !bars[0].erased {
			t.Fatalf("%s: %d bars, want one that is erased", want, len(bars))
		}
		kit.Contains(t, bars[0].labels(), want)
	}
}

func TestQuickWorkShowsNothing(t *testing.T) {
	for name, work := range works(taking(time.Microsecond)) {
		if bars := barsOf(t, work); bars != nil {
			t.Errorf("%s shows %s", name, bars[0].labels())
		}
	}
}

func TestAStatedCallbackReplacesTheBar(t *testing.T) {
	o, calls := taking(2*time.Second), 0
	o.Progress = func(int, int) { calls++ }

	for name, work := range works(o) {
		calls = 0
		if bars := barsOf(t, work); bars != nil {
			t.Errorf("%s shows %s", name, bars[0].labels())
		}
		if counts := strings.HasSuffix(name, "%"); counts != (calls > 0) {
			t.Errorf("%s made %d calls", name, calls)
		}
	}
}

func TestAReportLendsItsBarToItsTools(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	bars := barsOf(t, func(ctx context.Context) {
		comparison := kit.Must(study.Compare(ctx, taking(2*time.Second)))
		kit.Must(0, report.Write(ctx, io.Discard, report.Options{}, comparison))
	})

	if len(bars) != 2 {
		t.Fatalf("%d bars, want the comparison's and the report's", len(bars))
	}
	kit.Contains(t, bars[1].labels(), "diagnostics", "sensitivity analysis")
}

func TestOnlyTheOutermostCountIsShown(t *testing.T) {
	count := func(ctx context.Context, label string, part func(context.Context)) {
		ctx, report, end := progress.Count(ctx, label, nil)
		defer end()
		for done := range 2 {
			if report != nil {
				report(done, 2)
			}
			part(ctx)
		}
	}
	pause := func(context.Context) { time.Sleep(2 * time.Second) }

	bars := barsOf(t, func(ctx context.Context) {
		ctx, end := progress.Busy(ctx, "plan", nil)
		defer end()
		pause(ctx)
		count(ctx, "simulation", func(ctx context.Context) { count(ctx, "bootstrap", pause) })
		pause(ctx)
	})

	// The count's label may be drawn once before its first report.
	got := fmt.Sprint(len(bars), " ", strings.Replace(bars[0].labels(), "simulation, ", "", 1))
	if want := "1 plan, simulation %, plan"; got != want {
		t.Errorf("the bars are %q, want %q", got, want)
	}
}
