package prepare

import "github.com/ecxstats/go-ecx/ecx/frame"

// Visits say how to read an outcome that is measured several times. See ecx.Visits, from which they come.
type Visits struct {
	Column       string
	Outcomes     []string
	At           string
	Baseline     string
	Change       bool
	Intercurrent *frame.Frame
	Crossover    string
}

// A Schedule is a study's visits, in order.
type Schedule struct {
	Names []string
	// Outcomes has a column for each visit, in the selection's frame, which has one row for each patient.
	// A value is missing if the visit was missed or was set aside.
	Outcomes []*frame.Column
	// At is the place of the analysed visit, whose column is the selection's Outcome.
	// Crossover is that of the last visit before the controls cross over, or -1 if they never do.
	At, Crossover int
}
