package notebook

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
)

// An Execution is a notebook with fresh outputs, and what it took to make them.
type Execution struct {
	*Notebook
	Path string
	// Warnings say where GoNB would differ, or does something that Go would not.
	Warnings []string
	Records  []provenance.Record
	Versions []Version
}

// Run executes the notebook at path, and writes its outputs' text to transcript. The error names
// the first cell that fails, counting all cells from 1. The warnings so far come with it.
func Run(ctx context.Context, path string, parameters []Parameter, transcript io.Writer) (*Execution, error) {
	e := &Execution{Path: path}
	var err error
	if e.Notebook, err = Read(path); err != nil {
		return e, err
	}
	if _, err := e.Set(parameters); err != nil {
		return e, fmt.Errorf("%s: %w", path, err)
	}

	parsed := make([]*parsedCell, len(e.Cells))
	for i, c := range e.Cells {
		if c.Type != "code" || c.Skipped() {
			continue
		}
		if parsed[i], err = parseCell(string(c.Source), i+1); err != nil {
			return e, e.cellError(i, err)
		}
	}

	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return e, err
	}
	inProject := slices.ContainsFunc(parsed, func(c *parsedCell) bool { return c != nil && c.project != "" })
	w, err := newWorkshop(ctx, dir, inProject)
	if err != nil {
		return e, fmt.Errorf("%s: %w", path, err)
	}
	defer w.close(ctx)

	if err := e.runCells(ctx, w, parsed, transcript); err != nil {
		return e, err
	}
	e.Versions = w.versions(ctx)
	e.Records, err = provenance.Read(w.recordFile())
	return e, err
}

func (e *Execution) cellError(i int, err error) error {
	return fmt.Errorf("%s: cell %d failed: %w", e.Path, i+1, err)
}

func (e *Execution) runCells(ctx context.Context, w *workshop, parsed []*parsedCell, transcript io.Writer) error {
	m, count := newMemory(), 0
	for i, c := range e.Cells {
		warn := func(warning string) {
			e.Warnings = vec.Union(e.Warnings, fmt.Sprintf("%s: cell %d: %s", e.Path, i+1, warning))
		}
		if c.runsBlocks() {
			outputs, err := w.runBlocks(ctx, m, c, i+1, warn)
			if transcribe(transcript, outputs, err); err != nil {
				return e.cellError(i, cmp.Or(ctx.Err(), err))
			}
		}
		if parsed[i] == nil {
			continue
		}
		if strings.TrimSpace(string(c.Source)) == "" {
			c.Count, c.Outputs = json.RawMessage("null"), []*Output{}
			continue
		}

		count++
		r := &recorder{outputs: []*Output{}, displays: w.displays}
		err := w.runCell(ctx, &m, parsed[i], r, warn)

		expected := c.Tagged("raises-exception") && ctx.Err() == nil && !errors.As(err, new(refusal))
		if err != nil && expected {
			r.fail(err)
			err = nil
		}
		c.Count, c.Outputs = json.RawMessage(strconv.Itoa(count)), r.outputs

		if transcribe(transcript, c.Outputs, err); err != nil {
			return e.cellError(i, r.explain(cmp.Or(ctx.Err(), err)))
		}
	}
	return nil
}

// explain adds to a cell's error what the cell wrote to its standard error.
func (r *recorder) explain(err error) error {
	return fmt.Errorf("%w%s", err, strings.TrimRight("\n"+r.stderr.String(), "\n"))
}

// transcribe leaves out the standard error of a cell that failed, since its error has that.
func transcribe(transcript io.Writer, outputs []*Output, failure error) {
	for _, o := range outputs {
		if o.Name != "stderr" || failure == nil {
			fmt.Fprintln(transcript, strings.TrimRight(o.Plain(), "\n")+"\n")
		}
	}
}

// runCell carries out the special lines and then the Go. The memory keeps a cell only if it compiles.
func (w *workshop) runCell(ctx context.Context, m *memory, c *parsedCell, r *recorder, warn func(string)) error {
	for _, variable := range c.environment {
		w.environment = append(w.environment, variable.name+"="+variable.value)
		r.write("stdout", fmt.Sprintf("Set: %s=%q\n", variable.name, variable.value))
	}
	if c.resets {
		*m = newMemory()
		r.write("stdout", "* State reset: all memorized declarations discarded.\n")
	}
	if c.strips {
		r.write("stdout", fmt.Sprintf("%%goflags=[%q]\n", stripFlag))
	}
	if err := w.setUp(ctx, c); err != nil {
		return refusal{err}
	}
	if c.args != nil {
		w.args = c.args
	}
	if !c.hasGo {
		return nil
	}
	defer func() { w.args = nil }()

	updated := m.clone()
	main, err := updated.take(c, warn)
	if err != nil {
		return err
	}
	program, imported, err := w.compose(ctx, &updated, main)
	if err != nil {
		return err
	}
	w.warnOfMissingSetUp(imported, warn)

	binary, err := w.build(ctx, program)
	if err != nil {
		return err
	}
	*m = updated
	return w.execute(ctx, binary, r)
}
