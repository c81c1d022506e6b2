// Package wording gives the tables, the figures and the report the same words for a study.
// It is apart from package words, which ecx itself imports.
package wording

import (
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Outcome is what titles and labels need to know of a study's outcome.
func Outcome(s ecx.Summary) words.Outcome {
	outcome := words.Outcome{Name: s.Outcome, Binary: s.Binary}
	if f := s.FollowUp; f != nil {
		outcome.Summary, outcome.Horizon = string(f.Summary), f.Horizon
	}
	return outcome
}
