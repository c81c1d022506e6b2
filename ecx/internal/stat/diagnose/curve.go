package diagnose

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A CurvePoint is b at one value of a covariate. See ecx.BiasPoint.
type CurvePoint struct {
	X        float64
	Category string
	Interval infer.Interval

	// basis is B(X) there.
	basis []float64
}

// CurveOfB evaluates b(X) = θ′B(X) along one covariate, whose columns are the plan's BTerms.
func CurveOfB(s *sample.Sample, models estimator.Models, plan *infer.Plan) []CurvePoint {
	terms := vec.Gather(s.Terms, plan.BTerms)
	var points []CurvePoint
	if terms[0].Level != "" {
		points = pointsAtLevels(terms)
	} else {
		points = pointsAlongRange(terms, s.Rows(sample.AllControls).Of(s.X[plan.BTerms[0]]))
	}

	theta := models.Theta
	infer.WithCorrection(s, models, plan.SE, func(c *infer.Correction) {
		for k, point := range points {
			uncertainty := c.UncertaintyOf(theta.Influence(point.basis))
			points[k].Interval = uncertainty.Interval(theta.Value(point.basis), plan.Level)
		}
	})
	return points
}

// pointsAtLevels has a category's reference level, and then the level of each term.
func pointsAtLevels(terms []sample.Term) []CurvePoint {
	points := []CurvePoint{{Category: terms[0].Reference, basis: basisAt(terms, 0, 0)}}
	for k, t := range terms {
		points = append(points, CurvePoint{X: float64(k + 1), Category: t.Level, basis: basisAt(terms, k, 1)})
	}
	return points
}

// pointsAlongRange has each of the controls' values if they are few, and otherwise an even grid over them.
func pointsAlongRange(terms []sample.Term, standardized []float64) []CurvePoint {
	const few, steps = 5, 21
	values := vec.Distinct(standardized, few)
	if values == nil {
		low, high := glm.Range(standardized)
		values = floats.Span(make([]float64, steps), low, high)
	}

	var points []CurvePoint
	for _, v := range values {
		x := terms[0].Restore(v)
		points = append(points, CurvePoint{X: x, basis: basisAt(terms, 0, x)})
	}
	return points
}

// basisAt is B(X) where one term has the given value and the others are 0, all in their own units.
func basisAt(terms []sample.Term, term int, value float64) []float64 {
	basis := []float64{1}
	for k, t := range terms {
		basis = append(basis, t.Scaling.Apply(value*vec.Indicator(k == term)))
	}
	return basis
}
