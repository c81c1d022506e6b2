package response

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// isBinary accepts an outcome whose event is named, one of text, and one with at most two numbers.
func isBinary(s *prepare.Selection) bool {
	if s.Columns.Event != "" {
		return true
	}

	y, err := s.Numbers(s.Outcome)
	if err != nil {
		return s.Outcome.Kind() == frame.Text
	}
	return vec.Distinct(y, 2) != nil
}

// readBinary codes the event as 1, and the other value as 0.
func readBinary(s *prepare.Selection) (Reading, error) {
	name := s.Outcome.Name()
	levels, codes := s.Outcome.Levels()

	event, noEvent, err := chooseEvent(name, prepare.ValuesOf(s.Outcome, s.FrameRows), s.Columns.Event)
	if err != nil {
		return Reading{}, err
	}
	s.Record.Describe("Outcome %q: binary; event is %s; no event is %s.",
		name, words.Quote(event), words.Quote(noEvent))

	eventCode := int32(slices.Index(levels, event))
	y := make([]float64, len(s.FrameRows))
	for i, row := range s.FrameRows {
		y[i] = vec.Indicator(codes[row] == eventCode)
	}
	return Reading{Response: Observed(y), Recorded: y, Binary: true}, nil
}

// chooseEvent says which of an outcome's two values is the event: the one named, or else the evident one.
func chooseEvent(outcome string, values []string, named string) (event, noEvent string, err error) {
	switch {
	case len(values) == 1:
		return "", "", fmt.Errorf("the outcome %q is %s in every group, so there is nothing to compare; "+
			"check the column, or choose an outcome that varies", outcome, words.List(values))
	case len(values) > 2:
		return "", "", fmt.Errorf("the outcome %q must be numeric or have two values, but holds %s; "+
			"recode it, or list a value as missing %s", outcome, words.List(values), listAsMissing)
	}

	wanted := cmp.Or(named, evidentEvent(values[0], values[1]))
	if wanted == "" {
		return "", "", fmt.Errorf("the outcome %q has the two values %s; say which is the event "+
			"(Columns.Event, --outcome %s=EVENT)", outcome, words.List(values), outcome)
	}

	switch words.FoldValue(wanted) {
	case words.FoldValue(values[0]):
		return values[0], values[1], nil
	case words.FoldValue(values[1]):
		return values[1], values[0], nil
	}
	return "", "", fmt.Errorf("the outcome %q has no value %s; %s",
		outcome, words.Quote(wanted), words.Choices(wanted, values))
}

// affirmatives gives, for each plain way to write no, the way to write yes.
var affirmatives = map[string]string{"0": "1", "n": "y", "no": "yes", "false": "true", "f": "t"}

// evidentEvent returns the affirmative of two values, or "" if neither plainly is.
func evidentEvent(first, second string) string {
	first, second = words.FoldValue(first), words.FoldValue(second)
	switch {
	case affirmatives[first] == second:
		return second
	case affirmatives[second] == first:
		return first
	}
	return ""
}
