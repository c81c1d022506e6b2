package ecx

import (
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// fittedValues are what a result keeps of its models, for every row of the study's sample.
type fittedValues struct {
	// y is the outcome that the estimator analysed.
	y     []float64
	means estimator.FittedValues
	// u and v are the FWL residuals, or nil.
	u, v []float64
}

func newFittedValues(s *sample.Sample, est *estimator.Estimate) fittedValues {
	fitted := fittedValues{y: s.Y, means: est.Fitted}
	if theta := est.Models.Theta; theta != nil && theta.FWL != nil {
		fitted.u = theta.FWL.U
		if len(theta.FWL.V) == 1 {
			fitted.v = theta.FWL.V[0]
		}
	}
	return fitted
}

// Fitted returns what was fitted for each analysed row, in the frame's order:
//
//	row           the row's place in the study's frame, from 1
//	z, a, y       source, arm and outcome, completed if it can be censored or missing
//	e_z, e_a      the probabilities of being in the trial, and treated within it
//	mu11          the mean outcome under treatment
//	mu10, mu00    the mean outcome of trial controls and of external controls
//	b             mu10 − mu00
//	u, v          the FWL residuals, missing for the treated
//
// Patients who have no row at the visit that a filter chose come last, numbered on from the frame's last row.
// Columns that the estimator does not have are left out; u and v need [FWL]. The
// ATT of a single-arm trial needs no model of the treated, and its mu11 is their mean.
//
// With several sources, an external row's mu00 is that of its own source, and a trial
// row's is the mean of the sources', weighted by their sizes. There is then no one v.
func (r *Result) Fitted() (*frame.Frame, error) {
	if err := r.Study.checkMade(); err != nil {
		return nil, err
	}
	s, means := r.Study.sample, r.fitted.means

	rows := make([]float64, s.N)
	for i, row := range r.Study.frameRows {
		rows[i] = float64(row + 1)
	}
	var b []float64
	if means.Mu00 != nil {
		b = sample.Heap.Difference(means.Mu10, means.Mu00)
	}

	order := r.Study.frameOrder()
	var columns []*frame.Column
	for _, column := range []struct {
		name   string
		values []float64
	}{
		{"row", rows}, {"z", s.Z}, {"a", s.A}, {"y", r.fitted.y}, {"e_z", means.EZ}, {"e_a", means.EA},
		{"mu11", means.Mu11}, {"mu10", means.Mu10}, {"mu00", means.Mu00}, {"b", b},
		{"u", forControlsOnly(s, r.fitted.u)}, {"v", forControlsOnly(s, r.fitted.v)},
	} {
		if column.values != nil {
			columns = append(columns, frame.Numbers(column.name, vec.Gather(column.values, order)))
		}
	}
	return frame.New(columns...)
}

// forControlsOnly is a copy of the values, if there are any, that is missing for the treated.
func forControlsOnly(s *sample.Sample, values []float64) []float64 {
	if values == nil {
		return nil
	}
	values = slices.Clone(values)
	vec.Fill(s.Rows(sample.Treated).Of(values), math.NaN())
	return values
}
