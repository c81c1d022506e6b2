package naming

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Analysed has the counts at the visit that is analysed. They are zero in a study without visits.
func Analysed(s ecx.Summary) ecx.VisitCount {
	if s.Attendance == nil {
		return ecx.VisitCount{}
	}
	return CountsAt(s, s.Attendance.At)
}

// CountsAt has the counts at a visit. They are zero if the study has no such visit.
func CountsAt(s ecx.Summary, visit string) ecx.VisitCount {
	if k := placeOf(s, visit); k >= 0 {
		return s.Attendance.Visits[k]
	}
	return ecx.VisitCount{}
}

// Unseen counts the patients who have no outcome at the visit that is analysed.
func Unseen(s ecx.Summary) ecx.Sizes {
	v := Analysed(s)
	return ecx.Sizes{
		Treated: v.Gaps.Treated + v.DroppedOut.Treated, Control: v.Gaps.Control + v.DroppedOut.Control,
		External: v.Gaps.External + v.DroppedOut.External,
	}
}

// A GroupVisits is one group's part of a study's attendance.
type GroupVisits struct {
	// Name is "treated", "trial controls" or "external controls".
	Name   string
	N      int
	Visits []GroupVisit
}

// A GroupVisit is one group's part of an [ecx.VisitCount]. Percent is that of its patients who were seen.
type GroupVisit struct {
	Visit                            string
	Seen, Gaps, DroppedOut, SetAside int
	Percent                          float64
	Mean                             *float64
}

// Attended arranges a study's attendance by group, and leaves out a group that has no patients.
func Attended(s ecx.Summary) []GroupVisits {
	if s.Attendance == nil {
		return nil
	}

	groups := []GroupVisits{{Name: "treated"}, {Name: "trial controls"}, {Name: "external controls"}}
	for k := range groups {
		g := &groups[k]
		of := func(n ecx.Sizes) int { return []int{n.Treated, n.Control, n.External}[k] }
		for _, v := range s.Attendance.Visits {
			g.N = of(v.Seen) + of(v.Gaps) + of(v.DroppedOut)
			g.Visits = append(g.Visits, GroupVisit{
				Visit: v.Visit, Seen: of(v.Seen), Gaps: of(v.Gaps),
				DroppedOut: of(v.DroppedOut), SetAside: of(v.SetAside),
				Percent: 100 * float64(of(v.Seen)) / float64(g.N),
				Mean:    []*float64{v.TreatedMean, v.ControlMean, v.ExternalMean}[k],
			})
		}
	}
	return slices.DeleteFunc(groups, func(g GroupVisits) bool { return g.N == 0 })
}

// IntercurrentEvents is a sentence that counts the patients with one, by group and by any kind. It is "" if none has.
func IntercurrentEvents(s ecx.Summary) string {
	a := s.Attendance
	if a == nil || a.Intercurrent.Total() == 0 {
		return ""
	}

	text := "An intercurrent event is listed for " + say.Count(a.Intercurrent.Total(), "patient") +
		" (" + ByGroup(ecx.Count{Sizes: a.Intercurrent}) + ")"
	var kinds []string
	for _, kind := range a.Kinds {
		kinds = append(kinds, say.Quote(kind.What)+" for "+ByGroup(kind))
	}
	if kinds != nil {
		text += ": " + strings.Join(kinds, "; ")
	}
	return text + "."
}

// ByGroup is such as "3 treated, 1 external". It leaves out a group that has none.
func ByGroup(c ecx.Count) string {
	groups := []string{"treated", "trial control", "external", "in no group"}
	var parts []string
	for k, n := range []int{c.Treated, c.Control, c.External, c.Ungrouped} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, groups[k]))
		}
	}
	return strings.Join(parts, ", ")
}
