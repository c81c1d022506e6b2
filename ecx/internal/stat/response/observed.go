package response

import (
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Observed is an outcome that is known for every row, and is analysed as it stands.
type Observed []float64

// Supply implements [Response].
func (y Observed) Supply(s *sample.Sample, work *sample.Workspace) error {
	s.Y = s.FromStudy(y, work)
	return nil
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

func (r shifted) Supply(s *sample.Sample, work *sample.Workspace) error {
	if err := r.response.Supply(s, work); err != nil {
		return err
	}
	s.Y = work.Sum(s.Y, s.FromStudy(r.shift, work))
	return nil
}

func (r shifted) Subset(rows []int) Response {
	return shifted{response: r.response.Subset(rows), shift: vec.Gather(r.shift, rows)}
}
