package nuisance

import (
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/spline"
)

// A Design is the columns of a regression, each with every row of the sample and a name for messages.
type Design struct {
	Columns [][]float64
	Names   []string
}

// Add appends a column.
func (d *Design) Add(name string, column []float64) {
	d.Columns, d.Names = append(d.Columns, column), append(d.Names, name)
}

// covariateDesign is the intercept and the task's covariates. A spline's knots come from the task's own patients.
func covariateDesign(s *sample.Sample, t Task) Design {
	width := 3 + len(t.Spec.Terms) // with room for the arm and the source
	d := Design{Columns: make([][]float64, 0, width), Names: make([]string, 0, width)}
	d.Add("intercept", s.Ones)

	for _, j := range t.Spec.Terms {
		term := s.Terms[j]
		d.Add(term.Name, s.X[j])
		if t.Spec.Family != Spline || term.Indicator {
			continue
		}

		knots := spline.Knots(s.Rows(t.Group).Of(s.X[j]), t.Spec.SplineDF)
		for _, curve := range spline.Curves(s.X[j], knots) {
			d.Add(term.Name, curve)
		}
	}
	return d
}

// SourceName is the name of the column Z, and [SourceByName] that of Z times a covariate.
const SourceName = "the source"

// SourceByName names the product of Z and a covariate's column.
func SourceByName(term sample.Term) string { return SourceName + " by " + term.Name }

func (d *Design) addExtra(s *sample.Sample, extra Extra, work *sample.Workspace) {
	if extra.Arm {
		d.Add("the arm", s.A)
	}
	if extra.Source {
		d.Add(SourceName, s.Z)
	}
	for _, j := range extra.SourceBy {
		d.Add(SourceByName(s.Terms[j]), work.Product(s.Z, s.X[j]))
	}
}
