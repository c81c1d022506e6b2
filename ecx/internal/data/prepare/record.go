package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// A Record says what was done with a frame. See ecx.Summary, which shows it.
type Record struct {
	Dropped, Missing []Count
	Filtered         []Filtered
	Coding, Notes    []string
	Findings         []finding.Finding
}

// Warn records something that the user should check.
func (r *Record) Warn(code finding.Code, format string, args ...any) {
	r.Findings = append(r.Findings, finding.Warning(code, format, args...))
}

// Describe records how a column was read.
func (r *Record) Describe(format string, args ...any) {
	r.Coding = append(r.Coding, fmt.Sprintf(format, args...))
}

// include adds what another record says of how the columns were read.
func (r *Record) include(other Record) {
	r.Coding, r.Notes = append(r.Coding, other.Coding...), append(r.Notes, other.Notes...)
	r.Findings = append(r.Findings, other.Findings...)
}

// Sentences are the notes and the warnings, for an error that they may explain.
func (r *Record) Sentences() []string {
	sentences := slices.Clone(r.Notes)
	for _, f := range r.Findings {
		sentences = append(sentences, f.Text)
	}
	return sentences
}

// drop records the rows left out for one reason, if there are any.
func (r *Record) drop(count Count) {
	if count.total() > 0 {
		r.Dropped = append(r.Dropped, count)
	}
}

// MissingValue is the reason for which incomplete rows are counted as dropped.
const MissingValue = "missing value"

// A Count is a number of rows, by group.
type Count struct {
	// What is the column or the reason for which they are counted.
	What      string
	Sizes     sample.Sizes
	Ungrouped int
}

// Filtered counts the patients whom one filter left out before the study was made, and the rows that it took.
type Filtered struct {
	Count
	Rows     int
	Rule     string
	Subgroup bool
}

func (c Count) total() int { return c.Sizes.Of(sample.Everyone) + c.Ungrouped }

func (c *Count) add(g sample.Group) {
	if g == sample.NoGroup {
		c.Ungrouped++
	} else {
		c.Sizes.Add(g, 1)
	}
}

func (c Count) inWords() string {
	n := c.Sizes
	text := fmt.Sprintf("%d treated, %d trial control, %d external", n.Treated, n.Control, n.External)
	if c.Ungrouped > 0 {
		text += fmt.Sprintf(", %d in no group", c.Ungrouped)
	}
	return text
}
