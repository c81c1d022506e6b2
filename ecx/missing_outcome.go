package ecx

// A MissingOutcomePolicy says what a study does about patients whose outcome is missing.
type MissingOutcomePolicy string

// The policies for missing outcomes.
const (
	// DropOutcomes leaves them to [Columns.Missing], which drops or refuses them.
	DropOutcomes MissingOutcomePolicy = "drop"
	// WeightOutcomes keeps them, and takes outcomes to be missing at random given the group and
	// the covariates. [Study.MissingSensitivity] shows what happens if they are not.
	WeightOutcomes MissingOutcomePolicy = "weight"
)

// MissingSensitivity shows how the estimate depends on the missing outcomes being like the observed ones.
type MissingSensitivity struct {
	Estimator string   `json:"estimator"`
	Estimand  Estimand `json:"estimand"`
	Scale     Scale    `json:"scale"`
	Level     float64  `json:"level"`
	// Null and Alternative are those of the options, with their defaults.
	Null        float64     `json:"null"`
	Alternative Alternative `json:"alternative"`
	// Groups has each group with missing outcomes. While one is shifted, the others' stay missing at random.
	Groups []MissingShifts `json:"groups"`

	Study    *Study   `json:"-"`
	Warnings []string `json:"warnings"`
}

// MissingShifts are the estimates if one group's missing outcomes differ from those of like patients in that group.
type MissingShifts struct {
	// Group is "treated", "trial controls" or "external controls", and Missing counts its missing outcomes.
	Group   string `json:"group"`
	Missing int    `json:"missing"`
	// Points are in increasing order of shift.
	Points []ShiftPoint `json:"points"`
	// Tipping lists the shifts within that range at which a tested limit equals Null, the smallest first.
	Tipping []TippingShift `json:"tipping"`
}

// A ShiftPoint is the effect if the missing outcomes are higher by Shift, on average, than those
// of like patients. For a binary outcome it is added to each patient's risk, which stays within 0 to 1.
type ShiftPoint struct {
	Shift float64 `json:"shift"`
	Interval
}

// A TippingShift is a shift at which the conclusion changes.
type TippingShift struct {
	Shift float64 `json:"shift"`
	// Limit is "lower" or "upper": the end of the interval that meets the null value.
	Limit string `json:"limit"`
}
