package nuisance

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// The synthetic external controls have y = x, for x from 0 to 99. Beyond that range
// trees are flat and the line is held, so the four trial patients have just two scores.
func TestAScoreIsNotExtrapolated(t *testing.T) {
	x := []float64{-50, -5, 150, 900}
	for i := range 100 {
		x = append(x, float64(i))
	}
	y := append(make([]float64, 4), x[4:]...)
	term := sample.Term{Name: "x", Scaling: glm.Standardize(x)}

	s := sample.New(sample.Sizes{Treated: 2, Control: 2, External: 100},
		[]sample.Term{term}, [][]float64{x}, &family.Continuous)
	s.Y = y
	score := kit.Must(NewPrognosticScore(s, []int{0}, 1).Of(NewFitter(t.Context(), s, sample.Heap)))

	kit.Near(t, "below the range", score[0], score[1], 1e-12)
	kit.Near(t, "above the range", score[3], score[2], 1e-12)

	// An even spread reaches √3 SDs from its mean.
	kit.Between(t, "the greatest score", score[3], 1.5, 1.8)
}
