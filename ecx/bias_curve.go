package ecx

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
)

// A BiasCurve is b(X) as a function of one covariate, on the outcome's scale.
type BiasCurve struct {
	Covariate string  `json:"covariate"`
	Level     float64 `json:"level"`
	// Points run along a numeric covariate's range, or through a category's levels.
	Points   []BiasPoint `json:"points"`
	Study    *Study      `json:"-"`
	Warnings []string    `json:"warnings"`
}

// A BiasPoint is b, with its pointwise interval, at one value of a covariate.
type BiasPoint struct {
	// X is the covariate's value or, if Category is set, that level's position from 0.
	X        float64 `json:"x"`
	Category string  `json:"category,omitempty"`
	Interval
}

// BiasCurve estimates b(X) by FWL as a straight line in one covariate, or as one
// value for each of its levels. The outcome's own model keeps all its covariates.
func (s *Study) BiasCurve(ctx context.Context, options Options, covariate string) (*BiasCurve, error) {
	options.Fit = FWL
	session, p, err := s.startTool(ctx, options.analytic().With(LinearBias(covariate)))
	if err != nil {
		return nil, err
	}
	defer session.close()
	if len(p.biasTerms) == 0 {
		return nil, fmt.Errorf("covariate %q was dropped as constant or collinear; choose another", covariate)
	}
	theta, c, err := session.fitTheta(p)
	if err != nil {
		return nil, err
	}
	if theta.aliased != nil {
		return nil, fmt.Errorf("%q does not vary in both control groups, so b cannot be estimated along it; merge its levels or choose another covariate", s.terms[p.biasTerms[theta.aliased[0]-1]].name)
	}
	curve := &BiasCurve{Covariate: s.terms[p.biasTerms[0]].covariate, Level: p.Level, Study: s}
	curve.Warnings = lists.Add(s.Summary().Warnings, slices.Concat(theta.u.warnings, theta.v.warnings)...)
	points, bases := s.curvePoints(p.biasTerms)
	for k, point := range points {
		mark := session.scratch.used
		errors := c.apply(session.thetaInfluence(theta, bases[k]))
		point.Interval = c.spread(errors).interval(floats.Dot(bases[k], theta.coef), p.Level)
		session.scratch.releaseTo(mark)
		curve.Points = append(curve.Points, point)
	}
	return curve, nil
}

// curvePoints chooses where to evaluate b, and gives its basis at each place.
func (s *Study) curvePoints(terms []int) (points []BiasPoint, bases [][]float64) {
	add := func(point BiasPoint, term int, value float64) {
		basis := []float64{1}
		for k, j := range terms {
			basis = append(basis, s.terms[j].Apply(value*indicate(k == term)))
		}
		points, bases = append(points, point), append(bases, basis)
	}
	if first := s.terms[terms[0]]; first.level != "" {
		add(BiasPoint{Category: first.reference}, 0, 0)
		for k, j := range terms {
			add(BiasPoint{X: float64(k + 1), Category: s.terms[j].level}, k, 1)
		}
		return points, bases
	}
	const steps = 21
	controls := s.sample.rows(allControls).of(s.sample.x[terms[0]])
	values := fewValues(controls, 5)
	if slices.Sort(values); values == nil {
		low, high := glm.Range(controls)
		values = floats.Span(make([]float64, steps), low, high)
	}
	for _, v := range values {
		x := s.terms[terms[0]].restore(v)
		add(BiasPoint{X: x}, 0, x)
	}
	return points, bases
}
