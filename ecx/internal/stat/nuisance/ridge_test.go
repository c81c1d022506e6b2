package nuisance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// The expected values are from ecx/testdata/pinned.R, for the first 60 patients of the PBC trial.
func TestRidgeInTrialMatchesR(t *testing.T) {
	records := kit.Records(t, kit.Root(t)+"/datasets/pbc_2y.csv")[:60]
	slices.SortStableFunc(records, func(a, b kit.Record) int { return int(b.Float("arm") - a.Float("arm")) })
	column := func(name string) (values []float64) {
		for _, r := range records {
			values = append(values, r.Float(name))
		}
		return values
	}

	score := column("bili")
	for i, bili := range score {
		score[i] = math.Log(bili)
	}
	treated := int(floats.Sum(column("arm")))
	s := sample.New(sample.Sizes{Treated: treated, Control: 60 - treated},
		[]sample.Term{{Name: "age"}, {Name: "bili"}, {Name: "edema"}},
		[][]float64{column("age"), column("bili"), column("edema")}, &family.Continuous)
	s.Y = column("albumin")

	m := kit.Must(NewFitter(t.Context(), s, sample.Heap).RidgeInTrial(score, []int{0, 1, 2}))
	got := map[string]float64{"ridge arm": m.GLM.Coef[len(m.GLM.Coef)-1], "ridge leverage": floats.Sum(m.Leverage())}
	for _, r := range kit.Records(t, kit.Root(t)+"/ecx/testdata/pinned.csv") {
		if value, found := got[r["name"]]; found {
			kit.Near(t, r["name"], value, r.Float("value"), 1e-8)
			delete(got, r["name"])
		}
	}
	if len(got) > 0 {
		t.Errorf("pinned.csv lacks %v", got)
	}
}
