// Package matching chooses external patients by their propensity score, the fitted probability of being in the
// trial. It trims them to the trial's range of scores, or matches them to the trial's patients.
//
// A tie goes to the earlier row, so the order of a sample's rows must have nothing to do with the outcome.
// No outcome and no arm is read.
package matching

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// tie is the distance on the logit within which two scores, or two distances, are equal. It is some 100,000 times
// their round-off, which differs between processors, so that round-off does not choose a patient.
const tie = 1e-9

// A Score is the logit of each patient's propensity score.
type Score struct {
	// External is −∞ for a patient who has one of Unlike.
	Trial, External []float64

	// Unlike lists the traits that only external patients have.
	Unlike []Trait

	// Separating names the terms for which the likelihood had no maximum. The score is then Firth's.
	Separating []string
}

// A Trait is a departure from a value that all the trial's patients share, such as a level that none of them has.
type Trait struct {
	Term sample.Term

	// InTrial is that value of the term, in its own units.
	InTrial float64

	// Patients counts the external ones who have this trait and no earlier one.
	Patients int
}

// Fit regresses the source on the sample's covariates, by logistic regression.
//
// An external patient with a trait that no trial patient has takes no part. The likelihood is greatest as their
// propensity goes to 0, and the other coefficients then go to those of the fit without them.
func Fit(s *sample.Sample) (*Score, error) {
	return fitAmong(s, vec.Sequence(s.Sizes.External))
}

// fitAmong is [Fit] as if the other external patients were absent. Their scores are −∞.
func fitAmong(s *sample.Sample, external []int) (*Score, error) {
	inTrial := s.Sizes.Of(sample.Trial)
	score := &Score{
		Trial: make([]float64, inTrial), External: vec.Fill(make([]float64, s.Sizes.External), math.Inf(-1)),
	}
	if external = score.withoutUnlike(s, external); len(external) == 0 {
		return score, nil
	}

	rows := vec.Sequence(inTrial)
	for _, i := range external {
		rows = append(rows, inTrial+i)
	}
	problem := glm.Problem{X: [][]float64{vec.Gather(s.Ones, rows)}, Y: vec.Gather(s.Z, rows)}
	for _, column := range s.X {
		column = vec.Gather(column, rows)
		glm.Standardize(column)
		problem.X = append(problem.X, column)
	}

	mean, logit := make([]float64, len(rows)), make([]float64, len(rows))
	fit, err := glm.Logistic(problem, nil, mean, logit)
	if err != nil {
		return nil, fmt.Errorf("%w for the propensity score; use fewer covariates in it", err)
	}

	if separation := fit.Separation; separation == nil {
		polish(fit, problem, mean)
	} else {
		for _, j := range separation.Columns {
			score.Separating = append(score.Separating, s.Terms[j-1].Name)
		}
		if separation.Complete {
			return nil, fmt.Errorf("the covariates %s together determine the source, so no external patient is "+
				"like any of the trial's; use fewer covariates, or other external patients", say.List(score.Separating))
		}
	}

	glm.Combine(logit, problem.X, fit.Coef)
	joinTies(logit)
	copy(score.Trial, logit)
	for k, i := range external {
		score.External[i] = logit[inTrial+k]
	}
	return score, nil
}

// withoutUnlike records the traits that only external patients have, and gives those of some who have none.
func (score *Score) withoutUnlike(s *sample.Sample, external []int) []int {
	external = slices.Clone(external)
	for j, column := range s.X {
		inTrial, outside := s.Rows(sample.Trial).Of(column), s.Rows(sample.ExternalControls).Of(column)
		if vec.Varies(inTrial) {
			continue
		}

		// With external patients on both sides of the trial's value, the likelihood has a maximum.
		shared, before := inTrial[0], len(external)
		if low, high := glm.Range(vec.Gather(outside, external)); (low < shared) == (high > shared) {
			continue
		}
		external = slices.DeleteFunc(external, func(i int) bool { return outside[i] != shared })
		score.Unlike = append(score.Unlike, Trait{s.Terms[j], s.Terms[j].Restore(shared), before - len(external)})
	}
	return external
}

// polish takes the coefficients from the solver's tolerance down to round-off, by more of Newton's steps.
// Otherwise the iteration at which it stopped could decide a tie.
func polish(fit *glm.Fit, problem glm.Problem, mean []float64) {
	const steps = 2
	residuals, gradient := make([]float64, len(mean)), make([]float64, len(problem.X))

	for range steps {
		floats.SubTo(residuals, problem.Y, mean)
		for j, column := range problem.X {
			gradient[j] = floats.Dot(column, residuals)
		}
		floats.Add(fit.Coef, fit.Solve(gradient))
		fit.Predict(mean, problem.X)
	}
}

// joinTies gives one value to each run of scores that are within a tie of their neighbours.
func joinTies(scores []float64) {
	previous, shared := math.Inf(-1), 0.0
	for _, i := range ascending(scores, vec.Sequence(len(scores))) {
		if scores[i]-previous > tie {
			shared = scores[i]
		}
		previous, scores[i] = scores[i], shared
	}
}

// ascending sorts rows by their scores, and then by themselves.
func ascending(scores []float64, rows []int) []int {
	slices.SortFunc(rows, func(i, j int) int { return cmp.Or(cmp.Compare(scores[i], scores[j]), i-j) })
	return rows
}

// Scored lists the external patients who have none of the traits in Unlike.
func (score *Score) Scored() []int {
	return slices.DeleteFunc(vec.Sequence(len(score.External)), func(i int) bool {
		return math.IsInf(score.External[i], -1)
	})
}

// Trim lists the external patients whose scores lie within the range of the trial's, as MatchIt's
// discard = "control" does.
func (score *Score) Trim() []int {
	low, high := glm.Range(score.Trial)
	return slices.DeleteFunc(score.Scored(), func(i int) bool {
		return score.External[i] < low || score.External[i] > high
	})
}

// Unsupported counts the trial's patients whose scores lie outside the range of the external ones.
func (score *Score) Unsupported() int {
	low, high := glm.Range(vec.Gather(score.External, score.Scored()))
	return floats.Count(func(v float64) bool { return v < low || v > high }, score.Trial)
}
