package ecx_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// In the synthetic file, 94 of 300 patients have no row at week 24. Its clean twin has those rows, with no outcome.
func TestAFilterOnTheVisitLeavesMissingOutcomes(t *testing.T) {
	long := kit.Must(frame.ReadFile("testdata/cases/visit_absent_a.csv"))
	twin := kit.Must(frame.ReadFile("testdata/cases/visit_absent_a_clean.csv"))

	week24 := func(r frame.Row) bool { return r.Is("AVISIT", "Week 24") }
	lowBase := func(r frame.Row) bool { return r.Float("BASE") < 26 }
	in := func(study string) func(frame.Row) bool {
		return func(r frame.Row) bool { return r.Is("STUDYID", study) }
	}
	filtered := func(data *frame.Frame, rules ...func(frame.Row) bool) *frame.Frame {
		for _, rule := range rules {
			data = kit.Must(data.Filter(rule))
		}
		return data
	}

	study := func(data *frame.Frame, source string) *ecx.Study {
		return kit.Must(ecx.NewStudy(data, ecx.Columns{
			Source: ecx.Level(source, "trial"), Arm: ecx.Level("TRT01P", "Active"), Outcome: "AVAL",
			Covariates: []string{"BASE"}, MissingOutcome: ecx.WeightOutcomes,
		}))
	}
	estimate := func(s *ecx.Study) float64 { return kit.Must(s.Estimate(ecx.Options{})).Estimate }
	warnings := func(s *ecx.Study) string { return strings.Join(s.Summary().Warnings, "\n") }
	want := estimate(study(filtered(twin, week24), "STUDYID"))

	stacked := kit.Must(frame.Stack("from",
		filtered(long, in("trial"), week24), filtered(long, week24, in("registry"))))
	inTurn := kit.Must(frame.Stack("from", filtered(long, in("trial"), week24), filtered(long, in("registry"), week24)))
	renamed := kit.Must(filtered(long, week24).Rename("STUDYID", "from"))
	keys := []string{"from", "USUBJID", "TRT01P", "BASE"}
	patients := kit.Must(kit.Must(kit.Must(long.Rename("STUDYID", "from")).Select(keys[:3]...)).Distinct())

	for name, data := range map[string]*frame.Frame{
		"stacked": inTurn, "renamed": renamed, "distinct": kit.Must(renamed.Distinct("USUBJID")),
		"summarised": kit.Must(renamed.GroupBy(keys...).Summarise(frame.Mean("AVAL").As("AVAL"))),
		"pivoted":    kit.Must(kit.Must(renamed.PivotWider(keys, "AVISIT", "AVAL")).Rename("Week 24", "AVAL")),
		"left join":  kit.Must(patients.LeftJoin(renamed, "USUBJID")),
		"full join":  kit.Must(renamed.FullJoin(patients, "USUBJID")),
	} {
		s := study(data, "from")
		kit.Near(t, name, estimate(s), want, 1e-9)
		kit.Lacks(t, warnings(s), "filter")
	}
	kit.Near(t, "the patients first", estimate(study(filtered(long, lowBase, week24), "STUDYID")),
		estimate(study(filtered(twin, lowBase, week24), "STUDYID")), 1e-9)

	// Nothing shows whether the absent patients pass a later rule, or what a later column would be for them.
	doubled := kit.Must(filtered(long, week24).Derive("BASE", func(r frame.Row) float64 { return 2 * r.Float("BASE") }))
	atOnce := filtered(long, func(r frame.Row) bool { return week24(r) && lowBase(r) })
	for _, data := range []*frame.Frame{filtered(long, week24, lowBase), doubled, atOnce} {
		s := study(data, "STUDYID")
		kit.Contains(t, warnings(s), "choose the visit last")
		if s.Summary().WeightedOutcomes.Total() != 0 {
			t.Errorf("weighted for %+v, of whom nothing is known", s.Summary().WeightedOutcomes)
		}
	}
	kit.Contains(t, warnings(study(stacked, "from")), "35 external")
}

// Each filter removes the youngest patient who is left, and the rows change their order between them.
func TestALongChainOfFiltersIsCountedInBoundedMemory(t *testing.T) {
	const n, removed = 300, 100
	age, arm, y := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		age[i], y[i] = float64(i), float64(i*37%101)
		if i >= 90 && i%2 == 0 {
			arm[i] = 1
		}
	}

	data := kit.Must(frame.New(frame.Numbers("age", age), frame.Numbers("arm", arm), frame.Numbers("y", y)))
	for k := range removed {
		data = kit.Must(data.Filter(func(r frame.Row) bool { return r.Float("age") > float64(k) }))
		data = kit.Must(data.Sort([]string{"y", "-age"}[k%2]))
	}
	if held := len(prepare.Frames.Filterings(data)); held > removed/2 {
		t.Errorf("the frame holds the rows of %d filters", held)
	}

	s := kit.Must(ecx.NewStudy(data, ecx.Columns{Arm: ecx.Level("arm", "1"), Outcome: "y"}))
	kit.Contains(t, strings.Join(s.Summary().Warnings, "\n"), "100 patients of the trial (5 treated, 95 control)")
}
