package infer

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// assignments numbers the ways to assign the trial's arms that keep each stratum's count of treated patients.
type assignments struct {
	sample *sample.Sample
	strata [][]int
	// treated counts each stratum's treated patients.
	treated []int
	seed    uint64
	// count is the number of assignments. If exact they are all there are, and otherwise random ones.
	count int
	exact bool
}

// newAssignments takes every assignment if there are at most limit, and otherwise that many at random.
// There are Π choose(patients, treated) of them, over the strata.
func newAssignments(s *sample.Sample, strata [][]int, limit int, seed uint64) *assignments {
	a := &assignments{sample: s, strata: strata, seed: seed, count: limit}

	possible := 1.0
	for _, rows := range strata {
		treated := 0
		for _, i := range rows {
			treated += int(s.A[i])
		}
		a.treated = append(a.treated, treated)
		possible *= combin.GeneralizedBinomial(float64(len(rows)), float64(treated))
	}

	if possible < float64(limit)+0.5 {
		a.count, a.exact = int(possible+0.5), true
	}
	return a
}

// draw is the sample under assignment i. The external rows stay as they are.
func (a *assignments) draw(i int, work *sample.Workspace) *sample.Sample {
	rng := rand.New(rand.NewPCG(a.seed, 1<<62+uint64(i))) // apart from the bootstrap's streams
	order := vec.Sequence(a.sample.N)
	nextTreated, nextControl := 0, a.sample.Sizes.Treated

	for k, stratum := range a.strata {
		rows, treated := slices.Clone(stratum), a.treated[k]
		if a.exact {
			// i is read as a number whose digits are the strata's combinations.
			ways := combin.Binomial(len(rows), treated)
			moveToFront(rows, treated, i%ways)
			i /= ways
		} else {
			rng.Shuffle(len(rows), func(p, q int) { rows[p], rows[q] = rows[q], rows[p] })
		}

		nextTreated += copy(order[nextTreated:], rows[:treated])
		nextControl += copy(order[nextControl:], rows[treated:])
	}
	return a.sample.Rearranged(order, a.sample.Sizes, work)
}

// moveToFront brings the index-th choice of k of the rows to their front.
func moveToFront(rows []int, k, index int) {
	if k == 0 {
		return
	}
	for front, chosen := range combin.IndexToCombination(nil, index, len(rows), k) {
		rows[front], rows[chosen] = rows[chosen], rows[front]
	}
}
