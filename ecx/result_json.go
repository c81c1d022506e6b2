package ecx

import "encoding/json"

// MarshalJSON writes null for the errors, limits and p-values of a result with [NoSE], since JSON has no NaN.
func (r Result) MarshalJSON() ([]byte, error) {
	type plain Result // which lacks this method
	if r.SEMethod != NoSE {
		return json.Marshal(plain(r))
	}

	// A field of the outer struct takes the place of the result's own.
	type entry struct {
		Term     string    `json:"term,omitempty"`
		Estimate float64   `json:"estimate"`
		SE       *struct{} `json:"se"`
		Lower    *struct{} `json:"lower"`
		Upper    *struct{} `json:"upper"`
		P        *struct{} `json:"p"`
		DF       float64   `json:"df"`
	}
	withNulls := struct {
		plain
		entry
		BMeanSE *struct{} `json:"b_mean_se"`
		Theta   []entry   `json:"theta,omitempty"`
	}{plain: plain(r), entry: entry{Estimate: r.Estimate}}

	for _, c := range r.Theta {
		withNulls.Theta = append(withNulls.Theta, entry{Term: c.Term, Estimate: c.Estimate})
	}
	return json.Marshal(withNulls)
}
