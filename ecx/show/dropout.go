package show

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Dropout is the table of who was seen at each of a study's visits, by group, with the observed means.
func Dropout(study *ecx.Study) *Table { return dropoutTable(summaryOf(study)) }

func dropoutTable(s ecx.Summary) *Table {
	if s.Attendance == nil {
		return &Table{Notes: []string{"The study has no visits, and so no table of dropout."}}
	}

	// The means share the decimals that show the largest to three digits.
	largest := 0.0
	for _, g := range naming.Attended(s) {
		for _, v := range g.Visits {
			largest = max(largest, math.Abs(*cmp.Or(v.Mean, new(0.0))))
		}
	}
	decimals := say.Decimals(largest / 10)

	t := attendanceTable(s, func(x float64) cell { return fixed(x, decimals) }, 1)
	t.Title = withSource(t.Title, s.Name)
	return t
}

func attendanceTable(s ecx.Summary, mean func(float64) cell, percentDecimals int) *Table {
	outcome := naming.OverVisits(s)
	t := NewTable("Dropout by group and visit", "Group", naming.Visits(s), "Seen", "Gaps", "Dropped out", "Set aside",
		"Observed "+cmp.Or(outcome.Words.Mean, "mean"))
	tidy := NewTable("", "group", "visit", "n", "seen", "gaps", "dropped_out", "set_aside", "mean")

	for _, g := range naming.Attended(s) {
		for _, v := range g.Visits {
			observed := cell{}
			if v.Mean != nil {
				observed = mean(*v.Mean)
			}
			t.addIn(fmt.Sprintf("%s (N = %d)", naming.Group(s, upperFirst(g.Name)), g.N), visitCell(s, v.Visit),
				countAndPercent(v.Seen, &v.Percent, percentDecimals), v.Gaps, v.DroppedOut, v.SetAside, observed)
			tidy.Add(g.Name, v.Visit, g.N, v.Seen, v.Gaps, v.DroppedOut, v.SetAside, observed)
		}
	}

	t.Notes = []string{"A patient with a gap missed that visit, and was seen at a later one. " +
		"One who has dropped out has no outcome from that visit on."}
	if slices.ContainsFunc(s.Attendance.Visits, func(v ecx.VisitCount) bool { return v.SetAside.Total() > 0 }) {
		t.Notes[0] += " That count includes any whose outcome is set aside after an intercurrent event."
	} else {
		t.drop("Set aside")
	}
	if events := naming.IntercurrentEvents(s); events != "" {
		t.Notes = append(t.Notes, events)
	}
	if outcome.Name != "" {
		t.Notes = append(t.Notes, "The last column is the "+outcome.Measure()+" among those seen. "+
			"It does not allow for who left, so a difference in it is not an effect.")
	}

	t.tidy = func() *Table { return tidy }
	return t
}

// assuming ends a title with what is assumed of dropout, if anything is.
func assuming(assumption string) string {
	if assumption == "" {
		return ""
	}
	return ", dropout: " + assumption
}

// dropoutCode is the assumption as it is stated, for CSV.
func dropoutCode(r *ecx.Result) ecx.DropoutAssumption {
	return cmp.Or(r.Options.Dropout, ecx.MissingAtRandom)
}

// dropoutNote says what a result assumes of the patients who lack an outcome at its visit.
func dropoutNote(r *ecx.Result) string {
	s := summaryOf(r.Study)
	if n := naming.Analysed(s).SetAside.Total(); n > 0 {
		return fmt.Sprintf("%s An intercurrent event counts as dropout, which sets aside %s at %s.",
			assumptionNote(r), say.Count(n, "recorded outcome"), naming.Visit(s, s.Attendance.At))
	}
	return assumptionNote(r)
}

// assumptionNote is that note, without the count of the outcomes that are set aside.
func assumptionNote(r *ecx.Result) string {
	s := summaryOf(r.Study)
	if naming.Unseen(s).Total() == 0 {
		return ""
	}

	if what, isStated := naming.ReferenceBased[r.Options.Dropout]; isStated {
		return upperFirst(naming.Dropout(r)) + ": treated patients who drop out " + what +
			". The controls' missing outcomes are taken to be missing at random."
	}

	given := "the group, the covariates and the earlier outcomes"
	if len(s.Covariates) == 0 {
		given = "the group and the earlier outcomes"
	}
	return "Patients who drop out stay in the analysis. Their outcomes are taken to be missing at random given " +
		given + "."
}

// crossoverNote says what the estimates after a crossover rest on.
func crossoverNote(s ecx.Summary, drift float64) string {
	note := fmt.Sprintf("The trial's controls take the treatment after %s. A later estimate is not protected by "+
		"randomization: it assumes that b stays ", naming.Visit(s, s.Attendance.Crossover))
	if drift > 0 {
		return note + "within " + say.Exact(drift) + " of its mean up to then, which the data cannot test."
	}
	return note + "at its mean up to then, which the data cannot test."
}

// visitNotes say what the results assume of dropout and of a crossover, and how any mixed model was fitted.
func visitNotes(results []*ecx.Result) []string {
	afterCrossover := func(r *ecx.Result) string {
		if r.Crossover == nil {
			return ""
		}
		note := crossoverNote(r.Study.Summary(), r.Crossover.Drift) + " The b here is that mean."
		return strings.Join(append([]string{note}, naming.OfDrift(r.Crossover, say.Short)...), " ")
	}

	// Several studies, as in a cross-augmentation, have their own counts, which are in their tables of patients.
	ofDropout := dropoutNote
	setAside := func(r *ecx.Result) ecx.Sizes { return naming.Analysed(summaryOf(r.Study)).SetAside }
	if slices.ContainsFunc(results, func(r *ecx.Result) bool { return setAside(r) != setAside(results[0]) }) {
		ofDropout = assumptionNote
	}
	return attributed(results, slices.Concat(
		remarks(results, ofDropout), remarks(results, afterCrossover), remarks(results, mixedModelNote)))
}

func anyVisits(results []*ecx.Result) bool {
	return slices.ContainsFunc(results, func(r *ecx.Result) bool { return summaryOf(r.Study).Attendance != nil })
}

// appendVisits adds the columns that say what was estimated of an outcome at several visits.
func appendVisits(t *Table, results []*ecx.Result) {
	added := NewTable("", "visit", "change", "dropout", "crossover", "drift")
	for _, r := range results {
		if a := summaryOf(r.Study).Attendance; a != nil {
			added.Add(a.At, a.Change, dropoutCode(r), a.Crossover, r.Options.Drift)
		} else {
			added.Add()
		}
	}
	t.addColumns(added)
}

// addAttendance gives the table of rows its counts at the visit that is analysed.
func addAttendance(s ecx.Summary, add func(what string, c ecx.Count)) {
	if s.Attendance == nil {
		return
	}

	v, visit := naming.Analysed(s), naming.Visit(s, s.Attendance.At)
	add("Seen at "+visit, ecx.Count{Sizes: v.Seen})
	if v.Gaps.Total() > 0 {
		add("Missed "+visit+", seen later", ecx.Count{Sizes: v.Gaps})
	}
	if v.DroppedOut.Total() > 0 {
		add("Dropped out by "+visit, ecx.Count{Sizes: v.DroppedOut})
	}
	if v.SetAside.Total() > 0 {
		add("Of those, set aside after an intercurrent event", ecx.Count{Sizes: v.SetAside})
	}
}
