package report_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func TestTheFindingNamesItsFileAndIsNoFootnote(t *testing.T) {
	c := compare(t, kit.Must(frame.ReadFile("../../datasets/pbc_2y.csv")), datasets.PBCColumns(), ecx.Options{})
	tables := kit.Must(report.Finding(t.Context(), report.Options{}, c))
	asHTML := func(table *show.Table) string {
		var b strings.Builder
		kit.Must(0, show.Write(&b, show.HTML, table))
		return b.String()
	}

	found, estimates, doubts := asHTML(tables[0]), asHTML(tables[1]), asHTML(tables[2])
	kit.Contains(t, found, "What was found", "pbc_2y.csv")
	kit.Contains(t, doubts, "What to doubt")
	kit.Lacks(t, found+doubts, "ecx-note", "font-size")
	kit.Contains(t, estimates, "ecx-note")
}

func TestOneLabelForTheTreatmentsOfTwoTrialsIsPointedOut(t *testing.T) {
	const said = "One label calls the treatment “tablet” in more than one trial"
	crossed := func(labels map[string]string) []*ecx.Comparison {
		columns := datasets.SyntheticColumns()
		columns.Labels = labels
		cross := kit.Must(ecx.CrossAugment(t.Context(), kit.Must(datasets.SyntheticPair()), columns, ecx.Options{}))
		return []*ecx.Comparison{cross.Directions[0].Comparison, cross.Directions[1].Comparison}
	}

	labelled := crossed(map[string]string{"arm=active": "tablet"})
	kit.Contains(t, finding(t, report.Options{}, labelled...), said)
	kit.Contains(t, written(t, report.Options{}, labelled...), said)

	apart := report.Options{Trials: map[string]report.Arms{"synthetic-EXSCEL": {Treatment: "injection"}}}
	kit.Lacks(t, finding(t, apart, labelled...), "One label")
	kit.Lacks(t, finding(t, report.Options{}, labelled[0]), "One label")
	kit.Lacks(t, finding(t, report.Options{Treatment: "tablet"}, crossed(nil)...), "One label")
}
