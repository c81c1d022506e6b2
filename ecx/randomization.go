package ecx

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Randomization is Fisher's randomization test. The arms are permuted within the
// trial, the external rows stay as they are, and the estimator is refitted to
// each permutation. It tests the sharp null hypothesis that treatment changes
// every patient's outcome by exactly [Options.Null], which by default is nothing,
// and it holds its level for any estimator, any model and any b.
type Randomization struct {
	// P is the p-value for the options' Alternative. The two-sided one is twice the smaller of the next two.
	P float64 `json:"p"`
	// PLess and PGreater are the shares of assignments, the observed one included,
	// whose estimate is at most and at least the observed one.
	PLess    float64 `json:"p_less"`
	PGreater float64 `json:"p_greater"`
	// Permutations counts those that were run. Exact says that they are all there are.
	Permutations int  `json:"permutations"`
	Exact        bool `json:"exact"`
	// Failed counts the permutations without an estimate. Each counts as extreme
	// on both sides, which can only raise the p-values.
	Failed int `json:"failed"`
}

func (o Options) checkRandomization() error {
	const mostPermutations = 1_000_000
	switch {
	case o.RandomizationTest < 0 || o.RandomizationTest > mostPermutations:
		return badOptions("the randomization test has %d permutations; use up to %d, such as 5000",
			o.RandomizationTest, mostPermutations)
	case o.RandomizationTest == 0 && len(o.Strata) > 0:
		return badOptions("strata belong to the randomization test; ask for it (Options.RandomizationTest, " +
			"--randomization-test N), or list them as covariates to adjust for them")
	}
	return nil
}

func (e *engine) addRandomizationTest(r *Result, p *plan) error {
	// Under the sharp null, these are the outcomes that every patient would have as a control.
	untreated := e.study.rearranged(sequence(e.n), e.study.summary.N, nil)
	floats.AddConst(-p.hypothesis().null, untreated.sample.y[:e.treated])

	memory := sync.Pool{New: func() any { return new([2]arena) }}
	statistic := func(rows []int) (float64, error) {
		arenas := memory.Get().(*[2]arena)
		defer memory.Put(arenas)
		defer arenas[0].releaseTo(0)
		defer arenas[1].releaseTo(0)

		study := untreated.rearranged(rows, untreated.summary.N, &arenas[0])
		permuted := &engine{
			sample: study.sample, ctx: e.ctx, study: study,
			kept: &arenas[0], scratch: &arenas[1], fits: map[fitKey]fitOutcome{},
		}
		return permuted.testStatistic(p) // a known b(X) enters at the external rows alone, which do not move
	}

	observed, err := statistic(sequence(e.n))
	if err != nil {
		return err
	}
	scheme := newAssignments(e.sample, p.strata, p.RandomizationTest, p.Seed)
	statistics, failures := make([]float64, scheme.count), make([]error, scheme.count)
	err = parallel.Each(e.ctx, scheme.count, p.Progress, func(i int) error {
		statistics[i], failures[i] = statistic(scheme.rows(i))
		return nil
	})
	if err != nil {
		return err
	}

	r.Randomization = countExtremes(observed, statistics, failures, scheme.exact)
	r.Randomization.P = p.Alternative.pValue(r.Randomization.PLess, r.Randomization.PGreater)
	r.Warnings = append(r.Warnings, r.Randomization.warnings(p, cmp.Or(failures...))...)
	return nil
}

// testStatistic is the estimate, or its logarithm. A permutation that leaves an
// arm without events has no ratio, yet it has a plain place among the others.
func (e *engine) testStatistic(p *plan) (float64, error) {
	if p.Bias.kind == boundedBias {
		m, err := e.newMixture(p)
		if err != nil {
			return 0, err
		}
		w, _, _ := m.weigh(p.Bias.value)
		return m.contrast(w), nil
	}

	est, err := e.means(p)
	if err != nil {
		return 0, err
	}
	return p.Scale.extendedLink(est.psi1) - p.Scale.extendedLink(est.psi0), nil
}

func countExtremes(observed float64, statistics []float64, failures []error, exact bool) *Randomization {
	// Equal estimates differ by rounding and by the solvers' tolerance, and must count as ties.
	tie := 1e-6 * floats.Norm(statistics, math.Inf(1))

	test := &Randomization{Permutations: len(statistics), Exact: exact}
	var atMost, atLeast float64
	for i, t := range statistics {
		failed := failures[i] != nil
		if failed {
			test.Failed++
		}
		atMost += indicate(failed || t <= observed+tie)
		atLeast += indicate(failed || t >= observed-tie)
	}

	// Random permutations do not include the observed assignment, so it is added.
	added := indicate(!exact)
	total := float64(len(statistics)) + added
	test.PLess, test.PGreater = (atMost+added)/total, (atLeast+added)/total
	return test
}

func (t *Randomization) warnings(p *plan, firstFailure error) []string {
	var warnings []string
	if t.Failed > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d permutations of %s gave no estimate and were counted as "+
			"extreme, so its randomization p-value is too large. The first failure: %v.",
			t.Failed, t.Permutations, p.Estimator().Name(), firstFailure))
	}

	assignments, remedy := float64(t.Permutations+1), "ask for more"
	if t.Exact {
		assignments, remedy = float64(t.Permutations), "the trial, or its strata, are too small for it"
	}
	if 1/assignments > (1-p.Level)/2+1e-12 {
		warnings = append(warnings, fmt.Sprintf("With %s the randomization test can never reject at one-sided %s; %s.",
			words.Count(t.Permutations, "permutation"), words.Level((1-p.Level)/2), remedy))
	}
	return warnings
}
