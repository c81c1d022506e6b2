package sample

import (
	"math/rand/v2"
	"slices"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// At 2:1 a block has six patients, so strata of 12 and 18 are balanced exactly, and three of 2 fill no block.
func TestInBlocksBalancesFullBlocksAndGivesEveryoneOneChance(t *testing.T) {
	strata := slices.Concat(slices.Repeat([]int{0}, 12), slices.Repeat([]int{1}, 18), []int{2, 2, 3, 3, 5, 5})
	const draws, treated = 6000, 24
	rng, chances := rand.New(rand.NewPCG(1, 2)), make([]float64, len(strata))

	for range draws {
		order := InBlocks(rng, strata, treated)
		var inStratum [6]int
		for _, i := range order[:treated] {
			inStratum[strata[i]]++
			chances[i] += 1.0 / draws
		}
		hasAll := slices.Equal(slices.Sorted(slices.Values(order)), vec.Sequence(len(strata)))
		if inStratum[0] != 8 || inStratum[1] != 12 || !hasAll {
			t.Fatalf("the strata have %v treated, in the order %v", inStratum, order)
		}
	}
	for _, chance := range chances {
		kit.Near(t, "a patient's chance of treatment", chance, 2.0/3, 0.025)
	}
}
