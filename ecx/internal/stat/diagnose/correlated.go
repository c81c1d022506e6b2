package diagnose

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
)

// TestEqualJointly has the hypothesis of [TestEqual], for estimates that share strata or clusters. Wald's statistic
// for their q differences from the first is taken as Hotelling's T² with ν degrees of freedom, of which 0 is infinity:
//
//	F = W (ν − q + 1) / (ν q),  on q and ν − q + 1
func TestEqualJointly(effects []design.Quantity, covariance [][]float64, nu float64) (FTest, error) {
	q := len(effects) - 1
	differences, ofDifferences := mat.NewVecDense(q, nil), mat.NewSymDense(q, nil)
	for j := 1; j <= q; j++ {
		differences.SetVec(j-1, effects[j].Value-effects[0].Value)
		for k := 1; k <= j; k++ {
			ofDifferences.SetSym(k-1, j-1, covariance[j][k]-covariance[j][0]-covariance[0][k]+covariance[0][0])
		}
	}

	var factor mat.Cholesky
	var solved mat.VecDense
	residualDF := nu - float64(q) + 1
	if (nu > 0 && residualDF < 1) || !factor.Factorize(ofDifferences) || factor.SolveVecTo(&solved, differences) != nil {
		return FTest{}, fmt.Errorf("there are too few clusters or patients to compare %d levels; merge some", q+1)
	}

	w := wald{statistic: mat.Dot(differences, &solved), q: q}
	if nu == 0 {
		return w.chiSquared(), nil
	}
	f := w.statistic * residualDF / (nu * float64(q))
	return FTest{F: f, DF: q, ResidualDF: residualDF, P: distuv.F{D1: float64(q), D2: residualDF}.Survival(f)}, nil
}
