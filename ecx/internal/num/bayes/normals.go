package bayes

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
)

// A Normal is one normal distribution in a mixture.
type Normal struct{ Weight, Mean, SD float64 }

// Normals are a mixture, whose weights sum to 1.
type Normals []Normal

// Moments are the mixture's mean and standard deviation, by the law of total variance.
func (mixture Normals) Moments() (mean, sd float64) {
	for _, n := range mixture {
		mean += n.Weight * n.Mean
	}

	variance := 0.0
	for _, n := range mixture {
		variance += n.Weight * (n.SD*n.SD + (n.Mean-mean)*(n.Mean-mean))
	}
	return mean, math.Sqrt(variance)
}

// Density is the mixture's at x.
func (mixture Normals) Density(x float64) float64 {
	density := 0.0
	for _, n := range mixture {
		density += n.Weight * distuv.Normal{Mu: n.Mean, Sigma: n.SD}.Prob(x)
	}
	return density
}

// Quantile is the mixture's at the probability p. It lies between the least and the greatest of its parts'.
func (mixture Normals) Quantile(p float64) float64 {
	z := distuv.UnitNormal.Quantile(p)
	low, high, narrowest := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, n := range mixture {
		own := n.Mean + z*n.SD
		low, high, narrowest = min(low, own), max(high, own), min(narrowest, n.SD)
	}

	// As a normal score the probability below x is nearly a straight line, whose root takes few steps.
	excess := func(x float64) float64 {
		below := 0.0
		for _, n := range mixture {
			below += n.Weight * distuv.UnitNormal.CDF((x-n.Mean)/n.SD)
		}
		return distuv.UnitNormal.Quantile(min(max(below, 1e-15), 1-1e-15)) - z
	}
	return search.Root(excess, low, high, 1e-3*narrowest)
}
