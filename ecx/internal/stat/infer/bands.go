package infer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
)

// A Series is one quantity at a run of times. The zero value has none yet.
type Series struct {
	estimates     []float64
	uncertainties []Uncertainty
	// angles has the arccosine of the correlation between each pair of neighbours.
	angles []float64
	// latest is the last time's quantity. No earlier one is needed.
	latest design.Quantity
}

// A BandPoint is a quantity at one time, with its pointwise limits and its simultaneous band. See ecx.CurvePoint.
type BandPoint struct{ Estimate, SE, Lower, Upper, BandLower, BandUpper float64 }

// Add takes the quantity at the next time.
func (s *Series) Add(d design.Design, next Measured) {
	if s.estimates != nil {
		s.angles = append(s.angles, math.Acos(design.Correlation(d, s.latest, next.Quantity)))
	}
	s.estimates, s.uncertainties = append(s.estimates, next.Value), append(s.uncertainties, next.Uncertainty)
	s.latest.Total = append(s.latest.Total[:0], next.Total...)
}

// Points gives each time its limits. The band is each time's own interval at a
// stricter level, so it keeps the corrections for small groups and few events.
func (s *Series) Points(level float64) []BandPoint {
	pointwise := (1 - level) / 2
	simultaneous := strictTail(s.angles, pointwise)

	points := make([]BandPoint, len(s.estimates))
	for k, estimate := range s.estimates {
		u := s.uncertainties[k]
		points[k] = BandPoint{
			Estimate: estimate, SE: u.SE,
			Lower: u.limit(estimate, above, pointwise), Upper: u.limit(estimate, below, pointwise),
			BandLower: u.limit(estimate, above, simultaneous), BandUpper: u.limit(estimate, below, simultaneous),
		}
	}
	return points
}

// strictTail is the tail that each time may have, if all of them together are to have the given one.
//
// A run of normal errors passes z either at its first time, or in a step from one time to the next.
// Adding up those chances is the improved Bonferroni bound of Hunter and Worsley. With θ the angle of a step,
//
//	P(any error > z)  ≤  1 − Φ(z)  +  Σ (1 / π) ∫ exp(−z² / (2 cos² φ)) dφ,   for φ from 0 to θ / 2
//
// It needs no simulation, and errs on the wide side.
func strictTail(angles []float64, overall float64) float64 {
	angles = slices.DeleteFunc(slices.Clone(angles), func(angle float64) bool { return angle == 0 })
	if len(angles) == 0 {
		return overall
	}

	const nodes = 12
	normal := distuv.UnitNormal
	logExcess := func(z float64) float64 {
		chance := normal.Survival(z)
		density := func(phi float64) float64 { return math.Exp(-z*z/(2*math.Pow(math.Cos(phi), 2))) / math.Pi }
		for _, angle := range angles {
			chance += quad.Fixed(density, 0, angle/2, nodes, quad.Legendre{}, 0)
		}
		return math.Log(chance / overall)
	}

	// z lies between that of one time, and Bonferroni's.
	low, high := normal.Quantile(1-overall), normal.Quantile(1-overall/float64(len(angles)+1))
	return normal.Survival(search.Root(logExcess, low, high, 1e-8))
}
