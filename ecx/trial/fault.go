package trial

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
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

// faultf is a fault at a key. If the key was not written, it has the line of the nearest section that was.
func (p Plan) faultf(key, format string, args ...any) Fault {
	f := Fault{File: p.Origin.Path, Key: key, Text: fmt.Sprintf(format, args...)}
	for at := key; at != "" && f.Line == 0; at = at[:max(0, strings.LastIndex(at, "."))] {
		f.Line = p.Origin.Lines[at]
	}
	return f
}

// inKeys is an error's text, in which each option is called by its key.
func inKeys(err error) string { return withKeys(inFlags(err)) }

// inFlags is an error's text as the command would print it.
func inFlags(err error) string {
	text := err.Error()
	if reworded, forGo := errors.AsType[fault.Reworded](err); forGo {
		text = strings.Replace(text, reworded.Text, reworded.Original.Error(), 1)
	}
	return finding.InCommand.Word(text)
}

// flagOrQuote matches a user's quoted text, which is to be left alone, or else a flag. The groups are
// what shows that an example follows, the flag's name, and the next word.
var flagOrQuote = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|(\(|as in )?\B--([a-z][a-z-]*)( [^ "(-][^ ]*)?`)

// withKeys writes each flag in a sentence as its key, and "--se bootstrap" as "se: bootstrap".
func withKeys(sentence string) string {
	return flagOrQuote.ReplaceAllStringFunc(finding.InCommand.Word(sentence), func(match string) string {
		parts := flagOrQuote.FindStringSubmatch(match)
		if parts[2] == "" {
			return match
		}

		before, key, next := parts[1], parts[2], parts[3]
		isExample := before == "as in " || (before == "(" && next != " and")
		if next != "" && (isExample || next != strings.ToLower(next) || strings.ContainsAny(next, "=0123456789")) {
			key += ":"
		}
		return before + key + next
	})
}
