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

// BenchmarkMMRM goes from a long frame to the last visit's interval, as R's mmrm and df_1d do.
func BenchmarkMMRM(b *testing.B) {
	for _, patients := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(patients), func(b *testing.B) {
			data, columns := sixVisits(patients)
			b.ReportAllocs()
			for b.Loop() {
				kit.Must(kit.Must(ecx.NewStudy(data, columns)).Estimate(ecx.Options{Comparator: ecx.MMRM}))
			}
		})
	}
}
