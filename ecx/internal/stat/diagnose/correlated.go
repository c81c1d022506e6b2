package diagnose

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
)

// TestEqualJointly is [TestEqual] for estimates that share strata or clusters, whose W is that of their q differences
// from the first. With clusters all the variances come from the same few errors. W is then taken as Hotelling's T²,
// with the fewest degrees of freedom that any estimate has.
func TestEqualJointly(effects []infer.Interval, covariance [][]float64, clustered bool) (FTest, error) {
	q, nu := len(effects)-1, math.Inf(1)
	for _, e := range effects {
		nu = min(nu, e.DF)
	}

	differences, ofDifferences := mat.NewVecDense(q, nil), mat.NewSymDense(q, nil)
	for j := 1; j <= q; j++ {
		differences.SetVec(j-1, effects[j].Estimate-effects[0].Estimate)
		for k := 1; k <= j; k++ {
			ofDifferences.SetSym(k-1, j-1, covariance[j][k]-covariance[j][0]-covariance[0][k]+covariance[0][0])
		}
	}

	w, err := waldOf(differences, ofDifferences)
	switch {
	case err != nil || (clustered && nu < float64(q)):
		return FTest{}, fmt.Errorf("there are too few clusters or patients to compare %d levels; merge some", q+1)
	case clustered:
		return w.byHotelling(nu), nil
	}
	return w.byWelch(effects), nil
}
