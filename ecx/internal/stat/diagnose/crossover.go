package diagnose

import (
	"errors"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// TestSteadyB tests that b is the same at the visits up to a crossover, of which there must be at least two.
//
// The Wald statistic W is that of b's q changes from one visit to the next. With the corrected variance it is
// taken as Hotelling's T², whose ν is the harmonic mean of their degrees of freedom.
func TestSteadyB(fits *nuisance.Fitter, plan *infer.Plan) (FTest, error) {
	bs, err := estimator.BsUpToCrossover(fits, &plan.Plan)
	if err != nil {
		return FTest{}, err
	}

	var w wald
	last := bs[len(bs)-1]
	infer.WithCorrection(last.Sample, last.Models, plan.SE.Analytic(), func(c *infer.Correction) {
		var changes []design.Quantity
		for j := 1; j < len(bs); j++ {
			weights := make([]float64, len(bs))
			weights[j-1], weights[j] = -1, 1
			change, influence := bs.Sum(weights)

			// The derivatives in the two visits' outcomes cancel, and those in either stand for the change's.
			q := c.Quantity(change, influence, sample.Heap)
			q.DerivativeInY = c.Quantity(0, bs[j].Influence(1, -1), sample.Heap).DerivativeInY
			changes = append(changes, q)
		}
		w, err = newWald(c, changes)
	})

	nu := 1 / w.meanInverseDF
	switch {
	case err != nil || nu < float64(w.q):
		return FTest{}, errors.New("too few of the trial's controls were seen, or their outcomes do not change")
	case w.meanInverseDF == 0:
		return w.chiSquared(), nil
	}
	return w.byHotelling(nu), nil
}
