package trial

// Characteristics are the baseline table. It describes the trial's patients and the selected external ones,
// each once, whether or not an analysis could use them.
type Characteristics struct {
	Groups []Group `json:"groups"`

	// N counts each group's patients.
	N []int `json:"n"`

	Columns []Characteristic `json:"columns"`
}

// A Characteristic describes one column. Each of its lists of numbers has an item for each group.
type Characteristic struct {
	Column string `json:"column"`
	Label  string `json:"label,omitempty"`
	Units  string `json:"units,omitempty"`

	// Analysis is set if the values are one analysis's own, as a baseline score is.
	Analysis string `json:"analysis,omitempty"`

	// TrialOnly says that it is a covariate of the trial alone, so that no external control is counted.
	TrialOnly bool `json:"trial_only,omitempty"`

	// N counts the patients who have a value, and Missing the others.
	N       []int `json:"n"`
	Missing []int `json:"missing"`

	// Numbers is set for a column of numbers, and Categories for any other.
	Numbers    []Description `json:"numbers,omitempty"`
	Categories []Category    `json:"categories,omitempty"`

	// IsDate says that the numbers are dates, in days from the start of 1970.
	IsDate bool `json:"is_date,omitempty"`

	// Decimals are those with which tables show its numbers.
	Decimals DescriptionDecimals `json:"-"`
}

// A Description is of one group's numbers. All are nil if it has none, and the SD is if it has one.
type Description struct {
	Mean   *float64 `json:"mean"`
	SD     *float64 `json:"sd"`
	Median *float64 `json:"median"`
	Min    *float64 `json:"min"`
	Max    *float64 `json:"max"`
}

// DescriptionDecimals are those of the mean and the median, of the SD, and of the least and greatest values.
type DescriptionDecimals struct{ Mean, SD, Range int }

// A Category is one value of a column.
type Category struct {
	Level string `json:"level"`
	Label string `json:"label,omitempty"`
	N     []int  `json:"n"`

	// Percent is of the group's patients who have a value, and is nil if none has.
	Percent []*float64 `json:"percent"`
}
