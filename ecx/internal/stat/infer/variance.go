package infer

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// RowErrors are an influence after the correction for leverage, ready to be squared.
type RowErrors struct {
	// Total is each row's share of the error, and FromResidual the part of that which its outcome's residual gives.
	Total, FromResidual []float64
	// DerivativeInY is the derivative of the estimate in the row's outcome.
	DerivativeInY []float64
	// FromPrior is the variance of one more error, which belongs to no row: what comes of a prior for b.
	FromPrior float64
}

// RowErrors computes a quantity's influence in the workspace, and divides each row's by √(1 − h).
// The two parts of an influence are scaled together, since one may cancel the other.
func (c *Correction) RowErrors(quantity nuisance.InfluenceFunc, work *sample.Workspace) RowErrors {
	if c.on {
		quantity = quantity.OfWholeEvents()
	}
	influence := quantity.Evaluate(c.sample.N, work)

	// Nothing else has seen this influence, so its vectors can be used again.
	r := RowErrors{
		Total: influence.FromDesign, FromResidual: influence.FromResidual, DerivativeInY: influence.DerivativeInY,
	}
	if completion := c.sample.Completion; c.on && completion != nil {
		for i, added := range completion.ThroughModel {
			r.FromResidual[i] += r.DerivativeInY[i] * added
		}
	}
	floats.Add(r.Total, r.FromResidual)

	for i, factor := range c.oneMinusLeverage {
		if factor > exactFit {
			scale := 1 / math.Sqrt(factor)
			r.Total[i] *= scale
			r.FromResidual[i] *= scale
		}
	}
	return r
}

// variances are some rows' part of an estimate's variance, and the part of that which comes from their outcomes.
func (r RowErrors) variances(rows sample.Rows) (whole, fromOutcomes float64) {
	total, fromResidual := rows.Of(r.Total), rows.Of(r.FromResidual)
	whole = floats.Dot(total, total)
	return whole, min(floats.Dot(fromResidual, fromResidual), whole)
}

// Covariance is that of two estimates, by the formula of [Correction].
func (c *Correction) Covariance(a, b RowErrors) float64 {
	sum := floats.Dot(a.Total, b.Total)
	for i, added := range c.addedVariance {
		sum += a.DerivativeInY[i] * b.DerivativeInY[i] * added
	}
	return sum
}

func (c *Correction) varianceOf(r RowErrors) float64 { return c.Covariance(r, r) + r.FromPrior }

// Covariances is the matrix of some estimates' covariances.
func (c *Correction) Covariances(estimates []RowErrors) *mat.SymDense {
	matrix := mat.NewSymDense(len(estimates), nil)
	for j := range estimates {
		for k := range j + 1 {
			matrix.SetSym(k, j, c.Covariance(estimates[j], estimates[k]))
		}
	}
	return matrix
}

// Combine gives the row errors of Σ weight × estimate.
func Combine(weights []float64, estimates []RowErrors, work *sample.Workspace) RowErrors {
	first, w := estimates[0], weights[0]
	sum := RowErrors{
		Total: work.Scaled(w, first.Total), FromResidual: work.Scaled(w, first.FromResidual),
		DerivativeInY: work.Scaled(w, first.DerivativeInY),
	}

	for k := 1; k < len(estimates); k++ {
		r := estimates[k]
		floats.AddScaled(sum.Total, weights[k], r.Total)
		floats.AddScaled(sum.FromResidual, weights[k], r.FromResidual)
		floats.AddScaled(sum.DerivativeInY, weights[k], r.DerivativeInY)
	}
	return sum
}

// UncertaintyOf is [Correction.Uncertainty] for a quantity whose row errors are needed for nothing else.
func (c *Correction) UncertaintyOf(quantity nuisance.InfluenceFunc) Uncertainty {
	var u Uncertainty
	sample.WithWorkspace(func(work *sample.Workspace) { u = c.Uncertainty(c.RowErrors(quantity, work)) })
	return u
}

// Uncertainty is the standard error and, if it is corrected, its degrees of freedom.
func (c *Correction) Uncertainty(r RowErrors) Uncertainty {
	variance := c.varianceOf(r)
	if !c.on || variance == 0 {
		return Uncertainty{SE: math.Sqrt(variance)}
	}
	return Uncertainty{SE: math.Sqrt(variance), DF: c.satterthwaite(r, variance)}
}

// satterthwaite combines the groups' degrees of freedom, as Welch's t-test does (Satterthwaite, 1946):
//
//	1 / df = Σ (a group's share of the variance)² / (its own df)
//
// What does not come from the outcomes is one more share, with all the rows that take part as its df.
func (c *Correction) satterthwaite(r RowErrors, variance float64) float64 {
	// Each group's outcomes give a part of the variance, as observed and as the model expects it.
	var observed, expected sample.PerGroup[float64]
	var n float64
	for _, g := range sample.Groups {
		rows := c.sample.Rows(g)
		var added, modelled float64
		for i := rows.Start; i < rows.End; i++ {
			squared := r.DerivativeInY[i] * r.DerivativeInY[i]
			added += squared * c.addedVariance[i]
			modelled += squared * c.expectedVariance(i)
		}

		whole, fromOutcomes := r.variances(rows)
		*observed.At(g), *expected.At(g) = added+fromOutcomes, modelled
		if whole > 0 || g != sample.ExternalControls {
			n += float64(rows.Len())
		}
	}

	controls := expected.Control + expected.External
	ofArm := sample.PerGroup[float64]{Treated: expected.Treated, Control: controls, External: controls}

	var inverseDF, accounted float64
	for _, g := range sample.Groups {
		if *expected.At(g) > 0 {
			share := *observed.At(g) / variance
			inverseDF += share * share * c.inverseDFOfGroup(r, c.sample.Rows(g), *expected.At(g), *ofArm.At(g))
			accounted += share
		}
	}

	rest := max(1-accounted, 0)
	return min(max(1/(inverseDF+rest*rest/n), 1), n)
}

// inverseDFOfGroup is large when a few rows carry a group's variance. With v a row's expected share of that,
//
//	1 / df = Σ v² / (1 − h)
//
// which is 1 / (n − 1) for a plain mean. One factor v is capped, so that a row's
// share of its arm's variance counts for at most twice its leverage: beyond that
// its error is in the estimate and the variance alike, and cancels. The cap is this project's.
func (c *Correction) inverseDFOfGroup(r RowErrors, rows sample.Rows, groupTotal, armTotal float64) float64 {
	sum, evenLeverage := 0.0, 1/float64(rows.Len())
	for i := rows.Start; i < rows.End; i++ {
		factor := c.oneMinusLeverage[i]
		if factor > exactFit {
			v := r.DerivativeInY[i] * r.DerivativeInY[i] * c.expectedVariance(i) / groupTotal
			most := 2 * max(1-factor, evenLeverage) * armTotal / groupTotal
			sum += v * min(v, most) / factor
		}
	}
	return sum
}
