package nuisance

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// ridgePenalties are those that are tried, for each patient and on covariates with an SD of 1.
// The last leaves the covariates out.
var ridgePenalties = []float64{0, 0.03, 0.1, 0.3, 1, 3, math.Inf(1)}

// RidgeInTrial regresses the trial's outcomes on a score, some covariates and the arm, with a ridge penalty on the
// covariates alone. The penalty is the one that generalized cross-validation prefers (Golub, Heath and Wahba, 1979):
//
//	GCV = Σ residual² / (n − Σ leverage)²
//
// The arm is the model's extra column. The model is not shared.
func (f *Fitter) RidgeInTrial(score []float64, terms []int) (*Model, error) {
	var best *Model
	leastGCV := math.Inf(1)
	for _, penalty := range ridgePenalties {
		m := f.ridgeInTrial(score, terms, penalty)

		var n, squares float64
		for i, w := range m.Rows.Of(f.Sample.Weights()) {
			n, squares = n+w, squares+w*(m.Y[i]-m.Fitted[i])*(m.Y[i]-m.Fitted[i])
		}

		// A fit needs a residual degree of freedom, and must be able to tell the arm from the rest.
		free := n - floats.Sum(m.Leverage())
		if gcv := squares / (free * free); free > 0.5 && m.AliasedExtra() == nil && gcv < leastGCV {
			best, leastGCV = m, gcv
		}
	}

	if best == nil {
		return nil, errors.New("the trial is too small to adjust for a prognostic score, or that score determines " +
			"the arm; use md")
	}
	best.GLM.Predict(best.Mean, best.X)
	return best, nil
}

// ridgeInTrial is the fit with one penalty, so far without its Mean.
func (f *Fitter) ridgeInTrial(score []float64, terms []int, penalty float64) *Model {
	s, trial := f.Sample, f.Sample.Rows(sample.Trial)
	w := trial.Of(s.Weights())

	x, penalties := [][]float64{s.Ones, score}, []float64{0, 0}
	if !math.IsInf(penalty, 1) {
		for _, column := range s.Columns(terms) {
			x = append(x, column)
			penalties = append(penalties, floats.Sum(w)*penalty*stat.PopVariance(trial.Of(column), w))
		}
	}

	m := &Model{
		Task: Task{Target: Outcome, Group: sample.Trial}, Rows: trial, Y: s.Y, X: slices.Clip(x),
		Mean: f.Memory.Zeros(s.N), Fitted: f.Memory.Zeros(trial.Len()), sample: s,
	}
	problem := glm.Problem{X: glm.Slice(append(m.X, s.A), trial.Start, trial.End), Y: trial.Of(s.Y), W: w}
	m.GLM = glm.Ridge(problem, append(penalties, 0), m.Fitted)
	return m
}
