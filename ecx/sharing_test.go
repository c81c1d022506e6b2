package ecx_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// The analyses of one call share their fits and resamples. The expected value of each is what it gives alone.
func TestAnAnalysisDoesNotDependOnItsNeighbours(t *testing.T) {
	byAge := func(slope float64) ecx.Bias {
		return ecx.KnownBiasFunc(func(r frame.Row) float64 { return slope * r.Float("age") })
	}
	var analyses []ecx.Options
	for _, bias := range []ecx.Bias{
		ecx.ConstantBias(), ecx.LinearBias("age"), ecx.KnownBias(0.01), ecx.KnownBias(0.02),
		byAge(0.0001), byAge(0.0002), ecx.BoundedBias(0.02),
	} {
		analyses = append(analyses, ecx.Options{Bias: bias, Fit: ecx.FWL, SE: ecx.Bootstrap, Replicates: 100})
	}

	study := pbc().study()
	together, errs := study.EstimateEach(t.Context(), analyses...)
	for i, options := range analyses {
		if errs[i] != nil {
			t.Fatal(errs[i])
		}
		if alone := kit.Must(study.Estimate(options)); alone.Interval != together[i].Interval {
			t.Errorf("%s is %+v alone, and %+v beside the others", options.Bias, alone.Interval, together[i].Interval)
		}
	}
}
