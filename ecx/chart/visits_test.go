package chart_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// renamedVisits is the synthetic trial with other names for its four visits.
func renamedVisits(change func(*ecx.Columns), names ...string) *ecx.Study {
	data := kit.Must(kit.Must(datasets.SyntheticVisits()).DeriveText("AVISIT", func(r frame.Row) string {
		if k := slices.Index([]string{"Week 4", "Week 8", "Week 12", "Week 16"}, r.Text("AVISIT")); k >= 0 {
			return names[k]
		}
		return r.Text("AVISIT")
	}))
	columns := datasets.SyntheticVisitsColumns()
	change(&columns)
	return kit.Must(ecx.NewStudy(data, columns))
}

// figuresOfVisits have the longest labels that there can be, and the most visits that are usual.
func figuresOfVisits(t *testing.T) map[string]*plot.Plot {
	long := strings.Repeat("a very long name ", 4)
	study := renamedVisits(func(c *ecx.Columns) {
		c.Labels, c.Units = map[string]string{"AVAL": long}, map[string]string{"AVAL": long}
	}, long+"1", long+"2", long+"3", long+"52")
	jump := ecx.Options{Dropout: ecx.CopyIncrements}
	effects := kit.Must(study.OverVisits(t.Context(), jump))

	many := &ecx.VisitEffects{Estimator: "md", Scale: ecx.OddsRatio, Level: 0.95}
	for k := range 20 {
		many.Effect = append(many.Effect, ecx.VisitPoint{
			Visit: fmt.Sprint("Cycle ", k+1), Interval: ecx.Interval{Estimate: 2, Lower: 1, Upper: 4},
			BandLower: 0.5, BandUpper: 8,
		})
	}

	return map[string]*plot.Plot{
		"visits": chart.OverVisits(effects), "b over visits": chart.BOverVisits(effects),
		"20 visits": chart.OverVisits(many),
		"dropout":   chart.Dropout(study), "visit means": chart.VisitMeans(study),
		"forest at a visit":  chart.Forest(effects.Results...),
		"tipping at a visit": chart.MissingSensitivity(kit.Must(study.MissingSensitivity(t.Context(), jump, -1, 0, 1))),
	}
}

func TestVisitsAreSpacedByTheirNumbers(t *testing.T) {
	study := renamedVisits(func(c *ecx.Columns) { c.Outcome, c.Visits.Crossover = "AVALOLE", "Week 12" },
		"Week 6", "Week 12", "Week 24", "Week 36")
	p := chart.OverVisits(kit.Must(study.OverVisits(t.Context(), ecx.Options{})))

	var at []float64
	for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		at = append(at, tick.Value)
	}
	if !slices.Equal(at, []float64{6, 12, 24, 36}) {
		t.Errorf("the visits are at %v", at)
	}
	kit.Contains(t, textOf(p), "Dropout: missing at random", "controls cross over", "Week 24", "95% simultaneous")
}

func TestRatiosOverVisitsHaveALogAxisThatHoldsTheWiderInterval(t *testing.T) {
	p := figuresOfVisits(t)["20 visits"]
	if _, isLog := p.Y.Scale.(plot.LogScale); !isLog {
		t.Errorf("the axis is a %T", p.Y.Scale)
	}
	kit.Between(t, "the axis's least", p.Y.Min, 0.4, 0.5)
	kit.Between(t, "the axis's greatest", p.Y.Max, 8, 10)
}

func TestFiguresOfVisitsSayWhyTheyAreEmpty(t *testing.T) {
	plain, one := pbc("death"), []ecx.VisitPoint{{Visit: "1"}}
	for _, p := range []*plot.Plot{
		chart.OverVisits(), chart.OverVisits(nil), chart.Dropout(plain), chart.VisitMeans(nil),
	} {
		kit.Contains(t, textOf(p), "There are no visits")
	}
	kit.Contains(t, textOf(chart.BOverVisits(&ecx.VisitEffects{Effect: one})), "There is no b")
	kit.Contains(t, textOf(chart.OverVisits(
		&ecx.VisitEffects{Effect: one, Scale: ecx.Difference}, &ecx.VisitEffects{Effect: one, Scale: ecx.RiskRatio},
	)), "need the same outcome, scale")
}
