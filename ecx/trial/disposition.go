package trial

// A Group is the patients whom one column of the disposition or of the baseline table describes.
type Group struct {
	// Name is the label of an arm or a source, or else its value.
	Name string    `json:"name"`
	Kind GroupKind `json:"kind"`
}

// A GroupKind says what a [Group] is.
type GroupKind string

// The kinds of group. The whole trial is the sum of its arms, and no other two groups share a patient.
const (
	TrialArm       GroupKind = "arm"
	WholeTrial     GroupKind = "trial"
	ExternalSource GroupKind = "external"
	NoSource       GroupKind = "other"
)

// A Disposition follows every patient in the files into each analysis, or out of it.
type Disposition struct {
	Groups []Group `json:"groups"`

	// Steps lead from the files to the patients whom the baseline table describes.
	Steps []Tally `json:"steps"`

	// Analyses go on from the last of those steps. An analysis with doses is one, so its controls count once.
	Analyses []AnalysisSteps `json:"analyses"`
}

// AnalysisSteps are those that end with the patients whom one analysis used.
type AnalysisSteps struct {
	Name  string  `json:"name"`
	Steps []Tally `json:"steps"`
}

// A Tally counts the patients who have come so far, or those who were left out for one reason.
// The patients who remain are those of the last such tally, less all who were left out since,
// and with any who were added.
type Tally struct {
	What    string `json:"what"`
	LeftOut bool   `json:"left_out"`

	// Added is set for patients who were left out earlier, and whom one analysis takes back.
	Added bool `json:"added,omitempty"`

	// N has a count for each of the disposition's groups.
	N []int `json:"n"`
}
