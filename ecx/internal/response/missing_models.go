package response

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A groupModel is one of the two regressions that complete a group's missing outcomes.
//
// A group that can bear it has slopes of its own, since both the outcome and the reasons for
// losing it may differ by arm. A smaller one shares the slopes of a wider set of groups, and
// keeps its own intercept. If even they are too few, the model is the group's mean.
// Each of several external sources counts as a group.
type groupModel struct {
	sample *sample.Sample
	// y is the response, which is NaN in the rows that are not to be fitted.
	y        []float64
	logistic bool

	own   sample.Run
	wider sample.Rows
}

// modelsOf gives the model of the outcome's mean, whose slopes all the groups can share, and
// that of being observed, whose slopes only the groups of one source can.
func modelsOf(s *sample.Sample, g sample.Run, y, observed []float64) (ofMean, ofChance groupModel) {
	source := g.Rows
	if g.Group != sample.ExternalControls {
		source = s.Rows(sample.Trial)
	}
	return groupModel{sample: s, y: y, logistic: s.Binary, own: g, wider: s.Rows(sample.Everyone)},
		groupModel{sample: s, y: observed, logistic: true, own: g, wider: source}
}

// fitMissingness gives m and p for each row of one group.
func fitMissingness(s *sample.Sample, g sample.Run, y, observed []float64) (mean, chance []float64, err error) {
	ofMean, ofChance := modelsOf(s, g, y, observed)
	mean, err = ofMean.predict()
	if err == nil {
		chance, err = ofChance.predict()
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%w for the missing outcomes of the %s; use fewer covariates", err, g)
	}
	return mean, chance, nil
}

// runsWithMissing lists those in which some of y is missing.
func runsWithMissing(s *sample.Sample, y []float64) []sample.Run {
	return slices.DeleteFunc(s.Runs(), func(run sample.Run) bool { return !floats.HasNaN(run.Rows.Of(y)) })
}

// withoutCovariates names the groups with missing outcomes in which neither model has slopes.
func withoutCovariates(s *sample.Sample) []string {
	y := s.Completion.Recorded
	observed := isObserved(y, sample.Heap)

	var names []string
	for _, g := range runsWithMissing(s, y) {
		ofMean, ofChance := modelsOf(s, g, y, observed)
		if ofMean.sharesSlopesWith() == nil && ofChance.sharesSlopesWith() == nil {
			names = append(names, g.String())
		}
	}
	return names
}

// cases is what a group gives the slopes: its fitted rows or, for a logistic model, those with the rarer response.
func (m groupModel) cases(g sample.Run) float64 {
	rows := g.Rows
	var zeros, others float64
	for i := rows.Start; i < rows.End; i++ {
		switch w := m.sample.Weights()[i]; {
		case m.y[i] == 0:
			zeros += w
		case !math.IsNaN(m.y[i]):
			others += w
		}
	}

	if m.logistic {
		return min(zeros, others)
	}
	return zeros + others
}

// sharesSlopesWith lists the groups to which the slopes are fitted, the model's own first, or is nil if there are none.
// They need as many cases for each slope as a Cox model does.
func (m groupModel) sharesSlopesWith() []sample.Run {
	needed := survival.HitsPerCoefficient * float64(len(m.sample.X))
	groups, cases := []sample.Run{m.own}, m.cases(m.own)
	if cases == 0 || needed == 0 {
		return nil
	}
	if cases >= needed {
		return groups
	}

	for _, g := range m.sample.RunsWithin(m.wider) {
		if more := m.cases(g); g != m.own && more > 0 {
			groups, cases = append(groups, g), cases+more
		}
	}
	if cases >= needed {
		return groups
	}
	return nil
}

// predict fits the model, and gives its mean at each of the group's own rows.
func (m groupModel) predict() ([]float64, error) {
	s, own := m.sample, m.own.Rows
	groups, covariates, logistic := m.sharesSlopesWith(), s.X, m.logistic
	if groups == nil {
		groups, covariates, logistic = []sample.Run{m.own}, nil, false
	}

	// The other groups' indicators come last, so that they count as zero in a prediction.
	design := append([][]float64{s.Ones}, covariates...)
	toPredict := glm.Slice(design, own.Start, own.End)
	var fitted []int
	for _, g := range groups {
		rows := g.Rows
		for i := rows.Start; i < rows.End; i++ {
			if !math.IsNaN(m.y[i]) {
				fitted = append(fitted, i)
			}
		}
		if g != m.own {
			indicator := make([]float64, s.N)
			vec.Fill(rows.Of(indicator), 1)
			design = append(design, indicator)
		}
	}

	problem := glm.Problem{Y: vec.Gather(m.y, fitted)}
	if s.HasWeights() {
		problem.W = vec.Gather(s.Weights(), fitted)
	}
	for _, column := range design {
		problem.X = append(problem.X, vec.Gather(column, fitted))
	}

	fit, err := solve(problem, logistic)
	if err != nil {
		return nil, err
	}
	mean := make([]float64, own.Len())
	fit.Predict(mean, toPredict)
	return mean, nil
}

func solve(problem glm.Problem, logistic bool) (*glm.Fit, error) {
	fitted := make([]float64, len(problem.Y))
	if logistic {
		return glm.Logistic(problem, nil, fitted, make([]float64, len(fitted)))
	}
	return glm.Linear(problem, fitted), nil
}
