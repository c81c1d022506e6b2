package suspect

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"
)

// evenly gives count values from low to high, rounded to whole numbers.
func evenly(low, high float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = math.Round(low + (high-low)*float64(i)/float64(count-1))
	}
	return values
}

func TestMissingCodes(t *testing.T) {
	scores := slices.Repeat([]float64{0, 3, 6}, 20)
	for name, c := range map[string]struct {
		rest, added []float64
		want        []Code
	}{
		"one 999 among ages":      {evenly(30, 80, 100), []float64{999, math.NaN()}, []Code{{999, 1}}},
		"99 among ages":           {evenly(30, 80, 100), []float64{99, 99}, []Code{{99, 2}}},
		"8 and 9 in a flag":       {evenly(0, 1, 60), []float64{8, 9, 9}, []Code{{8, 1}, {9, 2}}},
		"9 on a scale to 5":       {evenly(1, 5, 60), []float64{9, 9}, []Code{{9, 2}}},
		"9 on a scale to 7":       {evenly(1, 7, 100), []float64{9, 9, 9}, []Code{{9, 3}}},
		"-1 in a flag":            {evenly(0, 1, 60), []float64{-1, -1}, []Code{{-1, 2}}},
		"-1 in a measurement":     {evenly(0, 40, 100), []float64{-1}, []Code{{-1, 1}}},
		"-99 among changes":       {evenly(-10, 10, 100), []float64{-99}, []Code{{-99, 1}}},
		"999 below birth weights": {evenly(2500, 4500, 100), []float64{999}, []Code{{999, 1}}},
		"a spike among counts":    {evenly(100, 1500, 200), slices.Repeat([]float64{999}, 8), []Code{{999, 8}}},

		"the very old":         {evenly(70, 96, 100), []float64{97, 98, 99, 99}, nil},
		"a scale to 9":         {evenly(0, 6, 60), []float64{7, 7, 8, 9, 9, 9}, nil},
		"a scale in threes":    {scores, slices.Repeat([]float64{9}, 20), nil},
		"doses in threes":      {slices.Repeat([]float64{1, 3}, 20), slices.Repeat([]float64{9}, 20), nil},
		"a scale to 99":        {slices.Repeat([]float64{0, 33, 66}, 20), slices.Repeat([]float64{99}, 20), nil},
		"worse, same, better":  {evenly(0, 1, 60), slices.Repeat([]float64{-1}, 20), nil},
		"a 999 among counts":   {evenly(100, 1500, 200), []float64{999}, nil},
		"an outlier, no code":  {evenly(30, 80, 100), []float64{1000}, nil},
		"too few to judge":     {[]float64{1, 2}, []float64{999}, nil},
		"nothing but the code": {nil, slices.Repeat([]float64{999}, 20), nil},
	} {
		if diff := cmp.Diff(c.want, MissingCodes(slices.Concat(c.added, c.rest))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestFarOut(t *testing.T) {
	for added, want := range map[float64]bool{2943: true, -700: true, 400: false, math.Inf(1): false} {
		if value, found := FarOut(append(evenly(30, 80, 50), added)); found != want || (found && value != added) {
			t.Errorf("with %v among ages, it found %v: %v", added, value, found)
		}
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]bool{
		"USUBJID": true, "Patient ID": true, "record_id": true, "subject.no": true, "id": true,
		"SITEID": false, "STUDYID": false, "pair_id": false, "lipid": false, "inpatient": false,
	} {
		if PatientColumn(name) != want {
			t.Errorf("PatientColumn(%q) is not %v", name, want)
		}
	}
}

// gonum's quantile of the sorted values is the reference.
func TestQuantileWithoutSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		values := make([]float64, 1+random.IntN(40))
		for i := range values {
			values[i] = float64(random.IntN(12))
		}

		sorted := slices.Sorted(slices.Values(values))
		for _, p := range []float64{0.1, 0.9, 0.5} {
			if got, want := quantile(p, values), stat.Quantile(p, stat.Empirical, sorted, nil); got != want {
				t.Fatalf("quantile %v of %v is %v, want %v", p, sorted, got, want)
			}
		}
	}
}

// R gives dhyper(0, 3, 27, 10) as 0.2807882: the chance that three of 30 rows all miss a source of 10.
func TestChanceOfALevelInOneSource(t *testing.T) {
	only, chance := levelsOnlyIn(map[string]int{"a": 17, "b": 3}, map[string]int{"A": 10})
	if !slices.Equal(only, []string{"b"}) || math.Abs(chance-0.2807882) > 1e-7 {
		t.Errorf("only %q, with chance %v", only, chance)
	}
}

// In these synthetic tables rows are often equal, because one column follows from another.
func TestDependentTraitsAreNotCopies(t *testing.T) {
	const n = 300
	random := rand.New(rand.NewPCG(3, 4))
	column := func(value func(i int) float64) func() []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(i)
		}
		return func() []float64 { return values }
	}

	age := column(func(int) float64 { return float64(30 + random.IntN(50)) })
	hospital := column(func(int) float64 { return float64(random.IntN(30)) })
	event := column(func(int) float64 { return float64(random.IntN(2)) })
	for name, traits := range map[string]Traits{
		"age and its square": {age, column(func(i int) float64 { return age()[i] * age()[i] }), event},
		"facts about hospitals": {
			hospital, column(func(i int) float64 { return math.Sin(hospital()[i]) }),
			column(func(i int) float64 { return math.Cos(7 * hospital()[i]) }), event,
		},
	} {
		if sets := traits.Copies(n); sets != nil {
			t.Errorf("%s: %d sets of copies", name, len(sets))
		}
	}
}
