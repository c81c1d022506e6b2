package diagnose

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Yardstick is a trial-only analysis, against which the gain from external controls is measured.
// Its variance is fromControls + fromRest, and only the first falls as controls are added.
type Yardstick struct {
	controls, fromControls, fromRest float64
}

// NewYardstick splits the variance of a trial-only analysis.
func NewYardstick(s *sample.Sample, trialOnly *infer.Analysis) Yardstick {
	var fromControls float64
	infer.WithCorrection(s, trialOnly.Estimate.Models, trialOnly.SE, func(c *infer.Correction) {
		all := c.Quantity(0, trialOnly.Estimate.ContrastInfluence(), sample.Heap)

		// The controls' outcomes alone: neither the treated rows, nor anyone's covariates.
		ofControls := design.Quantity{Total: design.Of(s).Apart(all.FromResidual), DerivativeInY: all.DerivativeInY}
		clear(s.Rows(sample.Treated).Of(ofControls.Total))
		clear(s.Rows(sample.Treated).Of(ofControls.DerivativeInY))
		fromControls = c.Covariance(ofControls, ofControls)
	})

	se := trialOnly.Effect.SE
	return Yardstick{controls: float64(s.Sizes.Control), fromControls: fromControls, fromRest: se*se - fromControls}
}

// ExtraControls is the number of controls that the trial would have to gain to be as precise as
// another analysis. With n controls now, that is the k which solves
//
//	fromControls × n / (n + k) + fromRest = SE²
//
// matched is false if no number would do.
func (y Yardstick) ExtraControls(other *infer.Analysis, level float64) (extra float64, matched bool) {
	// A bounded interval is longer than its standard error implies, by its allowance for bias.
	se := other.Effect.SE
	if bound := other.Bound; bound != nil {
		se += (bound.BiasAbove + bound.BiasBelow) / (2 * infer.Quantile((1+level)/2, other.Effect.DF))
	}

	leftForControls := se*se - y.fromRest
	if !(leftForControls > 0) {
		return 0, false
	}
	return y.controls*y.fromControls/leftForControls - y.controls, true
}

// PlainSE is the large-sample standard error of the contrast of the two arms' means.
func PlainSE(s *sample.Sample, scale family.Scale) float64 {
	variance := 0.0
	for _, arm := range []sample.Group{sample.Treated, sample.TrialControls} {
		y := s.Rows(arm).Of(s.Y)
		mean, ofOne := stat.PopMeanVariance(y, nil)
		variance += math.Pow(scale.Slope(mean), 2) * ofOne / float64(len(y))
	}
	return math.Sqrt(variance)
}
