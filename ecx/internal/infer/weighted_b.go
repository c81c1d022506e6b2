package infer

import (
	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// UncertaintyOfWeightedB treats the weighted b as the trial's controls against the external ones.
// If it is corrected, an external row's leverage in their weighted mean counts too.
func UncertaintyOfWeightedB(s *sample.Sample, b *estimator.WeightedB, method SEMethod) Uncertainty {
	var uncertainty Uncertainty
	withWeightedB(s, b, method, func(u Uncertainty, _ RowErrors) { uncertainty = u })
	return uncertainty
}

// withWeightedB calls use with that uncertainty, and with row errors that last until it returns.
func withWeightedB(s *sample.Sample, b *estimator.WeightedB, method SEMethod, use func(Uncertainty, RowErrors)) {
	sample.WithWorkspace(func(work *sample.Workspace) {
		c := newCorrection(s, b.Models, method, work)
		if c.on {
			for i := b.External.Rows.Start; i < b.External.Rows.End; i++ {
				c.oneMinusLeverage[i] *= 1 - b.Share(i)
			}
		}

		rows := c.RowErrors(b.Influence, work)
		use(c.allowForSkew(c.Uncertainty(rows), rows, sample.TrialControls, sample.ExternalControls, nil), rows)
	})
}
