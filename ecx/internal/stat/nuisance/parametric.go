package nuisance

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// fitParametric fits a linear, logistic or spline model.
func (f *Fitter) fitParametric(m *Model) error {
	s := f.Sample
	design := covariateDesign(s, m.Task)
	m.X = slices.Clip(design.Columns)
	design.addExtra(s, m.Task.Extra, f.Memory)

	// Without extra columns, the fitted values are already the predictions for the model's own rows.
	toPredict := []sample.Rows{{Start: 0, End: m.Rows.Start}, {Start: m.Rows.End, End: s.N}}
	hasExtra := len(design.Columns) > len(m.X)
	if hasExtra {
		m.Fitted = f.Memory.Zeros(m.Rows.Len())
		toPredict = []sample.Rows{s.Rows(sample.Everyone)}
	}

	if err := f.solve(m, design); err != nil {
		return err
	}
	if m.GLM.Separation != nil && m.Task.Target == Outcome {
		m.correctIntercept(design.indicators)
	}

	for _, rows := range toPredict {
		m.GLM.Predict(rows.Of(m.Mean), glm.Slice(m.X, rows.Start, rows.End))
	}
	return f.review(m, design)
}

// LeastSquares regresses y, which stands in for the outcome, on a design of the
// caller's own within a group. The model is not shared, and has no Mean. All its columns count as extra.
func (f *Fitter) LeastSquares(y []float64, design Design, g sample.Group) (*Model, error) {
	rows := f.Sample.Rows(g)
	m := &Model{Task: Task{Target: Outcome, Group: g}, Rows: rows, Y: y, Fitted: f.Memory.Zeros(rows.Len())}
	m.sample = f.Sample
	if err := f.solve(m, design); err != nil {
		return nil, err
	}
	return m, f.review(m, design)
}

// solve sets the model's coefficients and fitted values.
func (f *Fitter) solve(m *Model, design Design) error {
	t, patients, parameters := m.Task, m.Rows.Len(), len(design.Columns)
	if t.Target == Outcome && patients <= parameters {
		return fmt.Errorf("the %s has %s and only %s; %s", m.title(), say.Count(parameters, "parameter"),
			say.Count(patients, "patient"), m.remedy("use fewer covariates in it"))
	}

	problem := glm.Problem{X: glm.Slice(design.Columns, m.Rows.Start, m.Rows.End), Y: m.Rows.Of(m.Y)}
	if f.Sample.HasWeights() {
		problem.W = m.Rows.Of(f.Sample.Weights())
	}

	var err error
	sample.WithWorkspace(func(work *sample.Workspace) {
		m.GLM, err = t.Spec.Link.Fit(problem, f.startingFit(t), m.Fitted, work.Scratch(patients))
	})
	switch {
	case err == nil:
		return nil
	case t.Shift != nil:
		return fmt.Errorf("with b added to the external outcomes, %w for the %s, as happens when b is large beside "+
			"the risks; use the joint fit, a linear outcome model, or a smaller b", err, m.title())
	case t.Target == Outcome && f.Sample.Completion != nil:
		return fmt.Errorf("%w for the %s, as completed outcomes can lie outside 0 to 1; use a linear outcome model",
			err, m.title())
	}
	return fmt.Errorf("%w for the %s; use fewer covariates in it", err, m.title())
}

// correctIntercept makes a Firth fit predict each group's own mean risk; see [glm.Fit.Recentre].
// The indicators, if there are any, tell the model's groups apart.
func (m *Model) correctIntercept(indicators []int) {
	firth := *m
	firth.Fitted = slices.Clone(m.Fitted)
	firth.GLM = m.GLM.Copy(firth.Fitted)
	m.firth = &firth
	m.GLM.Recentre(indicators...)
}

// review turns what the solver found into warnings, or into an error if the sources do not overlap.
func (f *Fitter) review(m *Model, design Design) error {
	t := m.Task
	named := func(columns []int) string { return say.List(vec.Union(nil, vec.Gather(design.Names, columns)...)) }

	if m.GLM.Aliased != nil {
		m.Findings = append(m.Findings, finding.Warning("aliased-terms",
			"The %s leaves out %s: absent, constant or collinear among those "+
				"patients. Its predictions for other patients ignore it; consider merging levels.",
			m.title(), named(m.GLM.Aliased)))
	}

	separation := m.GLM.Separation
	if separation == nil {
		return nil
	}

	// A resample may separate the sources by chance, which says nothing of the study's overlap.
	if separation.Complete && t.Target == Source && t.Group == sample.Everyone && !f.Sample.IsResample() {
		return fmt.Errorf("the covariates %s together determine the source. %s. "+
			"Use fewer covariates, or apply common entry criteria", named(separation.Columns), say.OverlapAdvice)
	}

	cause := "by " + named(separation.Columns)
	if !vec.Varies(m.Rows.Of(m.Y)) {
		cause = "since all have the same outcome"
	}
	m.Findings = append(m.Findings, finding.Warning("separation",
		"Separation in the %s, %s: it has no finite estimate and was refitted "+
			"with Firth's penalty. Fewer covariates or merged levels may avoid this.", m.title(), cause))
	return nil
}
