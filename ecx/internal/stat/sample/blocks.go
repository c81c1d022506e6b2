package sample

import (
	"math"
	"math/rand/v2"
	"slices"
)

// InBlocks randomizes patients in blocks within their strata, which are numbered from 0. It lists the
// patients' places, of which the first so many are the treated. Every patient has the same chance of treatment.
//
// A block has about four patients, or as many as hold one of the smaller arm. Those who fill no block in
// their stratum are randomized without regard to it, so the totals are exact, and small strata are unbalanced.
func InBlocks(rng *rand.Rand, strata []int, treated int) []int {
	n := len(strata)
	perMinority := float64(n) / float64(max(min(treated, n-treated), 1))
	block := int(math.Round(perMinority * math.Ceil(4/perMinority)))

	members := make([][]int, slices.Max(strata)+1)
	for _, i := range rng.Perm(n) {
		members[strata[i]] = append(members[strata[i]], i)
	}
	var queue, leftOver []int
	for _, k := range rng.Perm(len(members)) {
		full := len(members[k]) / block * block
		queue, leftOver = append(queue, members[k][:full]...), append(leftOver, members[k][full:]...)
	}
	rng.Shuffle(len(leftOver), func(i, j int) { leftOver[i], leftOver[j] = leftOver[j], leftOver[i] })

	// Treating at even steps from a random start balances every stretch of the queue.
	var first, second []int
	credit := rng.IntN(n)
	for _, i := range append(queue, leftOver...) {
		if credit += treated; credit >= n {
			first, credit = append(first, i), credit-n
		} else {
			second = append(second, i)
		}
	}
	return append(first, second...)
}
