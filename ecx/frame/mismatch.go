package frame

import (
	"cmp"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/inspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Mismatch is a way in which one column differs between trial and external data.
type Mismatch struct {
	Column string `json:"column"`
	// Kind is "absent", "type", "levels" or "range".
	Kind string `json:"kind"`
	// Detail says what each source holds, and what to do.
	Detail string `json:"detail"`
}

// String gives the mismatch as a sentence.
func (m Mismatch) String() string {
	return fmt.Sprintf("Column %s: %s.", say.Quote(m.Column), m.Detail)
}

// Mismatches compares the columns of two frames before they are stacked. It
// finds columns that one lacks, numbers against text, levels that one lacks, and
// ranges so far apart that the units may differ. A study makes the last two
// checks by itself, on the columns that it uses.
func Mismatches(trial, external *Frame) []Mismatch {
	var found []Mismatch
	for _, pair := range pairColumns(trial, external) {
		kind, detail := inspect.Compare(pair[0], pair[1])
		if kind != "" {
			found = append(found, Mismatch{Column: cmp.Or(pair[0], pair[1]).Name, Kind: kind, Detail: detail})
		}
	}
	return found
}
