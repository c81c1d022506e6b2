package matching_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/matching"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A realCase is one of those in ecx/testdata/matchit.R. If first is set, the trial has only so many patients.
type realCase struct {
	name, covariates, exact string
	ratio, first            int
	caliper                 float64
}

var gbsg = realCase{name: "gbsg", covariates: "age meno size_class grade3 log(nodes) pgr er", ratio: 1}

func (c realCase) read(t *testing.T) (*sample.Sample, matching.Rule) {
	file := "gbsg_rotterdam.csv"
	if strings.HasPrefix(c.name, "pbc") {
		file = "pbc_surv.csv"
	}
	path := filepath.Join(kit.Root(t), "datasets", file)

	var trial, external []int
	records := kit.Records(t, path)
	for row, r := range records {
		if r["randomized"] != "1" && r["source"] != "gbsg" {
			external = append(external, row)
		} else if c.first == 0 || len(trial) < c.first {
			trial = append(trial, row)
		}
	}

	rule := matching.Rule{Ratio: c.ratio, Caliper: c.caliper}
	var strata []string
	for _, row := range slices.Concat(trial, external) {
		var key string
		for name := range strings.FieldsSeq(c.exact) {
			key += records[row][name] + ","
		}
		strata = vec.Union(strata, key)
		rule.Strata = append(rule.Strata, slices.Index(strata, key))
	}

	s, _, err := prepare.Blind(kit.Must(frame.ReadFile(path)), trial, external,
		prepare.Columns{Covariates: strings.Fields(c.covariates)})
	return kit.Must(s, err), rule
}

func fromMatchIt(t *testing.T, name string) (patients []int) {
	for _, v := range kit.FromR(t, "matchit.csv", name) {
		patients = append(patients, int(v))
	}
	return patients
}

func chosen(matches [][]int) []int { return slices.Sorted(slices.Values(slices.Concat(matches...))) }

func TestChoosesMatchItsPatients(t *testing.T) {
	for _, c := range []realCase{
		{name: "pbc", covariates: "age bili albumin", ratio: 1, caliper: 0.05},
		{name: "pbc exact", covariates: "age log(bili) albumin edema", exact: "sex", ratio: 1, caliper: 0.1},
		{name: "pbc ratio", covariates: "age bili albumin bili:albumin", ratio: 3, first: 25},
		{name: "gbsg ties", covariates: "age meno", ratio: 2, caliper: 0.2},
		{
			name: "gbsg exact", covariates: "age size_class log(nodes) pgr er", exact: "meno grade3",
			ratio: 2, caliper: 0.2,
		},
		gbsg,
	} {
		s, rule := c.read(t)
		score := kit.Must(matching.Fit(s))
		if diff := cmp.Diff(fromMatchIt(t, c.name+" trim"), score.Trim()); diff != "" {
			t.Errorf("%s, trimmed (-MatchIt +got):\n%s", c.name, diff)
		}

		matches := score.Match(rule)
		if diff := cmp.Diff(fromMatchIt(t, c.name+" match"), chosen(matches)); diff != "" {
			t.Errorf("%s, matched (-MatchIt +got):\n%s", c.name, diff)
		}
		unmatched := len(slices.DeleteFunc(matches, func(m []int) bool { return m != nil }))
		kit.Near(t, c.name+" unmatched", float64(unmatched), kit.FromR(t, "matchit.csv", c.name+" unmatched")[0], 0)
	}
}

func TestBalanceEqualsMatchItsSummary(t *testing.T) {
	s, rule := gbsg.read(t)
	score := kit.Must(matching.Fit(s))
	matched := chosen(score.Match(rule))

	terms := strings.Fields("age meno size_class=<=20 size_class=>50 size_class=20-50 grade3 log(nodes) pgr er")
	balances := matching.Balances(s, matched)
	kit.Near(t, "terms", float64(len(balances)), float64(len(terms)), 0)
	for _, b := range balances {
		k := slices.Index(terms, b.Term)
		kit.Near(t, b.Term+" before", b.Before, kit.FromR(t, "matchit.csv", "gbsg before")[k], 1e-10)
		kit.Near(t, b.Term+" after", b.After, kit.FromR(t, "matchit.csv", "gbsg after")[k], 1e-10)
	}

	want := kit.FromR(t, "matchit.csv", "gbsg effective")
	kit.Near(t, "effective size before", score.Effective(), want[0], 1e-7)
	kit.Near(t, "effective size after", kit.Must(matching.EffectiveAmong(s, matched)), want[1], 1e-7)
}

// Another processor rounds otherwise. Shaking each column by its last digits and reversing their order does more.
func TestRoundOffChoosesNoPatient(t *testing.T) {
	s, rule := realCase{name: "gbsg", covariates: "age meno grade3", ratio: 2, caliper: 0.2}.read(t)
	want := kit.Must(matching.Fit(s))

	rng := rand.New(rand.NewPCG(1, 2))
	slices.Reverse(s.X)
	for _, column := range s.X {
		for i := range column {
			column[i] *= 1 + 1e-14*rng.NormFloat64()
		}
	}

	got := kit.Must(matching.Fit(s))
	if !cmp.Equal(got.Match(rule), want.Match(rule)) || !cmp.Equal(got.Trim(), want.Trim()) {
		t.Error("round-off changed who is chosen")
	}
}

func sampleOf(inTrial int, columns ...[]float64) *sample.Sample {
	var terms []sample.Term
	for j, column := range columns {
		terms = append(terms, sample.Term{Name: string(rune('a' + j)), Scaling: glm.Standardize(column)})
	}
	return sample.New(sample.Sizes{Treated: inTrial, External: len(columns[0]) - inTrial}, terms, columns, nil)
}

func TestTiesGoToTheEarlierRow(t *testing.T) {
	// Ages 39 and 41 are equally far from 40, though their scores do not show it to the last digit.
	for _, ages := range [][]float64{{40, 41, 39, 41, 39, 70}, {40, 39, 41, 41, 39, 70}} {
		got := kit.Must(matching.Fit(sampleOf(1, ages))).Match(matching.Rule{Ratio: math.MaxInt})
		if diff := cmp.Diff([][]int{{0, 1, 2, 3, 4}}, got); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestATraitThatTheTrialLacksTakesNoPart(t *testing.T) {
	score := kit.Must(matching.Fit(sampleOf(3, []float64{1, 3, 5, 2, 3, 3, 6}, []float64{0, 0, 0, 0, 1, 2, 0})))
	without := kit.Must(matching.Fit(sampleOf(3, []float64{1, 3, 5, 2, 6})))

	if !slices.Equal(score.Scored(), []int{0, 3}) || len(score.Unlike) != 1 || score.Unlike[0].Patients != 2 {
		t.Fatalf("scored %v, with the traits %v", score.Scored(), score.Unlike)
	}
	for i, want := range without.Trial {
		kit.Near(t, "a trial patient's score", score.Trial[i], want, 1e-12)
	}
}

func TestSeparation(t *testing.T) {
	score := kit.Must(matching.Fit(sampleOf(4, []float64{1, 3, 5, 4, 2, 3, 6}, []float64{0, 0, 1, 1, 0, 0, 0})))
	if !slices.Equal(score.Separating, []string{"b"}) || score.Unsupported() < 2 {
		t.Errorf("separated by %v, with %d outside the support", score.Separating, score.Unsupported())
	}

	// a + b is 5 in the trial, and 3 outside it.
	_, err := matching.Fit(sampleOf(3, []float64{1, 2, 4, 0, 2, 3}, []float64{4, 3, 1, 3, 1, 0}))
	kit.Fails(t, err, `"a", "b" together determine the source`)
}

func BenchmarkMatch(b *testing.B) {
	const trial, external, covariates = 2000, 200_000, 10
	rng, columns := rand.New(rand.NewPCG(1, 2)), make([][]float64, covariates)
	for j := range columns {
		for i := range trial + external {
			columns[j] = append(columns[j], rng.NormFloat64()+0.3*vec.Indicator(i < trial))
		}
	}
	s := sampleOf(trial, columns...)

	for b.Loop() {
		kit.Must(matching.Fit(s)).Match(matching.Rule{Ratio: 4, Caliper: 0.2})
	}
}
