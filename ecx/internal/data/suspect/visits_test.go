package suspect

import (
	"math/rand/v2"
	"testing"
)

// The synthetic rows are all different patients. A rare trait is less rare at the commonest value,
// so that fewer pairs share both than if the two were unrelated.
func TestARareTraitIsNoVisit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values, trait := make([]float64, 5000), make([]float64, 5000)
	for i := range values {
		chance := 0.2
		if i%2 == 0 {
			values[i], chance = float64(1+random.IntN(200)), 0.02
		}
		if random.Float64() < chance {
			trait[i] = 1
		}
	}

	if isEvenOverVisits(values, trait) {
		t.Error("different patients were taken for the visits of the same ones")
	}
}
