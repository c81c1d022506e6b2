package nuisance

import (
	"cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// A Model is a fitted regression.
type Model struct {
	Task Task
	// Rows are those of the task's group.
	Rows sample.Rows
	// Y is the response and Mean the prediction, for every row of the sample. Mean takes any extra columns as zero.
	Y, Mean []float64
	// Fitted is the fitted value of each of Rows, with its extra columns as they are.
	Fitted []float64
	// X is the design without its extra columns, whose coefficients therefore start at len(X).
	// X and GLM are nil if the model was cross-fitted.
	X        [][]float64
	GLM      *glm.Fit
	Findings []finding.Finding

	sample   *sample.Sample
	leverage []float64
	// padded is GLM with the pad of a whole event, once that has been needed.
	padded *glm.Fit
	// firth is the fit with Firth's penalty, if there was separation, before its intercept was corrected.
	firth *Model
}

// WeightedMean describes a group's weighted mean of Y as the regression on a
// constant that it is. Each row's leverage is its share of the weight.
func WeightedMean(s *sample.Sample, g sample.Group, mean float64, shares []float64, work *sample.Workspace) *Model {
	rows := s.Rows(g)
	return &Model{
		Task: Task{Target: Outcome, Group: g}, Rows: rows, Y: s.Y,
		Fitted: work.Filled(rows.Len(), mean), leverage: shares,
	}
}

// Leverage is the diagonal of the hat matrix, for each of Rows. It is nil for a cross-fitted model.
func (m *Model) Leverage() []float64 {
	if m.leverage == nil && m.GLM != nil {
		m.leverage = make([]float64, m.Rows.Len())
		m.GLM.Leverage(m.leverage)
	}
	return m.leverage
}

// ForCoefficients is the fit whose coefficients are reported. Firth's stay finite when a group has no events.
func (m *Model) ForCoefficients() *Model { return cmp.Or(m.firth, m) }

// AliasedExtra lists, counting from 0, the extra columns that the earlier columns determine.
func (m *Model) AliasedExtra() []int {
	var aliased []int
	for _, j := range m.GLM.Aliased {
		if j >= len(m.X) {
			aliased = append(aliased, j-len(m.X))
		}
	}
	return aliased
}

// SeparatesCompletely reports whether the covariates predict every one of its responses perfectly.
func (m *Model) SeparatesCompletely() bool {
	return m.GLM != nil && m.GLM.Separation != nil && m.GLM.Separation.Complete
}

// title names the model in a message.
func (m *Model) title() string { return m.Task.title(m.sample) }

// remedy is the advice for a model with too few patients, where smaller is the way to shrink the model.
func (m *Model) remedy(smaller string) string {
	switch g := m.Task.Group; {
	case m.Rows.Len() < 2:
		return "a group needs at least two, so check the coding and the missing values"
	case g == sample.TrialControls || g == sample.ExternalControls:
		return smaller + ", or an estimator that pools the controls, such as aug-const"
	}
	return smaller
}

// fit does the work of [Fitter.Fit].
func (f *Fitter) fit(t Task) (*Model, error) {
	if err := f.ctx.Err(); err != nil {
		return nil, err
	}

	s := f.Sample
	m := &Model{Task: t, Rows: t.rows(s), Y: t.response(s, f.Memory), Mean: f.Memory.Zeros(s.N), sample: s}
	m.Fitted = m.Rows.Of(m.Mean)

	fit := f.fitParametric
	if t.Spec.CrossFitted() {
		fit = f.crossFit
	}
	if err := fit(m); err != nil {
		return nil, err
	}
	return m, nil
}
