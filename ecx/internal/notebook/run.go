package notebook

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"
)

// Run executes the notebook at path and returns it with fresh outputs, whose
// text it also writes to transcript. The error names the first cell that fails,
// counting all cells from 1.
func Run(ctx context.Context, path string, transcript io.Writer) (*Notebook, error) {
	n, err := Read(path)
	if err != nil {
		return nil, err
	}

	cellError := func(i int, err error) error { return fmt.Errorf("%s: cell %d failed: %w", path, i+1, err) }
	parsed := make([]*parsedCell, len(n.Cells))
	for i, c := range n.Cells {
		if c.Type != "code" {
			continue
		}
		parsed[i], err = parseCell(string(c.Source), i+1)
		if err != nil {
			return nil, cellError(i, err)
		}
	}

	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	w, err := newWorkshop(ctx, dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	defer w.close()

	var m memory
	count := 0
	for i, c := range n.Cells {
		if parsed[i] == nil {
			continue
		}

		count++
		c.Count = json.RawMessage(strconv.Itoa(count))
		c.Outputs, err = w.runCell(ctx, &m, parsed[i])
		for _, o := range c.Outputs {
			if o.Name != "stderr" || err == nil {
				fmt.Fprintln(transcript, strings.TrimRight(string(o.Text+o.Data["text/plain"]), "\n")+"\n")
			}
		}
		if err != nil {
			return nil, cellError(i, cmp.Or(ctx.Err(), err))
		}
	}
	return n, nil
}

func (w *workshop) runCell(ctx context.Context, m *memory, c *parsedCell) ([]*Output, error) {
	for modulePath, target := range c.replacements {
		if err := w.replace(modulePath, target); err != nil {
			return nil, err
		}
	}
	if !c.hasGo {
		return []*Output{}, nil
	}
	program, err := m.program(c)
	if err != nil {
		return nil, err
	}
	binary, err := w.build(ctx, program)
	if err != nil {
		return nil, err
	}
	return w.execute(ctx, binary)
}
