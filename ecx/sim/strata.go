package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// strata are those within which a scenario's trial is randomized in blocks. The zero value has none.
type strata struct {
	// of is a trial patient's stratum, from 0 to count − 1.
	of    Func
	count int
}

// stratumColumn follows a draw's other columns if it has strata.
const stratumColumn = "stratum"

func (s strata) notes() []string {
	if s.of == nil {
		return nil
	}
	return []string{fmt.Sprintf("Each trial is randomized in blocks within the pilot's %d strata, which predict the "+
		"outcome as they do there, and the standard errors allow for that.", s.count)}
}

// enrolInBlocks draws the covariates of the trial's patients, and gives them with the treated first.
func (s Scenario) enrolInBlocks(rng *rand.Rand) ([][]float64, error) {
	n := s.Sizes.Treated + s.Sizes.Control
	patients, stratum := make([][]float64, n), make([]int, n)
	for i := range n {
		patients[i] = make([]float64, s.Covariates.width)
		if _, _, err := s.enrol(rng, i, patients[i]); err != nil {
			return nil, err
		}
		stratum[i] = int(s.strata.of(patients[i]))
	}
	return vec.Gather(patients, sample.InBlocks(rng, stratum, s.Sizes.Treated)), nil
}

// strataEffects gives each row what its stratum adds to a prediction of y from the covariates and the arm. That
// is 0 outside the trial. As in fitGroup it is shrunk by √(1 − 1/F), so that noise does not pass as prognosis.
func (p *pilot) strataEffects(y, mean []float64) []float64 {
	effects := make([]float64, len(y))
	if p.recorded.Strata == nil {
		return effects
	}

	rows := p.source(true)
	stratum := vec.Gather(p.recorded.Strata, rows)
	sizes := make([]float64, slices.Max(stratum)+1)
	for _, k := range stratum {
		sizes[k]++
	}

	residuals := func(problem glm.Problem) (_ []float64, df float64) {
		fitted := make([]float64, len(rows))
		rank := glm.Linear(problem, fitted).Rank()
		return difference(problem.Y, fitted), float64(len(rows) - rank)
	}
	problem := glm.Problem{
		X: sample.Heap.GatherColumns(append(slices.Clone(p.x), p.indicator(p.treated)), rows),
		Y: vec.Gather(difference(y, mean), rows),
	}
	overall, overallDF := residuals(problem)

	// Centring within the strata fits their intercepts, but for the one that the first column still counts.
	for _, column := range append(slices.Clone(problem.X[1:]), problem.Y) {
		centreWithin(column, stratum, sizes)
	}
	within, withinDF := residuals(problem)
	withinDF -= float64(floats.Count(func(n float64) bool { return n > 0 }, sizes) - 1)

	explained := difference(overall, within)
	f := floats.Dot(explained, explained) / (overallDF - withinDF) / (floats.Dot(within, within) / withinDF)
	if f > 1 && withinDF > 0 && overallDF > withinDF {
		for k, i := range rows {
			effects[i] = math.Sqrt(1-1/f) * explained[k]
		}
	}
	return effects
}

// centreWithin takes each stratum's mean from its values. If only rounding is left, it leaves zeros.
func centreWithin(values []float64, stratum []int, sizes []float64) {
	before, means := floats.Norm(values, 2), make([]float64, len(sizes))
	for i, k := range stratum {
		means[k] += values[i] / sizes[k]
	}
	for i, k := range stratum {
		values[i] -= means[k]
	}
	if floats.Norm(values, 2) < 1e-10*before {
		clear(values)
	}
}

// strataVariance is that of the strata's effects in the trial.
func (p *pilot) strataVariance(effects []float64) float64 {
	return floats.Dot(effects, effects) / float64(len(p.treated)+len(p.controls))
}

const noLimit = math.MaxFloat64

// inStrata adds the strata's effects on y to means that must stay from 0 to most, and keeps their average.
func (p *pilot) inStrata(y, mean []float64, most float64) []float64 {
	effects := p.strataEffects(y, mean)
	reach := floats.Norm(effects, math.Inf(1))
	if reach == 0 {
		return mean
	}

	// No mean goes more than this share of the way to a limit.
	const furthest = 0.98
	moved := slices.Clone(mean)
	gap := func(shift float64) (sum float64) {
		for _, i := range p.source(true) {
			change := min(max(effects[i]+shift, -furthest*mean[i]), furthest*(most-mean[i]))
			moved[i], sum = mean[i]+change, sum+change
		}
		return sum
	}
	gap(search.Root(gap, -reach, reach, 1e-10*reach))
	return moved
}
