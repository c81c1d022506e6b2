package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// A rateFit is a log-linear model of a pilot, with shared slopes and an intercept for each group.
type rateFit struct {
	// control and external are each row's rate as a trial control and as an external one, and own that in its group.
	control, external, own []float64
	// inStratum is own with what the row's stratum adds, which control has too.
	inStratum []float64
	// inflation undoes the closeness of fitted values to their own outcomes, in a sum of squares.
	inflation float64
}

// fitRates fits counts in exposures. As in an analysis, it has slopes only if there are events enough for them.
func (p *pilot) fitRates(counts, exposure []float64) (rateFit, error) {
	n, x := len(counts), p.x
	if positive := floats.Count(func(y float64) bool { return y > 0 }, counts); positive <
		survival.HitsPerCoefficient*(len(x)-1) {
		x = x[:1]
	}
	for _, group := range [][]int{p.controls, p.external} {
		if len(group) > 0 && floats.Sum(vec.Gather(counts, group)) == 0 {
			return rateFit{}, fmt.Errorf("the outcome is 0 in all of the pilot's trial controls, or in all of its " +
				"external ones, so their mean cannot be fitted; use a larger pilot")
		}
	}

	x = append(slices.Clone(x), p.indicator(p.treated), p.indicator(p.external))
	rows := slices.DeleteFunc(vec.Sequence(n), func(i int) bool { return exposure[i] == 0 })
	problem := glm.Problem{
		X: sample.Heap.GatherColumns(x, rows), Y: vec.Gather(counts, rows), W: vec.Gather(exposure, rows),
	}
	floats.Div(problem.Y, problem.W)
	fit, err := glm.Poisson(problem, make([]float64, len(rows)), make([]float64, len(rows)))
	if err != nil {
		return rateFit{}, fmt.Errorf("the pilot's means cannot be fitted (%w); use fewer covariates", err)
	}

	predict := func(treated, external []float64) []float64 {
		mean := make([]float64, n)
		fit.Predict(mean, append(slices.Clone(x[:len(x)-2]), treated, external))
		return mean
	}
	none := make([]float64, n)
	r := rateFit{
		control: predict(none, none), external: predict(none, p.x[0]), own: predict(x[len(x)-2], x[len(x)-1]),
		inflation: float64(len(rows)) / float64(max(len(rows)-fit.Rank(), 1)),
	}
	if len(p.controls) == 0 {
		r.control = r.external
	}

	// A stratum multiplies the rate in both arms alike.
	inStrata := p.inStrata(p.y, r.control, noLimit)
	r.inStratum = slices.Clone(r.own)
	for i, rate := range r.control {
		if rate > 0 {
			r.inStratum[i] *= inStrata[i] / rate
		}
	}
	r.control = inStrata
	return r, nil
}

// rateSums are sums over some rows: of the squared residuals without regard to strata, of the part of those that
// the strata explain, and of the means within strata and their squares.
type rateSums struct{ residuals, betweenStrata, means, squares float64 }

func (r rateFit) sums(counts, exposure []float64, rows []int) (s rateSums) {
	for _, i := range rows {
		overall, mean := exposure[i]*r.own[i], exposure[i]*r.inStratum[i]
		s.residuals += (counts[i] - overall) * (counts[i] - overall)
		s.betweenStrata += (mean - overall) * (mean - overall)
		s.means, s.squares = s.means+mean, s.squares+mean*mean
	}
	return s
}

// takeCounts gives the scenario the pilot's exposures and overdispersion.
func (s *Scenario) takeCounts(p *pilot) (control, b []float64, err error) {
	counts, exposure := p.recorded.Counts, p.recorded.Exposure
	fit, err := p.fitRates(counts, exposure)
	if err != nil {
		return nil, nil, err
	}

	var c counted
	for _, inTrial := range []bool{true, false} {
		// The dispersion is the moment estimate Σ [(N − μ)² − μ] / Σ μ². It keeps the
		// mean of (N − μ)², which is what the variance of an estimated rate rests on.
		rows := p.source(inTrial)
		sums := fit.sums(counts, exposure, rows)
		excess, squares := fit.inflation*sums.residuals-sums.betweenStrata-sums.means, sums.squares

		exposures := vec.Gather(exposure, rows)
		*c.exposures.of(inTrial), *c.meanExposure.of(inTrial) = exposures, stat.Mean(exposures, nil)
		if excess > 0 {
			*c.dispersion.of(inTrial) = excess / squares
		} else {
			s.Warnings = vec.Union(s.Warnings, "Some of the pilot's counts vary no more than Poisson counts do. "+
				"The design's are Poisson there, so its power may be too low.")
		}
	}
	s.kind = c
	return fit.control, difference(fit.control, fit.external), nil
}

// takeFactors gives the scenario an outcome that is never negative, with the shape and the spread of the pilot's.
func (s *Scenario) takeFactors(p *pilot) (control, b []float64, err error) {
	if least := floats.Min(p.y); least < 0 {
		return nil, nil, fault.Options("a ratio of means needs an outcome that is never negative, and the pilot's "+
			"goes down to %g; design for a difference (sim.FromPilot, --scale difference)", least)
	}
	fit, err := p.fitRates(p.y, p.x[0])
	if err != nil {
		return nil, nil, err
	}

	// A factor Y / μ is drawn with a chance in proportion to μ², which keeps the mean of (Y − μ)².
	var o proportional
	for _, inTrial := range []bool{true, false} {
		rows := slices.DeleteFunc(slices.Clone(p.source(inTrial)), func(i int) bool { return fit.own[i] == 0 })
		values, chances := vec.Gather(p.y, rows), vec.Gather(fit.own, rows)
		floats.Div(values, chances)
		floats.Mul(chances, chances)
		floats.Scale(1/stat.Mean(values, chances), values)

		// What the strata explain is in the means, so the factors give it up.
		if sums := fit.sums(p.y, p.x[0], rows); sums.betweenStrata > 0 {
			left := 1 - min(sums.betweenStrata/sums.residuals, mostBetweenStrata)
			shrinkage := min(math.Sqrt(left*floats.Sum(chances)/sums.squares), 1)
			floats.Scale(shrinkage, values)
			floats.AddConst(1-shrinkage, values)
		}
		*o.factors.of(inTrial) = factors{values, floats.CumSum(chances, chances)}
	}
	s.kind = o
	return fit.control, difference(fit.control, fit.external), nil
}
