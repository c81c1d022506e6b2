// Package response supplies the outcome that the estimators analyse.
//
// An outcome that is observed is analysed as it stands. One that has to be
// worked out from the data is a [Response] too, and the estimators cannot tell
// the difference: each bootstrap replicate and permutation asks for it afresh.
package response

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// A Response holds what was recorded of the outcome, for each row of a study's sample.
type Response interface {
	// Outcomes gives Y for each row of s, which is that sample or one drawn from it.
	// Any model that this takes is fitted to the rows and weights of s.
	Outcomes(s *sample.Sample, work *sample.Workspace) ([]float64, error)
	// Subset is the response of a new study that is made of the given rows.
	Subset(rows []int) Response
}

// A Reading is a study's outcome, checked and encoded.
type Reading struct {
	Response Response
	// Recorded has one number for each row, against which the covariates are checked.
	Recorded []float64
	// Binary says that the outcome is an event, so that its means are risks.
	Binary bool
}

// A kind is one sort of response.
type kind struct {
	// applies reports whether the selection's outcome is of this kind.
	applies func(*prepare.Selection) bool
	// read checks the outcome, and describes it in the selection's record.
	read func(*prepare.Selection) (Reading, error)
}

// kinds is the table of responses. The first row that applies is used, and the last always does.
var kinds = []kind{
	{applies: isBinary, read: readBinary},
	{applies: always, read: readContinuous},
}

func always(*prepare.Selection) bool { return true }

// Read finds the kind of the selection's outcome, and reads it.
func Read(selection *prepare.Selection) (Reading, error) {
	first := slices.IndexFunc(kinds, func(k kind) bool { return k.applies(selection) })
	return kinds[first].read(selection)
}

// Supply gives a newly made sample its outcomes.
func Supply(r Response, s *sample.Sample, work *sample.Workspace) error {
	y, err := r.Outcomes(s, work)
	s.Y = y
	return err
}
