package ecx

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// repeatedPBC has each PBC patient some number of times, in the order of a sample's groups. Its times
// are whole years, so that ties are heavy, and it has outcomes that are more often missing for the sicker.
func repeatedPBC(t *testing.T, copies func(row int) int) *frame.Frame {
	records := kit.Records(t, kit.Root(t)+"/datasets/pbc_surv.csv")
	slices.SortStableFunc(records, func(a, b kit.Record) int {
		return int(b.Float("randomized") + b.Float("arm") - a.Float("randomized") - a.Float("arm"))
	})

	var file strings.Builder
	file.WriteString("z,a,age,bili,years,status,albumin,death\n")
	for i, r := range records {
		outcomes := r["albumin"] + "," + r["death"]
		if i%7 == 0 || r.Float("bili") > 2 && i%2 == 0 {
			outcomes = ","
		}
		line := fmt.Sprintf("%s,%s,%s,%s,%d,%s,%s\n",
			r["randomized"], r["arm"], r["age"], r["bili"], 1+int(r.Float("time"))/365, r["status"], outcomes)
		file.WriteString(strings.Repeat(line, copies(i)))
	}
	return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(file.String()), "PBC"))
}

// A bootstrap gives rows whole weights, which must do what repeating those rows does.
func TestWholeWeightsAreRepeatedRows(t *testing.T) {
	copies := func(row int) int { return []int{3, 0, 1, 1, 5}[row%5] }
	timed := TimeToEvent{Time: "years", Event: Level("status", "2"), Competing: []string{"1"}, Horizon: 8}

	for name, columns := range map[string]Columns{
		"missing":        {Outcome: "albumin", MissingOutcome: WeightOutcomes},
		"missing events": {Outcome: "death", MissingOutcome: WeightOutcomes},
		"censored":       {TimeToEvent: timed},
	} {
		columns.Source, columns.Arm = Level("z", "1"), Level("a", "1")
		columns.Covariates, columns.AllowRepeats = []string{"age", "bili"}, true
		once := kit.Must(NewStudy(repeatedPBC(t, func(int) int { return 1 }), columns))
		repeated := kit.Must(NewStudy(repeatedPBC(t, copies), columns))

		order, place := once.sample.CanonicalOrder(), 0
		weighted := once.sample.Resample(nil, func(_ *rand.Rand, weights []float64) {
			for k := range weights {
				weights[k] = float64(copies(order[place]))
				place++
			}
		}, sample.Heap)
		kit.Must(0, once.response.Supply(weighted, sample.Heap))

		for _, e := range []Estimator{MDP, ANCOVA, PS, DR, ZeroBias(), ConstantBias(), FreeBias()} {
			p := kit.Must(once.plan(Options{}.With(e)))
			fits := nuisance.NewFitter(t.Context(), weighted, sample.Heap)
			got := kit.Must(estimator.Evaluate(estimator.Func(p.row.Method.(infer.Direct)), fits, &p.resolved.Plan))

			kit.Near(t, name+" "+e.Name(), got.Contrast, kit.Must(repeated.Estimate(Options{}.With(e))).Estimate, 1e-7)
		}
	}
}
