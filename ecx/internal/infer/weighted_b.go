package infer

import (
	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// UncertaintyOfWeightedB treats the weighted b as the trial's controls against the external ones.
// If it is corrected, an external row's leverage in their weighted mean counts too.
func UncertaintyOfWeightedB(s *sample.Sample, b *estimator.WeightedB, method SEMethod) Uncertainty {
	var u Uncertainty
	sample.WithWorkspace(func(work *sample.Workspace) {
		c := newCorrection(s, b.Models, method, work)
		if c.on {
			external := s.Rows(sample.ExternalControls)
			for i := external.Start; i < external.End; i++ {
				c.oneMinusLeverage[i] *= 1 - b.Share(i)
			}
		}

		rows := c.RowErrors(b.Influence, work)
		u = c.allowForSkew(c.Uncertainty(rows), rows, sample.TrialControls, sample.ExternalControls, nil)
	})
	return u
}
