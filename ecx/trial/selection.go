package trial

import "github.com/ecxstats/go-ecx/ecx"

// A Selection is the external patients whom a plan chose, and how like the trial's patients they are.
// Its JSON is what ecx plan select prints.
type Selection struct {
	Plan Plan `json:"-"`

	Method SelectionMethod `json:"method"`

	// Trial counts the trial's patients, who all stay. External counts the others, before any step.
	Trial    int `json:"trial"`
	External int `json:"external"`

	// Attrition has the steps in order. The last one leaves the chosen patients.
	Attrition []Step `json:"attrition"`

	// IDs are those of the chosen external patients, as they were typed, in order of id.
	IDs []string `json:"ids"`

	Findings []ecx.Finding `json:"findings"`
}

// A Step is one reason for which external patients were not chosen.
type Step struct {
	// Reason is such as "fails age>=18" or "not matched".
	Reason  string `json:"reason"`
	Removed int    `json:"removed"`
	Left    int    `json:"left"`
}
