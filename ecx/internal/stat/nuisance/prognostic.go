package nuisance

import (
	"context"
	"fmt"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// A PrognosticScore is each patient's outcome without treatment, as the external controls alone predict it
// (Hansen, 2008). It is the mean of two predictions: that of boosted trees, and that of a
// linear model, kept within the range of the external outcomes. Both are by least squares, for a binary outcome too.
//
// No trial patient helps to fit it, so to the trial it is one more baseline covariate, and a poor one
// biases nothing. So it is fitted once, and a bootstrap or a permutation takes it as it takes any covariate.
type PrognosticScore struct {
	study *sample.Sample
	terms []int
	seed  uint64

	once   sync.Once
	values []float64
	err    error
}

// NewPrognosticScore is that of the study's sample, on some of its columns. It is fitted when it is first needed.
func NewPrognosticScore(study *sample.Sample, terms []int, seed uint64) *PrognosticScore {
	return &PrognosticScore{study: study, terms: terms, seed: seed}
}

// Of gives the score, standardized, for each row of the fitter's sample.
func (p *PrognosticScore) Of(f *Fitter) ([]float64, error) {
	p.once.Do(func() { p.values, p.err = p.fit(f.ctx) })
	if p.err != nil {
		return nil, p.err
	}
	return f.Sample.FromStudy(p.values, f.Memory), nil
}

func (p *PrognosticScore) fit(ctx context.Context) ([]float64, error) {
	s, external := p.study, p.study.Rows(sample.ExternalControls)
	linear, err := NewFitter(ctx, s, sample.Heap).OutcomeModel(Spec{Terms: p.terms}, sample.ExternalControls)
	if err != nil {
		return nil, err
	}

	rows := s.CanonicalOrder()[external.Start:external.End]
	data := learn.Data{X: inOwnUnits(s, p.terms, rows), Y: vec.Gather(s.Y, rows), Seed: p.seed}
	trees, err := learn.Boost{}.Fit(ctx, data)
	if err != nil {
		return nil, fmt.Errorf("the prognostic score: %w", err)
	}

	score := trees.Predict(inOwnUnits(s, p.terms, vec.Sequence(s.N)), s.N)
	low, high := glm.Range(external.Of(s.Y))
	for i, prediction := range linear.Mean {
		score[i] = (score[i] + min(max(prediction, low), high)) / 2
	}
	glm.Standardize(score)
	return score, nil
}
