package ecx

// Curves are one estimator's risks over time, up to the study's horizon. With a competing
// event they are cumulative incidences; without one, survival is 1 minus the risk.
type Curves struct {
	Estimator string   `json:"estimator"`
	Estimand  Estimand `json:"estimand"`
	Level     float64  `json:"level"`
	// Competing says that there is a competing event, so that 1 minus a risk is not survival.
	Competing bool `json:"competing"`

	// Treated and Control are the target population's risks with and without treatment.
	// They and their limits never fall, and lie within 0 to 1.
	Treated []CurvePoint `json:"treated"`
	Control []CurvePoint `json:"control"`
	// Difference is Treated minus Control.
	Difference []CurvePoint `json:"difference"`
	// B is the weighted b, as in [Diagnostics], for the risk by each time. It is empty unless
	// there are both trial controls and external controls.
	B []CurvePoint `json:"b"`

	Study    *Study   `json:"-"`
	Warnings []string `json:"warnings"`
}

// A CurvePoint is a curve's value at one time. All the curves of one [Curves] have the same times.
type CurvePoint struct {
	Time     float64 `json:"time"`
	Estimate float64 `json:"estimate"`
	SE       float64 `json:"se"`
	// Lower and Upper are the pointwise limits, which hold for this time alone.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// BandLower and BandUpper are the simultaneous band, which holds for all the curve's times at once.
	BandLower float64 `json:"band_lower"`
	BandUpper float64 `json:"band_upper"`
}
