package infer

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Fieller's (1954) interval for a ratio of means inverts T, the studentized ψ1 − ratio × ψ0. That is a difference, to
// which the allowance for skewness applies as it stands. With v1 and v0 the variances of log ψ1 and
// log ψ0, and SE that of their difference, the studentized logarithm of the ratio is to second order
//
//	T + κ T² / 2,   where κ = (v1 − v0) / SE
//
// So if the arms differ in size, an interval that is symmetric in the logarithm is too short on one side.

// A bend takes a margin of T, on one side, to that of the logarithm. The zero value, for a difference, does nothing.
type bend struct{ kappa, se float64 }

// bendsOf gives those of an error above the truth and below it. What the covariates give both variances cancels in κ.
func bendsOf(groups sample.PerGroup[groupErrors], se float64) (above, below bend) {
	partOf := func(g groupErrors) float64 { return g.variance * g.squares }
	kappa := (partOf(groups.Treated) - partOf(groups.Control) - partOf(groups.External)) / se
	return bend{kappa, se}, bend{-kappa, se}
}

// lesserShare is the smaller of v1 and v0, over SE².
func (b bend) lesserShare() float64 { return max(1-math.Abs(b.kappa)/b.se, 0) / 2 }

// apply stops at the series' second term on the side that is lengthened, where Fieller's limit may be infinite.
// The other side has Fieller's own limit, if that is the shorter. With w the
// lesser share, that is 1 + s times the estimate, or the estimate over 1 + s, where
//
//	T = s / (SE √(1 + 2 w s + w s²))
func (b bend) apply(t float64) float64 {
	switch u := b.kappa * t; {
	case b.kappa == 0:
		return t
	case u >= 0:
		return t * (1 + u/2)
	}

	squared := t * t * b.se * b.se
	shared := b.lesserShare() * squared
	if !(shared < 1) {
		return t
	}
	s := (shared + math.Sqrt(shared*shared+squared*(1-shared))) / (1 - shared)
	return math.Copysign(min(math.Log1p(s)/b.se, math.Abs(t)), t)
}

// undo is the inverse of apply.
func (b bend) undo(margin float64) float64 {
	switch u := b.kappa * margin; {
	case b.kappa == 0:
		return margin
	case u >= 0:
		return 2 * margin / (1 + math.Sqrt(1+2*u))
	}

	s, w := math.Expm1(math.Abs(margin)*b.se), b.lesserShare()
	return math.Copysign(max(1/(b.se*math.Sqrt(1/(s*s)+2*w/s+w)), math.Abs(margin)), margin)
}
