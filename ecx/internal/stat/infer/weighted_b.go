package infer

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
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
	sample.WithWorkspace(func(work *sample.Workspace) { use(weightedBErrors(s, b, method, work)) })
}

// weightedBErrors gives both, with row errors that last as long as the workspace does.
func weightedBErrors(
	s *sample.Sample, b *estimator.WeightedB, method SEMethod, work *sample.Workspace,
) (Uncertainty, RowErrors) {
	c := newCorrection(s, b.Models, method, work)
	if c.on {
		for k, leverage := range b.Leverage() {
			c.oneMinusLeverage[b.External.Rows.Start+k] *= 1 - leverage
		}
	}

	of := c.contrastOf(b.InTrial, b.InSource, b.Influence, estimator.Difference, work)
	return c.uncertaintyOfContrast(of, c.differenceLink(), sample.TrialControls, sample.ExternalControls), of.errors
}

// SourceBs are the weighted b's of a sample's sources, with their errors.
type SourceBs struct {
	Values        []float64
	Uncertainties []Uncertainty
	Errors        []RowErrors
	// InTrial is the mean that every b starts from: that of the trial's controls.
	InTrial float64
	// Models are those of the outcome, which all the sources share.
	Models estimator.Models
}

// NewSourceBs are by formula, whatever the plan's method. Their errors last as long as the workspace does.
func NewSourceBs(fits *nuisance.Fitter, plan *Plan, work *sample.Workspace) (*SourceBs, error) {
	fitted, err := estimator.FitWeightedBs(fits, &plan.Plan)
	if err != nil {
		return nil, err
	}

	bs := &SourceBs{InTrial: fitted[0].InTrial, Models: fitted[0].Models}
	for _, b := range fitted {
		u, rows := weightedBErrors(fits.Sample, b, plan.SE.Analytic(), work)
		if err := CheckInterval(Interval{SE: u.SE}, estimator.Difference, fits.Sample); err != nil {
			return nil, err
		}
		bs.Values, bs.Uncertainties = append(bs.Values, b.Value), append(bs.Uncertainties, u)
		bs.Errors = append(bs.Errors, rows)
	}
	return bs, nil
}

// Intervals has each source's, with the two-sided test that its b is 0.
func (bs *SourceBs) Intervals(level float64) []Interval {
	intervals := make([]Interval, len(bs.Values))
	for k, b := range bs.Values {
		intervals[k] = bs.Uncertainties[k].Interval(b, level)
	}
	return intervals
}
