package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// Observed is an outcome that is known for every row, and is analysed as it stands.
type Observed []float64

// Outcomes implements [Response].
func (y Observed) Outcomes(s *sample.Sample, work *sample.Workspace) ([]float64, error) {
	return s.FromStudy(y, work), nil
}

// Subset implements [Response].
func (y Observed) Subset(rows []int) Response { return Observed(vec.Gather(y, rows)) }

// WithoutEffect is the response under Fisher's sharp null hypothesis, that treatment adds
// exactly effect to everyone's outcome. It is what each patient would have had as a control:
//
//	Y − effect × A
//
// A is the arm in the study's own sample, whichever arm a permutation gives the patient.
func WithoutEffect(r Response, study *sample.Sample, effect float64) Response {
	if effect == 0 {
		return r
	}
	return shifted{response: r, shift: sample.Heap.Scaled(-effect, study.A)}
}

// A shifted response adds a known amount to each row's outcome.
type shifted struct {
	response Response
	shift    []float64
}

func (r shifted) Outcomes(s *sample.Sample, work *sample.Workspace) ([]float64, error) {
	y, err := r.response.Outcomes(s, work)
	if err != nil {
		return nil, err
	}
	return work.Sum(y, s.FromStudy(r.shift, work)), nil
}

func (r shifted) Subset(rows []int) Response {
	return shifted{response: r.response.Subset(rows), shift: vec.Gather(r.shift, rows)}
}
