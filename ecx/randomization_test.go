package ecx_test

import (
	"fmt"
	"math"
	"math/bits"
	"runtime"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// A smallTrial is ten randomized patients of the PBC data in two sites, with 20 external ones.
// Bit i of an assignment says that patient i is treated.
type smallTrial struct{ y, x []float64 }

const (
	observedAssignment = 0b00101_10011
	firstSite          = 0b00000_11111
)

func newSmallTrial() smallTrial {
	data := pbc().data.Head(30)
	return smallTrial{floatsOf(data, "albumin"), floatsOf(data, "age")}
}

// assigned is the trial as it would have been under an assignment, if treatment adds effect to every outcome.
func (s smallTrial) assigned(assignment int, effect float64) referenceCase {
	var z, a, y, site []float64
	for i := range s.y {
		treated, wasTreated := float64(assignment>>i&1), float64(int(observedAssignment)>>i&1)
		z, a, y = append(z, is(i < 10)), append(a, treated), append(y, s.y[i]+effect*(treated-wasTreated))
		site = append(site, float64(i/5))
		if i >= 10 {
			site[i] = math.NaN() // external patients need no stratum
		}
	}
	c := plainCase(kit.Must(frame.New(frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("y", y),
		frame.Numbers("x", s.x), frame.Numbers("site", site))))
	c.columns.Covariates = []string{"x"}
	return c
}

// enumerate builds a new study for every assignment, and so shares nothing with the test but the estimator.
func (s smallTrial) enumerate(o ecx.Options) (less, greater float64, count int) {
	stratified := o.Strata != nil
	o.RandomizationTest, o.Strata = 0, nil
	observed := s.assigned(observedAssignment, 0).estimate(o).Estimate

	for assignment := range 1 << 10 {
		if bits.OnesCount(uint(assignment)) != 5 || (stratified && bits.OnesCount(uint(assignment&firstSite)) != 3) {
			continue
		}
		estimate := s.assigned(assignment, o.Null).estimate(o).Estimate
		less, greater, count = less+is(estimate <= observed+1e-9), greater+is(estimate >= observed-1e-9), count+1
	}
	return less / float64(count), greater / float64(count), count
}

func TestRandomizationEqualsFullEnumeration(t *testing.T) {
	trial := newSmallTrial()
	byAge := ecx.KnownBiasFunc(func(r frame.Row) float64 { return r.Float("x") / 100 })
	for k, o := range []ecx.Options{
		{Comparator: ecx.MD}, {Comparator: ecx.ANCOVA}, {}, {Bias: byAge, Allocation: 0.5},
		{Bias: ecx.BoundedBias(0.1), Allocation: 0.5}, {Strata: []string{"site"}}, {Null: -0.4},
		{OutcomeModel: ecx.Model{Learner: learn.Lasso{Lambda: 0.01}}, Folds: 2, Strata: []string{"site"}},
	} {
		less, greater, count := trial.enumerate(o)
		o.RandomizationTest = 1000
		got := trial.assigned(observedAssignment, 0).estimate(o).Randomization

		want := ecx.Randomization{
			P: min(2*min(less, greater), 1), PLess: less, PGreater: greater, Permutations: count, Exact: true,
		}
		if *got != want {
			t.Errorf("analysis %d: %+v, want %+v", k, *got, want)
		}
	}
}

// For md on a binary outcome the test is Fisher's exact one. The values are from R's fisher.test.
func TestRandomizationOfATableIsFishersTest(t *testing.T) {
	for _, scale := range []ecx.Scale{ecx.Difference, ecx.RiskRatio, ecx.OddsRatio} {
		o := ecx.Options{Comparator: ecx.MD, Scale: scale, RandomizationTest: 5000, Alternative: ecx.Greater}
		test := table([2]int{5, 9}, [2]int{1, 5}, [2]int{2, 10}).estimate(o).Randomization
		kit.Near(t, string(scale)+", greater", test.P, 0.237762237762, 1e-10)
		kit.Near(t, string(scale)+", less", test.PLess, 0.972027972028, 1e-10)
	}

	// Random permutations agree within their Monte Carlo error of 0.004.
	test := pbc().estimate(ecx.Options{Comparator: ecx.MD, RandomizationTest: 10_000}).Randomization
	kit.Near(t, "PBC, less", test.PLess, 0.213413602302, 0.012)
	if test.Exact || test.Permutations != 10_000 {
		t.Errorf("%+v", test)
	}
}

// The observed assignment counts as one, so 99 permutations cannot give less than 0.01.
func TestRandomizationPValueIsNeverZero(t *testing.T) {
	o := ecx.Options{RandomizationTest: 99, Null: -1, Alternative: ecx.Greater}
	kit.Near(t, "p", albumin().estimate(o).Randomization.P, 0.01, 1e-12)

	o.RandomizationTest = 19
	kit.Contains(t, joined(albumin().estimate(o).Warnings), "can never reject at one-sided 2.5%")
}

func TestRandomizationDependsOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	on := func(c referenceCase, cores int, seed uint64) string {
		runtime.GOMAXPROCS(cores)
		o := ecx.Options{RandomizationTest: 300, Strata: []string{"sex", "edema"}, Seed: seed}
		return fmt.Sprint(*c.estimate(o).Randomization)
	}
	if one := on(albumin(), 1, 7); one != on(albumin().shuffled(1), 5, 7) || one == on(albumin(), 1, 8) {
		t.Errorf("%s does not depend on the seed alone", one)
	}
}

// With four events in nine patients, aug-bounded has no ratio when one arm gets them all.
func TestFailedPermutationsCountAsExtreme(t *testing.T) {
	o := ecx.Options{Bias: ecx.BoundedBias(0.01), Scale: ecx.RiskRatio, RandomizationTest: 1000}
	r := table([2]int{3, 5}, [2]int{1, 4}, [2]int{20, 50}).estimate(o)

	// Of the 126 assignments, 5 treat all four and 1 treats none; 40 treat three.
	if test := r.Randomization; test.Failed != 6 || test.PGreater != (40+6)/126.0 {
		t.Errorf("%+v", test)
	}
	kit.Contains(t, joined(r.Warnings), "6 of 126 permutations")
}

func TestRandomizationRefusals(t *testing.T) {
	with := func(strata ...string) ecx.Options { return ecx.Options{RandomizationTest: 100, Strata: strata} }
	gap := pbc().derive("site", func(r frame.Row) float64 { return math.Sqrt(20 - r.Float("bili")) })

	kit.Fails(t, pbc().withoutTrialControls().refusal(with().With(ecx.ZeroBias())), "was not randomized")
	kit.Fails(t, pbc().refusal(ecx.Options{RandomizationTest: 100, Null: 0.1}), "test the margin by the interval")
	kit.Fails(t, pbc().refusal(ecx.Options{Strata: []string{"sex"}}), "--randomization-test N")
	kit.Fails(t, pbc().refusal(ecx.Options{RandomizationTest: -1}), "such as 5000")
	kit.Fails(t, pbc().refusal(with("sx")), `did you mean "sex"`)
	kit.Fails(t, pbc().refusal(with("arm")), `no stratum of "arm" holds both arms`)
	kit.Fails(t, gap.refusal(with("site")), "PBC line", `the stratum "site" is missing`)
}
