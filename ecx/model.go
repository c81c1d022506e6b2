package ecx

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/spline"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

type role uint8

const (
	outcomeRole role = iota
	// pseudoRole is an outcome to which b(X) was added.
	pseudoRole
	sourceRole
	armRole
)

// A task is a regression to fit.
type task struct {
	role role
	// name tells this response and these extra columns from any others.
	name string
	spec modelSpec
	rows population
	y    []float64
	// extra columns follow the covariates in the fit, and count as zero in
	// model.mean. The first is the indicator of a group.
	extra      [][]float64
	extraNames []string
}

func (t task) key() fitKey { return fitKey{t.name, t.rows, t.spec.key} }

func (t task) title() string {
	return fmt.Sprintf("%s model of the %s", [...]string{"outcome", "outcome", "source (e_Z)", "arm (e_A)"}[t.role], t.rows)
}

// remedy is the advice for a model with too few patients, where smaller is the way to shrink the model.
func (m *model) remedy(smaller string) string {
	switch {
	case m.span.size() < 2:
		return "a group needs at least two, so check the coding and the missing values"
	case m.rows == trialControls || m.rows == externalControls:
		return smaller + ", or an estimator that pools the controls, such as aug-const"
	}
	return smaller
}

// A model is a fitted regression, with predictions for every row of the sample.
type model struct {
	task
	span span
	// mean has every row, and fitted the rows of span with their extra columns.
	mean, fitted []float64
	// x is the design without its extra columns; it and glm are nil if the model was cross-fitted.
	x        [][]float64
	glm      *glm.Fit
	warnings []string
	leverage []float64
	// firth is the fit with Firth's penalty, if there was separation, before it was recentred.
	firth *model
}

func (e *engine) fit(t task) (*model, error) {
	if err := e.ctx.Err(); err != nil {
		return nil, err
	}
	m := &model{task: t, span: e.rows(t.rows), mean: e.keep()}
	m.fitted = m.span.of(m.mean)
	if t.spec.kind == adaptiveKind {
		return m, e.crossFit(m)
	}
	var names []string
	m.x, names = e.design(t.spec, m.span)
	if t.extra != nil {
		names, m.fitted = append(names, t.extraNames...), e.kept.get(m.span.size())
	}
	if err := e.solve(m, slices.Concat(m.x, t.extra)); err != nil {
		return nil, err
	}
	if m.glm.Separation != nil && m.role <= pseudoRole {
		m.recentre()
	}
	rest := []span{{0, e.n}}
	if t.extra == nil {
		rest = []span{{0, m.span.lo}, {m.span.hi, e.n}}
	}
	for _, rows := range rest {
		m.glm.Predict(rows.of(m.mean), glm.Slice(m.x, rows.lo, rows.hi))
	}
	return m, e.reviewFit(m, names)
}

// recentre makes a Firth fit predict each group's own mean risk. The first extra
// column, if there is one, tells the model's two groups apart.
func (m *model) recentre() {
	firth := *m
	firth.fitted = slices.Clone(m.fitted)
	firth.glm = m.glm.Copy(firth.fitted)
	m.firth = &firth

	indicator := 0
	if m.extra != nil {
		indicator = len(m.x)
	}
	m.glm.Recentre(indicator)
}

// forCoefficients is the fit whose coefficients are reported. Firth's stay finite when a group has no events.
func (m *model) forCoefficients() *model { return cmp.Or(m.firth, m) }

// design is the intercept and the spec's covariates, with splines whose knots come from rows.
func (e *engine) design(spec modelSpec, rows span) (x [][]float64, names []string) {
	x, names = make([][]float64, 1, 1+len(spec.terms)), make([]string, 1, 1+len(spec.terms))
	x[0], names[0] = e.ones, "intercept"
	for _, j := range spec.terms {
		t := e.study.terms[j]
		x, names = append(x, e.x[j]), append(names, t.name)
		if spec.kind != splineKind || t.indicator {
			continue
		}
		for _, curve := range spline.Curves(e.x[j], spline.Knots(rows.of(e.x[j]), spec.splineDF)) {
			x, names = append(x, curve), append(names, t.name)
		}
	}
	return x, names
}

// solve fits m's response to the columns x, which have every row.
func (e *engine) solve(m *model, x [][]float64) (err error) {
	problem := glm.Problem{X: glm.Slice(x, m.span.lo, m.span.hi), Y: m.span.of(m.y)}
	if e.weighted {
		problem.W = m.span.of(e.w)
	}
	if n := m.span.size(); n <= len(x) && m.role <= pseudoRole {
		return fmt.Errorf("the %s has %s and only %s; %s",
			m.title(), words.Count(len(x), "parameter"), words.Count(n, "patient"), m.remedy("use fewer covariates in it"))
	}
	if !m.spec.probability {
		m.glm = glm.Linear(problem, m.fitted)
		return nil
	}
	var warm *glm.Fit
	if e.original != nil {
		if before := e.original.fits[m.key()]; before.err == nil && before.model != nil {
			warm = before.model.glm
		}
	}
	defer e.scratch.releaseTo(e.scratch.used)
	if m.glm, err = glm.Logistic(problem, warm, m.fitted, m.span.of(e.temp())); err == nil {
		return nil
	}
	if m.role == pseudoRole {
		return fmt.Errorf("with b added to the external outcomes, %w for the %s, as happens when b is large beside the risks; use the joint fit, a linear outcome model, or a smaller b", err, m.title())
	}
	return fmt.Errorf("%w for the %s; use fewer covariates in it", err, m.title())
}

// reviewFit turns what the solver found into warnings, or into an error if the sources do not overlap.
func (e *engine) reviewFit(m *model, names []string) error {
	named := func(columns []int) string {
		var list []string
		for _, j := range columns {
			list = lists.Add(list, names[j])
		}
		return words.List(list)
	}
	if aliased := m.glm.Aliased; aliased != nil {
		m.warnings = append(m.warnings, fmt.Sprintf("The %s leaves out %s: absent, constant or collinear among those patients. Its predictions for other patients ignore it; consider merging levels.", m.title(), named(aliased)))
	}
	switch separation := m.glm.Separation; {
	case separation == nil:
	case separation.Complete && m.role == sourceRole && m.rows == everyone && !e.weighted:
		return fmt.Errorf("the covariates %s together determine the source. %s. Use fewer covariates, or apply common entry criteria", named(separation.Columns), overlapAdvice)
	default:
		cause := "by " + named(separation.Columns)
		if !varies(m.span.of(m.y)) {
			cause = "since all have the same outcome"
		}
		m.warnings = append(m.warnings, fmt.Sprintf("Separation in the %s, %s: it has no finite estimate and was refitted with Firth's penalty. Fewer covariates or merged levels may avoid this.", m.title(), cause))
	}
	return nil
}
