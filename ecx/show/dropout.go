package show

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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
