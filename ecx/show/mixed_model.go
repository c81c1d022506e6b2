package show

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// mixedModelNote says how mmrm was fitted, with the figures that SAS and R print.
func mixedModelNote(r *ecx.Result) string {
	m := r.MixedModel
	if m == nil {
		return ""
	}

	note := "The mixed model has an unstructured covariance, and a -2 REML log-likelihood of " +
		say.Fixed(m.Deviance, 2)
	if r.DF > 0 {
		note += ". Satterthwaite's degrees of freedom are " + say.Fixed(r.DF, 1)
	}
	if len(m.CommonSlopes) > 0 {
		note += ". All the visits share the slopes of " + naming.Covariates(summaryOf(r.Study), m.CommonSlopes)
	}
	return note + "."
}

// covarianceTable is that of a mixed model's visits.
func covarianceTable(m *ecx.MixedModel, s ecx.Summary) *Table {
	t := NewTable("Covariance of the visits in mmrm, given the arm and the covariates", naming.Visits(s))
	tidy := NewTable("", "visit", "with", "covariance")

	var variances []float64
	for j, visit := range m.Visits {
		t.Header, variances = append(t.Header, naming.VisitLabel(s, visit)), append(variances, m.Covariance[j][j])
	}
	for j, visit := range m.Visits {
		row := []any{visitCell(s, visit)}
		for k, covariance := range m.Covariance[j] {
			// The least variance is shown to four digits.
			row = append(row, fixed(covariance, say.Decimals(slices.Min(variances)/100)))
			tidy.Add(visit, m.Visits[k], covariance)
		}
		t.Add(row...)
	}

	t.tidy = func() *Table { return tidy }
	return t
}
