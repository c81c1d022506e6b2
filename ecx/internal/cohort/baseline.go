package cohort

import (
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

// A Baseline is a plan's patients as they can be seen before any outcome or arm is known.
type Baseline struct {
	// Patients are those who meet the rules on their baseline, and Everyone is all who are in the files.
	Patients
	Everyone Patients

	// Columns names those that were needed, and those of the rules that were applied.
	Columns []string

	// Later lists the rules that are left for the analysis. Unknown are those of them whose column is in no file, and
	// Unlocked those whose column is not plainly of an outcome, an arm or a visit, as a per-protocol flag is not.
	Later, Unknown, Unlocked []string

	// Awaited lists the joined files that do not exist yet.
	Awaited []string

	// ExternalFiles has what the source's column calls each, if there are several.
	ExternalFiles []string

	// Outcomes and Arms list the hidden columns that the files have. Header lists all their columns.
	Outcomes, Arms, Header []string

	Uses
	Findings []ecx.Finding
}

// Uses are what a lock must know besides the patients' values. Columns and lists have a row for each of Everyone.
type Uses struct {
	// Numbers has the covariates' columns that enter as numbers, and have more than two.
	Numbers []*frame.Column

	// Verdicts has each patient's level under "subgroup RULE", from 1, and whether they meet a held rule that is on
	// a joined file under "rule RULE".
	Verdicts map[string][]string

	// Held lists the rules that are left for the analysis, but whose columns or verdicts are here all the same.
	Held []string

	// Conflicts has a sentence for each way in which the rows that would be analysed differ from the baseline.
	Conflicts []string
}

// Patients have a row each.
type Patients struct {
	// Data has the ids in column ID, the source in column Source unless all are in the trial, and the baseline columns.
	Data       *frame.Frame
	ID, Source string

	// Standing has that of each row.
	Standing []Standing
}

// A Standing says whether a patient is in the trial.
type Standing uint8

// The standings. A patient is in neither group if their source is missing, or is not among those that were named.
const (
	InNeither Standing = iota
	InTrial
	IsExternal
)

// A Blinding says what a baseline is to keep, and what it must not see.
type Blinding[Plan any] struct {
	Needs []Need

	// Analyses are those whose outcomes and arms are hidden, besides the plan's own.
	Analyses []Plan

	// Rules are those of the other analyses. The columns of any that are on the baseline are kept.
	Rules []string

	// Later lists rules that are left for the analysis, whatever the files now hold.
	Later []string

	// ByRow takes each row for a patient, and so needs no ids. It is not for files that are joined or listed by them.
	ByRow bool

	// ForLock asks for a baseline's [Uses], in an analysis that has these Subgroups.
	ForLock   bool
	Subgroups []string
}

// A Need asks for the columns behind a name, a covariate such as log(x), or a rule such as age>=18.
type Need struct {
	Text string

	// Key says who asks. An optional need is passed over if the files have no baseline value for it.
	Key      string
	Optional bool
}

// A NeedError says why a need cannot be met.
type NeedError struct {
	Need
	Err error
}

func (e *NeedError) Error() string { return e.Key + ": " + e.Err.Error() }

func (e *NeedError) Unwrap() error { return e.Err }
