package nuisance

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/spline"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Design is the columns of a regression, each with every row of the sample and a name for messages.
type Design struct {
	Columns [][]float64
	Names   []string
	// indicators lists the columns that mark the arm or a source.
	indicators []int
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

	for _, j := range t.termsIn(s) {
		term := s.Terms[j]
		d.Add(term.Name, s.X[j])
		if t.Spec.Form != Spline || term.Indicator {
			continue
		}

		knots := spline.Knots(t.rows(s).Of(s.X[j]), t.Spec.SplineDF)
		for _, curve := range spline.Curves(s.X[j], knots) {
			d.Add(term.Name, curve)
		}
	}
	return d
}

// termsIn leaves out of a model with a term for the source any covariate of the trial alone that would stand for
// that term. The indicator of a site with no controls does, since it has one value in the trial and another outside.
func (t Task) termsIn(s *sample.Sample) []int {
	isTrialOnly := func(j int) bool { return s.Terms[j].TrialOnly }
	if !t.Extra.Source || !slices.ContainsFunc(t.Spec.Terms, isTrialOnly) {
		return t.Spec.Terms
	}

	shared, own := s.SplitTrialTerms(t.Spec.Terms)
	inTrial := sample.Rows{Start: t.rows(s).Start, End: s.Rows(sample.Trial).End}
	return append(shared, s.IndependentIn(inTrial, own)...)
}

// SourceName is the name of a source's column Z, and [SourceByName] that of Z times a covariate.
func SourceName(source sample.Run) string {
	if source.Source == "" {
		return "the source"
	}
	return "the source " + say.Quote(source.Source)
}

// SourceByName names the product of a source's Z and a covariate's column.
func SourceByName(source sample.Run, term sample.Term) string {
	return SourceName(source) + " by " + term.Name
}

func (d *Design) addIndicator(name string, column []float64) {
	d.indicators = append(d.indicators, len(d.Columns))
	d.Add(name, column)
}

func (d *Design) addExtra(s *sample.Sample, extra Extra, work *sample.Workspace) {
	if extra.Arm {
		d.addIndicator("the arm", s.A)
	}
	if !extra.Source {
		return
	}

	for _, source := range s.Sources() {
		run, z := s.RunOf(source), s.NotFrom(source, work)
		d.addIndicator(SourceName(run), z)
		for _, j := range extra.SourceBy {
			d.Add(SourceByName(run, s.Terms[j]), work.Product(z, s.X[j]))
		}
	}
}
