package nuisance

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// crossFit predicts every row from a fit that has not seen its fold, as in double machine learning.
// No row then helps to predict itself, so a flexible learner's overfitting does not bias the estimate.
func (f *Fitter) crossFit(m *Model) error {
	adaptive := m.Task.Spec.adaptive
	if patients := m.Rows.Len(); patients < 2*adaptive.folds {
		return fmt.Errorf("the %s has %s, too few to cross-fit in %d folds; %s", m.title(),
			say.Count(patients, "patient"), adaptive.folds, m.remedy("use a linear or logistic model"))
	}

	folds := f.Sample.Folds(adaptive.folds, adaptive.seed)
	err := parallel.Each(f.ctx, adaptive.folds, nil, func(fold int) error { return f.predictFold(m, folds, fold) })
	if err != nil {
		return err
	}

	if m.Task.Target != Outcome {
		m.clipPropensities()
	}
	return nil
}

// predictFold trains on the model's rows outside one fold, and sets the mean of all the rows inside it.
func (f *Fitter) predictFold(m *Model, folds []int, fold int) error {
	s, spec := f.Sample, m.Task.Spec
	learner, weights := spec.adaptive.learner, s.Weights()

	// A learner takes no weights, so a resampled row is repeated as often as it was drawn.
	var train, test []int
	for _, i := range s.CanonicalOrder() {
		if folds[i] == fold {
			test = append(test, i)
		} else if m.Rows.Has(i) {
			train = append(train, slices.Repeat([]int{i}, int(weights[i]))...)
		}
	}

	switch {
	case test == nil:
		return nil // a resample may lack a fold's clusters
	case train == nil:
		return fmt.Errorf("the %s has all its patients in the clusters of one fold, so it cannot be cross-fitted; %s",
			m.title(), m.remedy("use a linear or logistic model"))
	}

	fitted, err := learner.Fit(f.ctx, learn.Data{
		X: inOwnUnits(s, spec.Terms, train), Y: vec.Gather(m.Y, train),
		Probability: spec.Link == glm.LogOdds, Seed: spec.adaptive.seed*1000 + uint64(fold),
	})
	if err != nil {
		return fmt.Errorf("the %s: %w", m.title(), err)
	}

	var predictions []float64
	if fitted != nil {
		predictions = fitted.Predict(inOwnUnits(s, spec.Terms, test), len(test))
	}
	if len(predictions) != len(test) || vec.FirstNotFinite(predictions) >= 0 {
		return fmt.Errorf("the learner %T for the %s must give one finite prediction for each row",
			learner, m.title())
	}

	for k, i := range test {
		m.Mean[i] = predictions[k]
	}
	return nil
}

// inOwnUnits copies some rows of some columns, as the user's data had them.
func inOwnUnits(s *sample.Sample, terms, rows []int) [][]float64 {
	x := make([][]float64, len(terms))
	for k, j := range terms {
		x[k] = s.InOwnUnits(j, rows)
	}
	return x
}

// propensityRange bounds the odds from an adaptive learner, as a multiple of the overall odds.
const propensityRange = 200

// clipPropensities keeps probabilities away from 0 and 1, since the estimators divide by them.
func (m *Model) clipPropensities() {
	share := stat.Mean(m.Rows.Of(m.Y), nil)
	odds := share / (1 - share)
	low, high := odds/(propensityRange+odds), odds*propensityRange/(1+odds*propensityRange)

	clipped := 0
	for i, p := range m.Mean {
		m.Mean[i] = min(max(p, low), high)
		if m.Mean[i] != p {
			clipped++
		}
	}

	if clipped > 0 {
		m.Findings = append(m.Findings, finding.Warning("clipped-probabilities",
			"The %s gave %d probabilities outside %.2g to %.4g, "+
				"which were moved to those limits; check the overlap.", m.title(), clipped, low, high))
	}
}
