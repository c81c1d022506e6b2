package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// To first order an estimate is Σ c Y, where c is its derivative in a row's
// outcome. So its j-th cumulant is the sum of cʲ times the outcome's own.

// cumulants are an estimate's, for a binary outcome with risk p and variance v = p (1 − p).
type cumulants struct {
	// variance is Σ c² v, third is Σ c³ v (1 − 2p), and fourth is Σ c⁴ v (1 − 6v).
	variance, third, fourth float64
	// curvature is Σ c⁴ v (1 − 5v): how the variance curves as the risks move toward a limit.
	curvature float64
}

// binaryCumulants adds up the three groups' parts. The fitted risks give the
// ratios between a group's parts, and its residuals give their size.
func (c *Correction) binaryCumulants(r RowErrors) cumulants {
	k := cumulants{variance: r.FromPrior}
	for _, run := range c.sample.Runs() {
		rows := run.Rows
		whole, fromOutcomes := r.variances(rows)

		// A group without events, or a row that is fitted exactly, has no residual and takes its added variance.
		added, noEvents := 0.0, !vec.Varies(rows.Of(c.sample.Y))
		for i := rows.Start; i < rows.End; i++ {
			if noEvents || c.oneMinusLeverage[i] <= exactFit {
				added += r.DerivativeInY[i] * r.DerivativeInY[i] * c.addedVariance[i]
			}
		}
		k.variance += whole + added

		if modelled := c.bernoulliCumulants(r, rows); modelled.variance > 0 {
			// With a design effect f, each outcome counts f times in a group of n / f.
			size, f := (fromOutcomes+added)/modelled.variance, *c.designEffect.At(run.Group)
			k.third += size * f * modelled.third
			k.fourth += size * f * f * modelled.fourth
			k.curvature += size * f * f * modelled.curvature
		}
	}
	return k
}

// bernoulliCumulants are some rows' part of the cumulants, at their fitted risks.
func (c *Correction) bernoulliCumulants(r RowErrors, rows sample.Rows) cumulants {
	var k cumulants
	for i := rows.Start; i < rows.End; i++ {
		d, v := r.DerivativeInY[i], c.variance[i]
		k.variance += d * d * v
		k.third += d * d * d * v * (1 - 2*c.risk[i])
		k.fourth += d * d * d * d * v * (1 - 6*v)
		k.curvature += d * d * d * d * v * (1 - 5*v)
	}
	return k
}

// scoreVariance is the variance with which the moved limits of a difference in
// risks agree, to third order and at 95%, with those of the score interval
// corrected for skewness, after Gart and Nam. That interval takes the variance
// and the third cumulant at each limit's own risks; expanding both around the fitted risks gives
//
//	V + (z² curvature − (z² − 1) fourth / 3) / V − (7z² + 2) third² / 12V²
//
// This takes the place of the half event of addUnseenEvents. It adds that much for one
// small group with few events, and about three events for two such groups of like
// size. With risks near a half it would take a little away, which is not allowed.
func (k cumulants) scoreVariance() float64 {
	z2, v := z95*z95, k.variance
	return v + max((z2*k.curvature-(z2-1)*k.fourth/3)/v-(7*z2+2)*k.third*k.third/(12*v*v), 0)
}

// A groupErrors describes one group's continuous outcomes as they enter an estimate.
type groupErrors struct {
	// squares is Σ c², and cubes is Σ c³.
	size, squares, cubes float64
	// variance and skewness are those of one outcome's error.
	variance, skewness float64
}

// skewnessRange gives two estimates of γ, the skewness of an estimate from a continuous outcome, in order:
//
//	γ = Σ skewness σ³ c³ / V^(3/2)
//
// A small group that happens to lack its large values shows neither its skewness
// nor its σ, and that is just when they matter. So the two groups compared share
// one skewness, as they do if nothing tells them apart. One estimate gives them
// one σ too, and the other leaves each its own, in case those truly differ.
func (c *Correction) skewnessRange(r RowErrors, first, second sample.Group) (least, most float64) {
	var groups sample.PerGroup[groupErrors]
	fromCovariates := r.FromPrior
	for _, g := range sample.Groups {
		rows := c.sample.Rows(g)
		whole, fromOutcomes := r.variances(rows)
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

	a, b := groups.At(first), groups.At(second)
	share := a.size / (a.size + b.size)
	a.skewness = share*a.skewness + (1-share)*b.skewness
	b.skewness = a.skewness
	withOwnVariances := skewnessOfEstimate(groups, fromCovariates)

	a.variance = share*a.variance + (1-share)*b.variance
	b.variance = a.variance
	withOneVariance := skewnessOfEstimate(groups, fromCovariates)

	return min(withOwnVariances, withOneVariance), max(withOwnVariances, withOneVariance)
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
