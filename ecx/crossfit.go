package ecx

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// propensityRange bounds the odds from an adaptive learner, as a multiple of the overall odds.
const propensityRange = 200

// folds deals each group's rows evenly into k folds. A resampled row keeps the
// fold of its original, so that no copy of it helps to predict it.
func (e *engine) folds(k int, seed uint64) []int {
	s := e.study.sample
	order, folds := slices.Clone(e.study.canonical()), make([]int, s.n)
	rng := rand.New(rand.NewPCG(seed, 0xf01d))
	for _, g := range threeGroups {
		rows := order[s.rows(g).lo:s.rows(g).hi]
		rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	for position, row := range order {
		folds[row] = position % k
	}
	if e.origin == nil {
		return folds
	}
	resampled := make([]int, e.n)
	for i, row := range e.origin {
		resampled[i] = folds[row]
	}
	return resampled
}

// crossFit predicts every row from a fit that has not seen its fold.
func (e *engine) crossFit(m *model) error {
	spec := m.spec
	if n := m.span.size(); n < 2*spec.folds {
		return fmt.Errorf("the %s has %s, too few to cross-fit in %d folds; %s", m.title(), words.Count(n, "patient"), spec.folds, m.remedy("use a linear or logistic model"))
	}
	folds, order := e.folds(spec.folds, spec.seed), e.study.canonical()
	if e.origin != nil {
		order = sequence(e.n) // a resample is drawn in canonical order
	}
	columns := func(rows []int) [][]float64 {
		x := make([][]float64, len(spec.terms))
		for j, t := range spec.terms {
			x[j] = gather(make([]float64, len(rows)), e.x[t], rows)
			for i, v := range x[j] {
				x[j][i] = e.study.terms[t].restore(v)
			}
		}
		return x
	}
	err := parallel.Each(e.ctx, spec.folds, nil, func(fold int) error {
		var train, test []int
		for _, i := range order {
			if folds[i] == fold {
				test = append(test, i)
			} else if i >= m.span.lo && i < m.span.hi {
				train = append(train, slices.Repeat([]int{i}, int(e.w[i]))...)
			}
		}
		data := learn.Data{X: columns(train), Y: gather(make([]float64, len(train)), m.y, train), Probability: spec.probability, Seed: spec.seed*1000 + uint64(fold)}
		fitted, err := spec.learner.Fit(e.ctx, data)
		if err != nil {
			return fmt.Errorf("the %s: %w", m.title(), err)
		}
		var predictions []float64
		if fitted != nil {
			predictions = fitted.Predict(columns(test), len(test))
		}
		if len(predictions) != len(test) || slices.ContainsFunc(predictions, func(v float64) bool { return !finite(v) }) {
			return fmt.Errorf("the learner %T for the %s must give one finite prediction for each row", spec.learner, m.title())
		}
		for k, i := range test {
			m.mean[i] = predictions[k]
		}
		return nil
	})
	if err == nil && m.role >= sourceRole {
		m.clipPropensities()
	}
	return err
}

func (m *model) clipPropensities() {
	share := stat.Mean(m.span.of(m.y), nil)
	odds := share / (1 - share)
	low, high := odds/(propensityRange+odds), odds*propensityRange/(1+odds*propensityRange)
	clipped := 0
	for i, p := range m.mean {
		if m.mean[i] = min(max(p, low), high); m.mean[i] != p {
			clipped++
		}
	}
	if clipped > 0 {
		m.warnings = append(m.warnings, fmt.Sprintf("The %s gave %d probabilities outside %.2g to %.4g, which were moved to those limits; check the overlap.", m.title(), clipped, low, high))
	}
}
