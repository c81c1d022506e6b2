package estimator

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A varianceRatio is r: the variance of Y given X in trial controls, over that in external controls.
type varianceRatio struct {
	value     float64
	estimated bool
	// trial and external are the mean squared residuals, if it was estimated as their ratio.
	trial, external float64
}

// estimateVarianceRatio needs the controls to have been fitted.
func (a *augmentedSum) estimateVarianceRatio() (varianceRatio, error) {
	w := a.sample.Weights()
	meanSquare := func(g sample.Group) float64 {
		rows, sum := a.sample.Rows(g), 0.0
		for i := rows.Start; i < rows.End; i++ {
			residual := a.controlResidual(i)
			sum += w[i] * residual * residual
		}
		return sum / floats.Sum(rows.Of(w))
	}

	trial, external := meanSquare(sample.TrialControls), meanSquare(sample.ExternalControls)
	r := trial / external
	if !(r > 1e-12 && r < 1e12) {
		return varianceRatio{}, errors.New("one control group has no residual variance, so the variance ratio " +
			"cannot be estimated; give it, or leave it unset")
	}
	return varianceRatio{value: r, estimated: true, trial: trial, external: external}, nil
}

// throughVarianceRatio adds the influence of estimating r, and adds to d how r
// depends on the control models. A group's mean square s² has the influence
// (R² − s²) / n, and r = s²_trial / s²_external has the derivatives ± r / s².
func (a *augmentedSum) throughVarianceRatio(influence *nuisance.Influence, d *sumDerivatives) {
	through := func(g sample.Group, meanSquare, sign float64, dMu []float64) {
		rows := a.sample.Rows(g)
		dSquare := sign * d.ratio * a.ratio.value / (meanSquare * float64(rows.Len()))

		for i := rows.Start; i < rows.End; i++ {
			residual := a.controlResidual(i)
			influence.FromDesign[i] += dSquare * (residual*residual - meanSquare)
			dMu[i] -= 2 * dSquare * residual
		}
	}

	through(sample.TrialControls, a.ratio.trial, +1, d.mu10)
	through(sample.ExternalControls, a.ratio.external, -1, d.mu00)
}
