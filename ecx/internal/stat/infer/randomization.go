package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A RandomizationTest is the outcome of Fisher's test. See ecx.Randomization.
type RandomizationTest struct {
	P, PLess, PGreater float64
	Permutations       int
	Exact              bool
	Failures           Failures
}

// Randomize tests the sharp null hypothesis that treatment adds exactly the plan's
// null value to everyone's outcome. It takes that off the treated, permutes the
// arms within the plan's strata, and refits the estimator to each permutation.
func Randomize(fits *nuisance.Fitter, outcome response.Response, m Method, plan *Plan) (*RandomizationTest, error) {
	ctx, s := fits.Context(), fits.Sample
	asControls := response.WithoutEffect(outcome, s, plan.Hypothesis.Null)
	estimate := func(permuted *nuisance.Fitter) (float64, error) { return m.Statistic(permuted, plan) }

	// The observed assignment takes the same path as the others.
	asObserved := func(_ int, work *sample.Workspace) *sample.Sample {
		return s.Rearranged(vec.Sequence(s.N), s.Sizes, work)
	}
	observed, err := replicate(ctx, replication{count: 1, draw: asObserved, response: asControls}, estimate)
	if err != nil {
		return nil, err
	}
	if err := observed[0].failures().First; err != nil {
		return nil, err
	}

	ctx, report, end := progress.Count(ctx, "randomization test", plan.Progress)
	defer end()

	scheme := newAssignments(s, plan.Strata, plan.Permutations, plan.Seed)
	permuted, err := replicate(ctx, replication{
		count: scheme.count, draw: scheme.draw, response: asControls, progress: report,
	}, estimate)
	if err != nil {
		return nil, err
	}

	test := countExtremes(observed[0].values[0], permuted[0], scheme.exact)
	test.P = plan.Hypothesis.Alternative.pValue(test.PLess, test.PGreater)
	return test, nil
}

// countExtremes gives the two one-sided p-values. A failure counts on both sides, which can only raise them.
func countExtremes(observed float64, permuted replicated[float64], exact bool) *RandomizationTest {
	// Equal estimates differ by rounding and by the solvers' tolerance, and must count as ties.
	tie := 1e-6 * floats.Norm(permuted.values, math.Inf(1))

	var atMost, atLeast float64
	for i, t := range permuted.values {
		failed := permuted.errors[i] != nil
		atMost += vec.Indicator(failed || t <= observed+tie)
		atLeast += vec.Indicator(failed || t >= observed-tie)
	}

	// Random permutations do not include the observed assignment, so it is added.
	added := vec.Indicator(!exact)
	total := float64(len(permuted.values)) + added

	return &RandomizationTest{
		PLess: (atMost + added) / total, PGreater: (atLeast + added) / total,
		Permutations: len(permuted.values), Exact: exact, Failures: permuted.failures(),
	}
}
