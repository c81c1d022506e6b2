package ecx

// VisitEffects is one estimator's effect at each visit.
type VisitEffects struct {
	Estimator string   `json:"estimator"`
	Estimand  Estimand `json:"estimand"`
	Scale     Scale    `json:"scale"`
	Level     float64  `json:"level"`

	// Results has the estimate at each visit, in order.
	Results []*Result `json:"-"`
	// Effect has the same estimates with their simultaneous intervals.
	Effect []VisitPoint `json:"effect"`
	// B is the weighted b, as in [Diagnostics], at each visit. It is empty unless there are both trial
	// controls and external controls. It ends at a crossover.
	B []VisitPoint `json:"b"`
	// Average is the mean of the effects over the visits, or for ratios their geometric mean.
	Average *Interval `json:"average,omitempty"`

	Study    *Study    `json:"-"`
	Warnings []string  `json:"warnings"`
	Findings []Finding `json:"-"`
}

// A VisitPoint is an estimate at one visit.
type VisitPoint struct {
	Visit string `json:"visit"`
	// Interval holds for this visit alone.
	Interval
	// BandLower and BandUpper are the simultaneous interval, which holds for all the visits at once.
	BandLower float64 `json:"band_lower"`
	BandUpper float64 `json:"band_upper"`
}
