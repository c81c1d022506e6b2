package bridge

// Pilots is what ecx lends for the design of a trial.
type Pilots[Study any] interface {
	Recorded(Study) Recorded
}

// Recorded is what a study has of each analysed patient, in its frame's order, before any outcome is completed.
// A field is nil if the study has no such thing.
type Recorded struct {
	// Visits has the outcome at each visit, which is NaN if it was missed or set aside.
	// At is the place of the analysed one.
	Visits     [][]float64
	VisitNames []string
	At         int

	Counts, Exposure []float64

	// Strata are numbered from 0, and mean nothing outside the trial.
	Strata []int
}
