package ecx

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
)

// Visits describes an outcome that is measured several times. A patient who drops out stays in the study,
// and their later outcomes are taken to be missing at random given the group, the covariates and the earlier outcomes.
type Visits struct {
	// Column names the visit in a long frame, which has a row for each patient and visit. A missed visit
	// needs no row. The outcome is then Columns.Outcome, and Columns.ID tells the patients apart.
	Column string
	// Outcomes is given in place of those for a wide frame. It has the column of each visit, in order.
	Outcomes []string

	// At is the visit whose outcome is analysed. It defaults to the last.
	At string
	// Baseline is a visit before treatment. Its outcome becomes a covariate, and is not among the visits.
	// With Change, the outcome at each visit is its difference from that one.
	Baseline string
	Change   bool

	// Intercurrent has a row for each patient with an intercurrent event: their id, and the first visit that it
	// affects. Their outcomes from that visit on are set aside.
	Intercurrent *frame.Frame

	// Crossover is the last visit before the trial's controls take the treatment, in an open-label extension.
	Crossover string
}

func (v Visits) isGiven() bool { return v.Column != "" || len(v.Outcomes) > 0 }

func (v Visits) clone() Visits {
	v.Outcomes = slices.Clone(v.Outcomes)
	return v
}

func (v Visits) toPrepare() prepare.Visits { return prepare.Visits(v) }
