package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Fault is one thing that is wrong with a plan.
type Fault struct {
	// File and Line are empty for a plan that was written in Go.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`

	// Key is where the fault is, as in [Origin.Lines]. It is empty if that is the plan as a whole.
	Key string `json:"key,omitempty"`

	Text string `json:"text"`
}

// String is the text after its place, as in "trial.yaml:12: ".
func (f Fault) String() string {
	switch {
	case f.Line > 0:
		return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Text)
	case f.File != "":
		return f.File + ": " + f.Text
	}
	return f.Text
}

// Faults are all that is wrong with a plan. They are the error of reading or checking one.
type Faults []Fault

func (all Faults) Error() string {
	if len(all) == 1 {
		return all[0].String()
	}

	var text strings.Builder
	fmt.Fprintf(&text, "the plan has %d faults:", len(all))
	for _, f := range all {
		text.WriteString("\n" + f.String())
	}
	return text.String()
}

// Err is the faults in the order of their lines, each once. It is nil if there is none.
func (all Faults) Err() error {
	var distinct Faults
	seen := map[string]bool{}
	for _, f := range all {
		if !seen[f.String()] {
			seen[f.String()], distinct = true, append(distinct, f)
		}
	}
	if distinct == nil {
		return nil
	}

	slices.SortStableFunc(distinct, func(a, b Fault) int { return cmp.Compare(a.Line, b.Line) })
	return distinct
}
