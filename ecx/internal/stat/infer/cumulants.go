package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// To first order an estimate is Σ c Y, where c is its derivative in a row's
// outcome. So its j-th cumulant is the sum of cʲ times the outcome's own.

// A groupErrors describes one group's continuous outcomes as they enter an estimate.
type groupErrors struct {
	// squares is Σ c², and cubes is Σ c³.
	size, squares, cubes float64
	// variance and skewness are those of one outcome's error.
	variance, skewness float64
}

// groupErrorsOf describes each group's part of an estimate, and gives the variance that is left.
func (c *Correction) groupErrorsOf(r design.Quantity) (groups sample.PerGroup[groupErrors], fromCovariates float64) {
	fromCovariates = design.OutsideCov(r, r)
	for _, g := range sample.Groups {
		rows := c.sample.Rows(g)
		whole, fromOutcomes := r.Variances(rows)
		fromCovariates += whole - fromOutcomes

		group := groupErrors{size: float64(rows.Len()), skewness: *c.skewness.At(g)}
		for _, d := range rows.Of(r.DerivativeInY) {
			group.squares += d * d
			group.cubes += d * d * d
		}
		if group.squares > 0 {
			group.variance = fromOutcomes / group.squares
		}
		*groups.At(g) = group
	}
	return groups, fromCovariates
}

// skewOf is the skew of an estimate from a continuous outcome. It rests on two estimates of that estimate's skewness:
//
//	γ = Σ skewness σ³ c³ / V^(3/2)
//
// A small group that happens to lack its large values shows neither its skewness
// nor its σ, and that is just when they matter. So the two groups compared share
// one skewness, as they do if nothing tells them apart. One estimate gives them
// one σ too, and the other leaves each its own, in case those truly differ.
// The groups may not be alike after all, so a limit is only ever moved outward.
func skewOf(groups sample.PerGroup[groupErrors], fromCovariates float64, first, second sample.Group) Skew {
	a, b := groups.At(first), groups.At(second)
	share := a.size / (a.size + b.size)
	a.skewness = share*a.skewness + (1-share)*b.skewness
	b.skewness = a.skewness
	withOwnVariances := skewnessOfEstimate(groups, fromCovariates)

	a.variance = share*a.variance + (1-share)*b.variance
	b.variance = a.variance
	withOneVariance := skewnessOfEstimate(groups, fromCovariates)

	least, most := min(withOwnVariances, withOneVariance), max(withOwnVariances, withOneVariance)
	return Skew{above: heavyTail(-least), below: heavyTail(most)}
}

// skewnessOfEstimate is γ, given the part of V that does not come from the outcomes.
func skewnessOfEstimate(groups sample.PerGroup[groupErrors], fromCovariates float64) float64 {
	variance, third := fromCovariates, 0.0
	for _, g := range sample.Groups {
		group := groups.At(g)
		variance += group.variance * group.squares
		third += group.skewness * group.variance * math.Sqrt(group.variance) * group.cubes
	}

	if variance == 0 {
		return 0
	}
	return third / (variance * math.Sqrt(variance))
}

// measureSkewness records m3 / m2^(3/2) for each group's residuals in a model of a continuous outcome.
// For several external sources it is the mean of theirs, weighted by their sizes.
func (c *Correction) measureSkewness(m *nuisance.Model) {
	for _, run := range c.sample.RunsWithin(m.Rows) {
		rows := run.Rows
		y, fitted := rows.Of(m.Y), m.Fitted[rows.Start-m.Rows.Start:rows.End-m.Rows.Start]
		n := float64(len(y))
		mean := (floats.Sum(y) - floats.Sum(fitted)) / n

		var second, third float64
		for i := range y {
			residual := y[i] - fitted[i] - mean
			second += residual * residual
			third += residual * residual * residual
		}
		if second > 0 {
			share := n / float64(c.sample.Sizes.Of(run.Group))
			*c.skewness.At(run.Group) += share * (third / n / math.Pow(second/n, 1.5))
		}
	}
}
