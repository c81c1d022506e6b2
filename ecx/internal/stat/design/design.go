package design

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Design is the way in which patients were sampled.
type Design interface {
	// Cov is the covariance of two quantities of the same patients.
	Cov(a, b Quantity) float64

	// DF is the most degrees of freedom that a quantity's variance can have.
	DF(q Quantity) float64

	// Draw is a bootstrap resample of a study's sample.
	Draw(s *sample.Sample, rng *rand.Rand, weights sample.WeightDraw, work *sample.Workspace) *sample.Sample

	// Stretch says how a quantity's replicates must be spread to have its variance, and the degrees of
	// freedom of the t distribution whose tails they are to have, or 0.
	Stretch(q Quantity) (factor, df float64)

	// Apart restates the rows' errors as independent ones, with about the same variance.
	Apart(errors []float64) []float64
}

// Of is a sample's design. Every variance and every bootstrap asks for it here.
// Clusters come before strata: what blocks balance within a cluster is not in its error.
func Of(s *sample.Sample) Design {
	switch {
	case IsIndependent(s):
		return independent{}
	case s.Cluster != nil:
		return clustered{clusterOf: s.Cluster, sizes: s.ClusterSizes()}
	}
	return stratifiedOf(s)
}

// IsIndependent reports whether a sample has neither strata nor clusters.
func IsIndependent(s *sample.Sample) bool { return s == nil || (s.Stratum == nil && s.Cluster == nil) }

// independent has each patient sampled on their own.
type independent struct{}

func (independent) Cov(a, b Quantity) float64 { return floats.Dot(a.Total, b.Total) + OutsideCov(a, b) }

func (independent) DF(q Quantity) float64 { return float64(len(q.Total)) }

func (independent) Draw(
	s *sample.Sample, rng *rand.Rand, weights sample.WeightDraw, work *sample.Workspace,
) *sample.Sample {
	return s.Resample(rng, weights, work)
}

func (independent) Stretch(Quantity) (factor, df float64) { return 1, 0 }

func (independent) Apart(errors []float64) []float64 { return errors }

// Correlation is 1 for two quantities without errors. If only one has any, it is 0.
func Correlation(d Design, a, b Quantity) float64 {
	return correlation(d.Cov(a, b), d.Cov(a, a), d.Cov(b, b))
}

// Matrices are the covariances and the correlations of each pair of some quantities.
func Matrices(d Design, quantities []Quantity) (covariances, correlations [][]float64) {
	for j, a := range quantities {
		covariances = append(covariances, make([]float64, len(quantities)))
		for k, b := range quantities[:j+1] {
			cov := d.Cov(a, b)
			covariances[j][k], covariances[k][j] = cov, cov
		}
	}

	for j, row := range covariances {
		correlations = append(correlations, make([]float64, len(row)))
		for k, cov := range row {
			correlations[j][k] = correlation(cov, row[j], covariances[k][k])
		}
		correlations[j][j] = 1 // whatever the round-off
	}
	return covariances, correlations
}

func correlation(cov, varianceA, varianceB float64) float64 {
	sdA, sdB := math.Sqrt(varianceA), math.Sqrt(varianceB)
	switch {
	case sdA == 0 && sdB == 0:
		return 1
	case sdA == 0 || sdB == 0:
		return 0
	}
	return min(max(cov/(sdA*sdB), -1), 1)
}
