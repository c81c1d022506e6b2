package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// SweepMissing runs an estimator with one group's missing outcomes shifted by each value, in increasing order.
//
// With no values, a risk goes from −1 to 1, which makes every missing outcome a non-event and
// an event. Another outcome goes two standard deviations each way, or four if that finds a tipping point.
func SweepMissing(
	fits *nuisance.Fitter, r response.Shiftable, g sample.Group, m infer.Method, plan *infer.Plan, values []float64,
) (*Sweep, error) {
	effectAt := func(shift float64) (infer.Interval, error) {
		s := fits.Sample.WithOutcome(nil)
		s.Resupply = r.Shifted(g, shift).Supply
		if err := s.Resupply(s, sample.Heap); err != nil {
			return infer.Interval{}, err
		}
		a, err := m.Analyse(fits.For(s), plan)
		if err != nil {
			return infer.Interval{}, err
		}
		return a.Effect, nil
	}

	const steps = 10
	switch {
	case len(values) > 0:
		return sweep(values, effectAt, plan)
	case fits.Sample.Family.IsRisk():
		return sweep(search.Grid(-1, 1, steps), effectAt, plan)
	}

	sd := stat.StdDev(slices.DeleteFunc(slices.Clone(fits.Sample.Completion.Recorded), math.IsNaN), nil)
	near, err := sweep(search.Grid(-2*sd, 2*sd, steps), effectAt, plan)
	if err != nil || near.Tipping != nil {
		return near, err
	}
	if far, err := sweep(search.Grid(-4*sd, 4*sd, steps), effectAt, plan); err == nil && far.Tipping != nil {
		return far, nil
	}
	return near, nil
}
