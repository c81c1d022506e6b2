package ecx_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// syntheticTimes makes data as docs/bench/censored.R does: three covariates, a
// five-year horizon in days, and about a third censored before it.
func syntheticTimes(rows int, daily bool) (*frame.Frame, ecx.Columns) {
	const horizon = 1826
	rng := rand.New(rand.NewPCG(1, 1))
	names := []string{"z", "a", "time", "status", "x1", "x2", "x3"}
	values := make([][]float64, len(names))

	for range rows {
		x1, x2, x3 := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		z := vec.Indicator(rng.Float64() < glm.Expit(0.4*x1))
		a := z * float64(rng.IntN(2))

		event := horizon * rng.ExpFloat64() / (0.5 * math.Exp(0.5*x1+0.3*x2-0.3*a))
		censoring := horizon * rng.ExpFloat64() / (0.55 * math.Exp(0.3*x3))
		time := min(event, censoring, 2*horizon)
		if daily {
			time = math.Ceil(time)
		}
		for j, v := range []float64{z, a, time, vec.Indicator(event <= min(censoring, 2*horizon)), x1, x2, x3} {
			values[j] = append(values[j], v)
		}
	}

	var columns []*frame.Column
	for j, name := range names {
		columns = append(columns, frame.Numbers(name, values[j]))
	}
	return kit.Must(frame.New(columns...)), ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Covariates: names[4:],
		TimeToEvent: ecx.TimeToEvent{Time: "time", Event: ecx.Level("status"), Horizon: horizon},
	}
}

// BenchmarkCensored starts from the frame, since making the study fits the Cox
// models and completes the outcome. Run one case once to read its peak memory.
func BenchmarkCensored(b *testing.B) {
	for _, c := range []struct {
		name          string
		rows          int
		daily, curves bool
		summary       ecx.TimeSummary
	}{
		{name: "3000", rows: 3000},
		{name: "100000-daily", rows: 100_000, daily: true},
		{name: "100000-daily-hazard", rows: 100_000, daily: true, summary: ecx.AverageHazard},
		{name: "100000-daily-curves", rows: 100_000, daily: true, curves: true},
		{name: "10000-untied", rows: 10_000},
		{name: "100000-untied", rows: 100_000},
		{name: "1000000-untied", rows: 1_000_000},
	} {
		b.Run(c.name, func(b *testing.B) {
			data, columns := syntheticTimes(c.rows, c.daily)
			columns.TimeToEvent.Summary = c.summary
			for b.Loop() {
				study := kit.Must(ecx.NewStudy(data, columns))
				kit.Must(study.Estimate(ecx.Options{}))
				if c.curves {
					kit.Must(study.Curves(b.Context(), ecx.Options{}))
				}
			}
			kit.ReportPeakMemory(b)
		})
	}
}
