// Package progress keeps one bar for a call that takes long, however many others it makes.
// It draws nothing itself, and outside a notebook it does nothing.
package progress

import (
	"context"
	"sync"
	"time"
)

// NewBar is nil unless there is somewhere to draw. Package show sets it in a notebook.
var NewBar func() Bar

// A Bar is drawn any number of times, and erased if it ever was drawn.
type Bar interface {
	Draw(step Step, elapsed time.Duration)
	Erase()
}

// A Step is the work in hand. Its Total is zero if that is not known.
type Step struct {
	Label       string
	Done, Total int
}

// Work that ends within the delay shows nothing.
const delay, redraw = time.Second, 250 * time.Millisecond

// A Callback is the Progress of the options and of a simulation's config.
type Callback = func(done, total int)

// Count starts work that counts its own parts, so the calls that it makes with the returned context show nothing.
// It is to tell report, which may be nil, of each part, and to call end. A stated callback replaces the bar.
func Count(ctx context.Context, label string, stated Callback) (_ context.Context, report Callback, end func()) {
	w, end := begin(ctx, label, stated)
	if w == nil {
		return within(ctx, nil), stated, end
	}
	return within(ctx, nil), func(done, total int) { w.set(Step{label, done, total}) }, end
}

// Busy starts work of unknown length, which lends its bar to the calls that it makes with the returned context.
func Busy(ctx context.Context, label string, stated Callback) (_ context.Context, end func()) {
	w, end := begin(ctx, label, stated)
	return within(ctx, w), end
}

type watchKey struct{}

// within gives the context for the calls inside some work. With a nil watch they show nothing.
func within(ctx context.Context, w *watch) context.Context {
	if NewBar == nil {
		return ctx
	}
	return context.WithValue(ctx, watchKey{}, w)
}

// begin gives the watch that shows the work, which is nil if none is to.
func begin(ctx context.Context, label string, stated Callback) (_ *watch, end func()) {
	w, isNested := ctx.Value(watchKey{}).(*watch)
	switch {
	case NewBar == nil, stated != nil, isNested && w == nil:
		return nil, func() {}
	case isNested:
		outer := w.set(Step{Label: label})
		return w, func() { w.set(outer) }
	}

	w = &watch{step: Step{Label: label}}
	ended := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { w.drawUntil(ended) })
	return w, func() {
		close(ended)
		drawing.Wait()
	}
}

// A watch draws on a clock of its own, so that the work never waits for the notebook.
type watch struct {
	mu   sync.Mutex
	step Step
}

func (w *watch) set(step Step) (earlier Step) {
	w.mu.Lock()
	defer w.mu.Unlock()
	earlier, w.step = w.step, step
	return earlier
}

func (w *watch) drawUntil(ended <-chan struct{}) {
	started := time.Now()
	goesOn := func(wait time.Duration) bool {
		select {
		case <-ended:
			return false
		case <-time.After(wait):
			return true
		}
	}
	if !goesOn(delay) {
		return
	}

	bar := NewBar()
	defer bar.Erase()
	for more := true; more; more = goesOn(redraw) {
		w.mu.Lock()
		step := w.step
		w.mu.Unlock()
		bar.Draw(step, time.Since(started))
	}
}
