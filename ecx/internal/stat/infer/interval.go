package infer

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
)

// An Interval is an estimate with its standard error, limits, p-value and degrees of freedom. See ecx.Interval.
type Interval struct{ Estimate, SE, Lower, Upper, P, DF float64 }

func pointOnly(estimate float64) Interval {
	nan := math.NaN()
	return Interval{Estimate: estimate, SE: nan, Lower: nan, Upper: nan, P: nan}
}

// An Uncertainty is the distribution of an estimate's error: a standard error
// times a t variable with DF degrees of freedom, or times a normal one if DF is 0.
type Uncertainty struct {
	SE, DF float64
	// skew moves the limits, and is zero for a symmetric interval.
	skew Skew
	// score, if set, gives the limits in place of SE and skew. Its statistic is then the t or normal variable.
	score *scoreTest
}

type distribution interface {
	Quantile(p float64) float64
	Survival(x float64) float64
}

// studentized is the distribution of the error over its standard error.
func studentized(df float64) distribution {
	if df == 0 {
		return distuv.UnitNormal
	}
	return distuv.StudentsT{Sigma: 1, Nu: df}
}

// Quantile is that of t with df degrees of freedom, or of the normal if df is 0.
func Quantile(p, df float64) float64 { return studentized(df).Quantile(p) }

// A direction is the side of the truth on which an estimate falls, as the sign of its error.
type direction float64

const (
	below direction = -1
	above direction = 1
)

// limit is the true value from which the estimate errs in one direction, as far as it does, with the given
// probability. The lower limit allows for an estimate above the truth, and the upper for one below.
func (u Uncertainty) limit(estimate float64, d direction, probability float64) float64 {
	q := Quantile(1-probability, u.DF)
	if u.score != nil {
		return u.score.limit(float64(d)*q, q*u.SE)
	}
	return estimate - float64(d)*u.SE*u.skew.toward(d).apply(q)
}

// tail is the probability that the estimate errs in one direction as far as it does from a true value, or further.
// It inverts limit.
func (u Uncertainty) tail(estimate float64, d direction, truth float64) float64 {
	if u.score != nil {
		return studentized(u.DF).Survival(float64(d) * u.score.z(truth))
	}
	return studentized(u.DF).Survival(u.skew.toward(d).undo(float64(d) * (estimate - truth) / u.SE))
}

// Interval is the interval around a difference, with the two-sided test that it is 0.
func (u Uncertainty) Interval(difference, level float64) Interval {
	return u.Test(difference, level, family.Difference, Hypothesis{})
}

// Test is the interval around a contrast, reported on its scale, with the p-value of a hypothesis.
func (u Uncertainty) Test(contrast, level float64, scale family.Scale, h Hypothesis) Interval {
	eachTail := (1 - level) / 2

	return Interval{
		Estimate: scale.Report(contrast), SE: u.SE, DF: u.DF,
		Lower: scale.Report(u.limit(contrast, above, eachTail)),
		Upper: scale.Report(u.limit(contrast, below, eachTail)),
		P:     h.Alternative.pValue(u.tail(contrast, below, h.Null), u.tail(contrast, above, h.Null)),
	}
}
