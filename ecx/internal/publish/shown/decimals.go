package shown

import (
	"cmp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// Decimals are those with which tables show one analysis.
type Decimals struct {
	// Effect is for the estimate and its limits, and Mean for the arms' own means or risks.
	Effect, Mean int

	// Ratio is for a hazard ratio and its chi-squared, whatever the analysis's own scale.
	Ratio int

	P, Percent int
}

// Chance is for a risk over time or a propensity score, which is as precise as a percentage.
func (d Decimals) Chance() int { return d.Percent + 2 }

// DecimalsOf gives those that the plan states for one of the results, or else the defaults. The doses of an analysis
// share theirs. With nil it gives those that are not of any one analysis.
func DecimalsOf(r *trial.Results, of *trial.Result) Decimals {
	const ofRatio, ofRisk, ofP, ofPercent = 2, 3, 3, 1

	report := r.Plan.Report
	d := Decimals{
		Effect: ofRisk, Mean: ofRisk, Ratio: ofRatio,
		P: *cmp.Or(report.PDecimals, new(ofP)), Percent: *cmp.Or(report.PercentDecimals, new(ofPercent)),
	}
	if of == nil || of.Analysis == nil || of.Primary == nil {
		return d
	}

	isRatio := of.Primary.Scale != ecx.Difference
	if outcome := naming.OutcomeOf(of.Data); !outcome.IsRisk() || outcome.Summarize != nil {
		d.Mean = decimalsOfMeans(r, of)
	}
	if d.Effect = d.Mean; isRatio {
		d.Effect = ofRatio
	}

	stated := report.EstimateDecimals
	isIt := func(a trial.Analysis) bool { return a.Name == of.AnalysisName() }
	if k := slices.IndexFunc(r.Plan.Analyses, isIt); k >= 0 {
		stated = cmp.Or(r.Plan.Analyses[k].EstimateDecimals, stated)
	}
	switch {
	case stated != nil && isRatio:
		d.Effect, d.Ratio = *stated, *stated
	case stated != nil:
		d.Effect, d.Mean = *stated, *stated
	}
	return d
}

// decimalsOfMeans shows the least standard error of an analysis's doses to two significant digits,
// and is at least 1, as the mean of whole numbers has.
func decimalsOfMeans(r *trial.Results, of *trial.Result) int {
	var errors []float64
	for _, dose := range r.Analyses {
		if dose.Analysis == nil || dose.AnalysisName() != of.AnalysisName() {
			continue
		}

		// That of a ratio is of its logarithm, and so is relative to the means.
		se := dose.Primary.SE
		if dose.Primary.Scale != ecx.Difference {
			se *= dose.Primary.ControlMean
		}
		errors = append(errors, se)
	}
	return min(max(say.Decimals(errors...), 1), say.MostDecimals)
}
