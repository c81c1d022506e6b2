package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// grace is how long interrupted work has to stop by itself. Some cannot, such as a read that is waiting for input.
const grace = 400 * time.Millisecond

// untilInterrupted returns the work's exit code or, soon after a signal, the one that a shell gives for
// that signal: 130 for Ctrl-C. The program must then exit, since the work may still be running.
func untilInterrupted(work func(context.Context) int) int {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	finished := make(chan int, 1)
	go func() { finished <- work(ctx) }()

	var received os.Signal
	select {
	case code := <-finished:
		return code
	case received = <-signals:
	}

	cancel()
	stopped := make(chan struct{})
	go func() {
		fmt.Fprintln(os.Stderr, "\ninterrupted") // this too can wait for ever, on a full pipe
		<-finished
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(grace):
	}

	atomicfile.Abandon()
	number, _ := received.(syscall.Signal)
	return exitSignalled + int(number)
}
