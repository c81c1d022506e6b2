package response

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// largestOutcome keeps fourth powers of residuals, which degrees of freedom need, finite.
const largestOutcome = 1e60

// listAsMissing is how a user says that a value means missing.
const listAsMissing = "(ReadOptions.MissingIn, --na COL=VALUE)"

// readContinuous takes the numbers as they are, if their size can be computed with.
func readContinuous(s *prepare.Selection) (Reading, error) {
	y, err := s.Numbers(s.Outcome)
	if err != nil {
		return Reading{}, err
	}
	return continuousOf(s, y)
}

// continuousOf checks and describes the numbers of a continuous outcome.
func continuousOf(s *prepare.Selection, y []float64) (Reading, error) {
	name := s.Outcome.Name()
	low, high := floats.Min(y), floats.Max(y)
	if max(-low, high) > largestOutcome || high-low < 1/largestOutcome {
		return Reading{}, fmt.Errorf("the outcome %q runs from %g to %g, too extreme to compute with; change its units",
			name, low, high)
	}
	s.Record.Describe("Outcome %q: continuous, from %s to %s.", name, say.Short(low), say.Short(high))

	// Values such as 0, 1 and 9 are more likely a binary outcome with a code for unknown.
	few := vec.Distinct(y, 4)
	if slices.Contains(few, 1) && (high > 5 || low < -1) && !s.HasMissingCode(s.Outcome) {
		s.Record.Warn("missing-code",
			"The outcome %q takes only the values %v and is analysed as continuous; "+
				"if one is a code for unknown, list it as missing %s.", name, few, listAsMissing)
	}
	if s.Outcome.IsDate() {
		s.Record.Warn("outcome-dates",
			"The outcome %q holds dates, and is analysed as the numbers that they are stored as. "+
				"Give the time since the start of each patient's follow-up, as CDISC's AVAL does.", name)
	}
	return Reading{Response: Observed(y), Recorded: y, Family: family.Continuous}, nil
}
