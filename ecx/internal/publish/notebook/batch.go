package notebook

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Batch is notebooks that are run together.
type Batch struct {
	Paths      []string
	Parameters []Parameter
	// Jobs is the number that may run at once.
	Jobs int
	// Transcript gets each notebook's text whole, in the order of Paths. Log gets the progress.
	Transcript, Log io.Writer
}

// Run gives an execution and an error for each notebook. One that fails does not stop the others.
//
// If notebooks that ran side by side turn out to pass a file to one another, they are run again in order.
func (b Batch) Run(ctx context.Context) ([]*Execution, []error) {
	if b.Jobs < 2 || len(b.Paths) < 2 {
		return b.inOrder(ctx)
	}

	sources := b.sources()
	before := b.fileTimes(sources)
	executions, errs, transcripts := b.sideBySide(ctx)

	if shared := sharedFile(before, b.fileTimes(sources), sources); shared != "" && ctx.Err() == nil {
		fmt.Fprintf(b.Log, "%s was written during the run and several notebooks name it, "+
			"so they are run again in order; --jobs 1 does that from the start\n", shared)
		return b.inOrder(ctx)
	}

	for i := range transcripts {
		fmt.Fprintf(b.Transcript, "%s", &transcripts[i])
	}
	return executions, errs
}

func (b Batch) inOrder(ctx context.Context) ([]*Execution, []error) {
	executions, errs := make([]*Execution, len(b.Paths)), make([]error, len(b.Paths))
	for i, path := range b.Paths {
		if ctx.Err() != nil {
			break
		}
		fmt.Fprintln(b.Log, "running", path)
		executions[i], errs[i] = Run(ctx, path, b.Parameters, b.Transcript)
	}
	return executions, errs
}

func (b Batch) sideBySide(ctx context.Context) ([]*Execution, []error, []bytes.Buffer) {
	executions, errs := make([]*Execution, len(b.Paths)), make([]error, len(b.Paths))
	transcripts := make([]bytes.Buffer, len(b.Paths))

	var running sync.WaitGroup
	places := make(chan struct{}, b.Jobs)
	for i, path := range b.Paths {
		places <- struct{}{}
		if ctx.Err() != nil {
			break
		}
		fmt.Fprintln(b.Log, "running", path)
		running.Go(func() {
			executions[i], errs[i] = Run(ctx, path, b.Parameters, &transcripts[i])
			<-places
		})
	}

	running.Wait()
	return executions, errs, transcripts
}

// sources is the code of each notebook, with the parameters set. What is wrong with one is left to [Run].
func (b Batch) sources() []string {
	sources := make([]string, len(b.Paths))
	for i, path := range b.Paths {
		n, err := Read(path)
		if err != nil {
			continue
		}
		_, _ = n.Set(b.Parameters)
		for _, c := range n.Cells {
			if c.Type == "code" || c.runsBlocks() {
				sources[i] += string(c.Source) + "\n"
			}
		}
	}
	return sources
}

var quotedText = regexp.MustCompile("\"[^\"\n]+\"|`[^`\n]+`")

// fileTimes tells when each file was last written, of those under the notebooks' folders and those that they name.
func (b Batch) fileTimes(sources []string) map[string]time.Time {
	times, walked := map[string]time.Time{}, map[string]bool{}
	note := func(path string) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			times[path] = info.ModTime()
		}
	}

	for i, path := range b.Paths {
		dir := filepath.Dir(path)
		for _, quoted := range quotedText.FindAllString(sources[i], -1) {
			if name := quoted[1 : len(quoted)-1]; filepath.IsAbs(name) {
				note(name)
			} else {
				note(filepath.Join(dir, name))
			}
		}

		if !walked[dir] {
			walked[dir] = true
			eachFile(dir, note)
		}
	}
	return times
}

// eachFile leaves out hidden folders, and gives up on a tree as large as a home folder.
func eachFile(dir string, visit func(path string)) {
	left := 20000
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		switch left--; {
		case left < 0:
			return fs.SkipAll
		case err != nil:
		case entry.IsDir() && path != dir && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		default:
			visit(path)
		}
		return nil
	})
}

// sharedFile is a file that was written between the two listings and whose name is in two of the sources.
func sharedFile(before, after map[string]time.Time, sources []string) string {
	for _, path := range slices.Sorted(maps.Keys(after)) {
		if after[path].Equal(before[path]) {
			continue
		}

		naming := 0
		for _, source := range sources {
			if strings.Contains(source, filepath.Base(path)) {
				naming++
			}
		}
		if naming > 1 {
			return path
		}
	}
	return ""
}
