package show

import (
	"fmt"
	"math"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

func intervalTable(i ecx.Interval) *Table {
	t, d := NewTable("", "Estimate", "SE", "Lower", "Upper", "p"), say.Decimals(i.SE)
	t.Add(fixed(i.Estimate, d), fixed(i.SE, d), fixed(i.Lower, d), fixed(i.Upper, d), pValue(i.P))
	return t
}

func settingsTable(settings []ecx.Setting) *Table {
	t := NewTable("Settings", "Setting", "Value")
	for _, s := range settings {
		t.Add(s.Name, s.Value)
	}
	return t
}

func findingsTable(findings []ecx.Finding) *Table {
	t := NewTable("Findings", "Severity", "Code", "Text")
	for _, f := range findings {
		t.Add(f.Severity, f.Code, f.Text)
	}
	t.prose = true
	return t
}

// joinedTable numbers the results, so that the columns of correlations can be headed by those numbers.
func joinedTable(j *ecx.Joined) *Table {
	t := NewTable("Estimates and their correlations", "Result", "Estimator", "Effect", "Patients", "Estimate", "SE")
	var labels []string
	for k := range j.Results {
		t.Header, labels = append(t.Header, fmt.Sprint("With ", k+1)), append(labels, fmt.Sprint("result ", k+1))
	}

	for k, r := range j.Results {
		se := math.Sqrt(j.Covariance[k][k])
		d := say.Decimals(se)
		cells := []any{
			k + 1, r.Label, contrast(r.Study, r.Scale), summaryOf(r.Study).N.Total(),
			fixed(r.Estimate, d), fixed(se, d),
		}
		for _, correlation := range j.Correlation[k] {
			cells = append(cells, fixed(correlation, 3))
		}
		t.Add(cells...)
	}

	t.Notes = []string{"For a ratio, the SE and the correlations are of its logarithm."}
	t.Warnings = concerningAs(labels, j.Warnings, j.Results)
	return t
}
