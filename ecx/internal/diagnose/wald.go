package diagnose

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
)

// An FTest has DF and ResidualDF degrees of freedom. A ResidualDF of 0 stands for infinity.
type FTest struct {
	F          float64
	DF         int
	ResidualDF float64
	P          float64
}

// TestZero restates the two-sided test of an interval as an F test. Its p-value
// allows for skewness, and F is the statistic that goes with that. Far out in the tail, Wald's will do.
func TestZero(b infer.Interval) FTest {
	f := b.Estimate * b.Estimate / (b.SE * b.SE)
	if b.P > 1e-12 {
		f = math.Pow(infer.Quantile(b.P/2, b.DF), 2)
	}
	return FTest{F: f, DF: 1, ResidualDF: b.DF, P: b.P}
}

// TestSlopes tests that all of θ but its intercepts is zero, that is, that b(X) is constant.
//
// The Wald statistic of the q slopes is W = θ′ Cov⁻¹ θ. With the plain sandwich it is
// chi-squared. With the corrected one it is taken as Hotelling's T² with ν degrees of freedom:
//
//	F = W (ν − q + 1) / (ν q),  on q and ν − q + 1
func TestSlopes(s *sample.Sample, models estimator.Models, method infer.SEMethod) (FTest, error) {
	slopes := slices.DeleteFunc(models.Theta.Entries(), func(e estimator.Entry) bool { return !e.IsSlope })
	if len(slopes) == 0 {
		return FTest{}, errors.New("no covariate varies in both control groups")
	}

	estimates, covariance, meanInverseDF := slopesWithCovariance(s, models, slopes, method)
	var factor mat.Cholesky
	var solved mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&solved, estimates) != nil {
		return FTest{}, errors.New("the slopes of b(X) cannot be told apart; name fewer covariates for it")
	}

	wald, q := mat.Dot(estimates, &solved), float64(len(slopes))
	if meanInverseDF == 0 {
		return FTest{F: wald / q, DF: len(slopes), P: distuv.ChiSquared{K: q}.Survival(wald)}, nil
	}

	// A variance rests on a row's fourth power and a covariance on two squares,
	// so under normal covariates the whole matrix has more freedom than its diagonal.
	nu := 3 * (q + 1) / (2 * (q + 2)) / meanInverseDF
	residualDF := nu - q + 1
	if residualDF < 1 {
		return FTest{}, fmt.Errorf("there are too few trial controls for %d slopes; name fewer covariates for b(X)",
			len(slopes))
	}

	f := wald * residualDF / (nu * q)
	return FTest{F: f, DF: len(slopes), ResidualDF: residualDF, P: distuv.F{D1: q, D2: residualDF}.Survival(f)}, nil
}

// slopesWithCovariance also gives the mean of 1 / df over the slopes, which is 0 for the plain sandwich.
func slopesWithCovariance(
	s *sample.Sample, models estimator.Models, slopes []estimator.Entry, method infer.SEMethod,
) (estimates *mat.VecDense, covariance *mat.SymDense, meanInverseDF float64) {
	q, theta := len(slopes), models.Theta
	estimates, covariance = mat.NewVecDense(q, nil), mat.NewSymDense(q, nil)

	infer.WithCorrection(s, models, method, func(c *infer.Correction) {
		rowErrors := make([]infer.RowErrors, q)
		for j, slope := range slopes {
			// Slopes per standard deviation keep the covariance well scaled.
			weights := sample.Heap.Scaled(1/floats.Max(slope.Weights), slope.Weights)
			estimates.SetVec(j, theta.Value(weights))

			rowErrors[j] = c.RowErrors(theta.Influence(weights), sample.Heap)
			for k := range j + 1 {
				covariance.SetSym(k, j, c.Covariance(rowErrors[j], rowErrors[k]))
			}
			if df := c.Uncertainty(rowErrors[j]).DF; df > 0 {
				meanInverseDF += 1 / df / float64(q)
			}
		}
	})
	return estimates, covariance, meanInverseDF
}
