package notebook

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Compare returns an error naming the first cell whose text or tables differ
// between two runs of one notebook. Of a figure it compares only the caption,
// since pixels can differ between machines.
func Compare(stored, fresh *Notebook) error {
	if len(stored.Cells) != len(fresh.Cells) {
		return fmt.Errorf("one run has %d cells and the other %d", len(stored.Cells), len(fresh.Cells))
	}
	for i, c := range stored.Cells {
		was, is := c.outputLines(), fresh.Cells[i].outputLines()
		if slices.Equal(was, is) {
			continue
		}
		was, is = append(was, "(nothing more)"), append(is, "(nothing more)")
		k := 0
		for k < min(len(was), len(is))-1 && was[k] == is[k] {
			k++
		}
		return fmt.Errorf("cell %d has stale output:\n  stored: %.200s\n  now:    %.200s", i+1, was[k], is[k])
	}
	return nil
}

// outputLines puts the displays before the streams, as a kernel does not keep their mutual order.
func (c *Cell) outputLines() []string {
	var text strings.Builder
	for _, p := range c.Passages() {
		// A line for each row of a table, so that a difference can be shown.
		text.WriteString(strings.ReplaceAll(p.Outputs, "<tr>", "\n<tr>"))
	}

	streams, failed := map[string]Lines{}, false
	for _, o := range c.Outputs {
		streams[o.Name] += o.Text
		if o.Type == "error" {
			text.WriteString("(an error)\n")
			failed = true
		}
		for _, mime := range slices.Backward(slices.Sorted(maps.Keys(o.Data))) {
			if strings.HasPrefix(mime, "image/") {
				fmt.Fprintf(&text, "(%s)\n", mime)
			} else {
				fmt.Fprintln(&text, o.Data[mime])
			}
		}
	}

	// A panic's trace has addresses, which differ between runs.
	if failed {
		delete(streams, "stderr")
	}
	for _, name := range streamNames {
		text.WriteString(string(streams[name]))
	}
	return strings.FieldsFunc(text.String(), func(r rune) bool { return r == '\n' })
}
