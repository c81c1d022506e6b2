package ecx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// sixVisits is a synthetic trial in a long frame, with three covariates. At each
// visit after the first 6% drop out, and 5% of the other visits are missed.
func sixVisits(patients int) (*frame.Frame, ecx.Columns) {
	rng := rand.New(rand.NewPCG(1, 6))
	names := []string{"id", "arm", "x1", "x2", "x3", "visit", "y"}
	values := make([][]float64, len(names))

	for id := range patients {
		arm, x1, x2, x3 := float64(id%2), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		noise := rng.NormFloat64()
		for visit := 1.0; visit <= 6 && (visit == 1 || rng.Float64() > 0.06); visit++ {
			noise = 0.7*noise + 0.7*rng.NormFloat64()
			if rng.Float64() < 0.05 {
				continue
			}
			y := x1 + x2/2 - arm*visit/10 + math.Sqrt(visit)*noise
			for j, value := range []float64{float64(id), arm, x1, x2, x3, visit, y} {
				values[j] = append(values[j], value)
			}
		}
	}

	var columns []*frame.Column
	for j, name := range names {
		columns = append(columns, frame.Numbers(name, values[j]))
	}
	return kit.Must(frame.New(columns...)), ecx.Columns{
		ID: "id", Arm: ecx.Level("arm", "1"), Outcome: "y", Covariates: names[2:5], Visits: ecx.Visits{Column: "visit"},
	}
}

// BenchmarkVisits goes from a long frame to the last visit's interval, as R's mmrm and df_1d do, or to those of
// all the visits. For the default, half of the controls are taken as external.
func BenchmarkVisits(b *testing.B) {
	for _, patients := range []int{1000, 10_000, 100_000} {
		data, trial := sixVisits(patients)
		data = kit.Must(data.Derive("source", func(r frame.Row) float64 { return math.Mod(r.Float("id"), 4) }))
		hybrid := trial
		hybrid.Source = ecx.Level("source", "1", "2", "3")

		run := func(name string, columns ecx.Columns, analyse func(*ecx.Study)) {
			b.Run(fmt.Sprint(name, "/", patients), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					analyse(kit.Must(ecx.NewStudy(data, columns)))
				}
			})
		}
		run("mmrm", trial, func(s *ecx.Study) { kit.Must(s.Estimate(ecx.Options{Comparator: ecx.MMRM})) })
		run("default", hybrid, func(s *ecx.Study) { kit.Must(s.Estimate(ecx.Options{})) })
		run("all", hybrid, func(s *ecx.Study) { kit.Must(s.OverVisits(b.Context(), ecx.Options{})) })
	}
}
