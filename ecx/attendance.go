package ecx

// Attendance says which patients were seen at each visit.
type Attendance struct {
	// At is the visit whose outcome is analysed. Column, Baseline, Change and Crossover are as in [Visits].
	At        string `json:"at"`
	Column    string `json:"column,omitempty"`
	Baseline  string `json:"baseline,omitempty"`
	Change    bool   `json:"change,omitempty"`
	Crossover string `json:"crossover,omitempty"`

	Visits []VisitCount `json:"visits"`
	// Intercurrent counts the patients who had an intercurrent event, and Kinds those of each kind that was named.
	Intercurrent Sizes   `json:"intercurrent,omitzero"`
	Kinds        []Count `json:"kinds,omitempty"`
}

// A VisitCount accounts for every analysed patient at one visit. Its first three counts sum to the groups' sizes.
type VisitCount struct {
	Visit string `json:"visit"`
	// Number is that by which the visits were ordered, such as 12 for "Week 12". It is nil if they have none.
	Number *float64 `json:"-"`

	// Seen have an outcome. Gaps lack one, but have one at a later visit. DroppedOut have none from here on.
	Seen       Sizes `json:"seen"`
	Gaps       Sizes `json:"gaps"`
	DroppedOut Sizes `json:"dropped_out"`
	// SetAside counts those of DroppedOut whose outcome was recorded, but after an intercurrent event.
	SetAside Sizes `json:"set_aside,omitzero"`

	// Means are of the outcomes that were seen. One is nil if its group has none.
	TreatedMean  *float64 `json:"treated_mean"`
	ControlMean  *float64 `json:"control_mean"`
	ExternalMean *float64 `json:"external_mean"`
}
