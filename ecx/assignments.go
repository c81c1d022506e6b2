package ecx

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// resolveStrata checks that the data allow the plan's randomization test, and sorts the trial's rows into its strata.
func (p *plan) resolveStrata(s *Study) error {
	switch {
	case p.RandomizationTest == 0:
		return nil
	case s.sample.singleArm():
		return errors.New("a single-arm trial was not randomized, so it has no randomization test; " +
			"report a sensitivity analysis instead")
	case s.summary.Binary && p.Null != p.Scale.Null():
		return errors.New("a margin does not say what each patient's binary outcome would have been in the other " +
			"arm, so it has no randomization test; test the margin by the interval, and no effect by permutation")
	}

	labels := make([]string, s.sample.trial)
	for _, name := range p.Strata {
		column, err := s.data.Column(name)
		if err != nil {
			return err
		}
		levels, codes := column.Levels()
		for i, row := range s.frameRows[:s.sample.trial] {
			if codes[row] < 0 {
				return fmt.Errorf("%s: the stratum %q is missing; complete it for every randomized patient",
					column.Where(row), column.Name())
			}
			labels[i] += fmt.Sprintf("%q", words.FoldValue(levels[codes[row]]))
		}
	}

	// Sorting the strata and their rows by value makes the test independent of the file's order.
	strata := map[string][]int{}
	for _, i := range s.canonical()[:s.sample.trial] {
		strata[labels[i]] = append(strata[labels[i]], i)
	}
	bothArms := false
	for _, label := range slices.Sorted(maps.Keys(strata)) {
		rows := strata[label]
		p.strata = append(p.strata, rows)
		bothArms = bothArms || (slices.Min(rows) < s.sample.treated && slices.Max(rows) >= s.sample.treated)
	}
	if !bothArms {
		return fmt.Errorf("no stratum of %s holds both arms, so nothing can be permuted; "+
			"name the columns by which the trial was randomized", words.List(p.Strata))
	}
	return nil
}

// assignments numbers the ways to assign the trial's arms that keep each stratum's count of treated patients.
type assignments struct {
	sample *sample
	strata [][]int
	// treated counts each stratum's treated patients.
	treated []int
	seed    uint64
	// count is the number of assignments. If exact they are all there are, and otherwise random ones.
	count int
	exact bool
}

func newAssignments(s *sample, strata [][]int, limit int, seed uint64) *assignments {
	a := &assignments{sample: s, strata: strata, seed: seed, count: limit}

	possible := 1.0
	for _, rows := range strata {
		treated := 0
		for _, i := range rows {
			treated += int(s.a[i])
		}
		a.treated = append(a.treated, treated)
		possible *= combin.GeneralizedBinomial(float64(len(rows)), float64(treated))
	}

	if possible < float64(limit)+0.5 {
		a.count, a.exact = int(possible+0.5), true
	}
	return a
}

// rows lists the sample's rows under assignment i: the treated, the trial controls and the external controls.
func (a *assignments) rows(i int) []int {
	rng := rand.New(rand.NewPCG(a.seed, 1<<62+uint64(i))) // apart from the bootstrap's streams
	order := sequence(a.sample.n)
	nextTreated, nextControl := 0, a.sample.treated

	for k, rows := range a.strata {
		treated := a.treated[k]
		if a.exact {
			// i is read as a number whose digits are the strata's combinations.
			ways := combin.Binomial(len(rows), treated)
			rows, i = combination(rows, treated, i%ways), i/ways
		} else {
			rows = slices.Clone(rows)
			rng.Shuffle(len(rows), func(p, q int) { rows[p], rows[q] = rows[q], rows[p] })
		}
		nextTreated += copy(order[nextTreated:], rows[:treated])
		nextControl += copy(order[nextControl:], rows[treated:])
	}
	return order
}

// combination returns rows with the index-th choice of k of them at the front.
func combination(rows []int, k, index int) []int {
	rows = slices.Clone(rows)
	if k == 0 {
		return rows
	}
	for front, chosen := range combin.IndexToCombination(nil, index, len(rows), k) {
		rows[front], rows[chosen] = rows[chosen], rows[front]
	}
	return rows
}
