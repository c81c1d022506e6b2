package infer

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// centred is a response with a model in it: the observed outcome, less its mean
// in the sample at hand. It fails if that mean is above a limit.
type centred struct {
	response.Observed
	limit float64
}

var errTooHigh = errors.New("the mean is too high")

func (c centred) Supply(s *sample.Sample, work *sample.Workspace) error {
	y := work.Copy(s.FromStudy(c.Observed, work))
	mean := stat.Mean(y, s.Weights())
	if mean > c.limit {
		return errTooHigh
	}
	floats.AddConst(-mean, y)
	s.Y = y
	return nil
}

// If the response is refitted to each resample, every one has the mean 0. The
// synthetic outcomes are 1 to 30, so about half the resamples have a mean above 15.5.
func TestEachReplicateRefitsTheResponse(t *testing.T) {
	s := sample.New(sample.Sizes{Treated: 10, Control: 10, External: 10}, nil, nil, &family.Continuous)
	outcome := centred{Observed: floats.Span(make([]float64, 30), 1, 30), limit: 15.5}
	if err := outcome.Supply(s, sample.Heap); err != nil {
		t.Fatal(err)
	}
	mean := func(fits *nuisance.Fitter) (float64, error) {
		return stat.Mean(fits.Sample.Y, fits.Sample.Weights()), nil
	}

	for _, scheme := range []resampling{{seed: 1}, {seed: 1, fractional: true}} {
		bootstrap := replication{count: 400, draw: scheme.from(s), response: outcome}
		means := kit.Must(replicate(t.Context(), bootstrap, mean))[0]
		kit.Near(t, "the sum of the means' sizes", floats.Norm(means.values, 1), 0, 1e-9)

		failures := means.failures()
		kit.Between(t, "failed replicates", float64(failures.Count), 160, 240)
		if !errors.Is(failures.First, errTooHigh) {
			t.Errorf("the first failure is %v", failures.First)
		}
	}
}
