package naming

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// VisitLabel is a visit's label or else its name, for a column or an axis of visits.
func VisitLabel(s ecx.Summary, visit string) string {
	if s.Attendance == nil || s.Attendance.Column == "" {
		return cmp.Or(lookUp(s.Labels, visit), visit)
	}
	return Value(s, s.Attendance.Column, visit)
}

// Visit names a visit in a sentence. A bare number follows its column's name, as in "week 12".
func Visit(s ecx.Summary, visit string) string {
	label := VisitLabel(s, visit)
	if _, err := strconv.ParseFloat(label, 64); err != nil {
		return label
	}
	return visitColumn(s) + " " + label
}

// Visits heads a column or an axis of visits. It names their column if they are bare numbers.
func Visits(s ecx.Summary) string {
	isBare := func(v ecx.VisitCount) bool { return Visit(s, v.Visit) != VisitLabel(s, v.Visit) }
	if s.Attendance == nil || !slices.ContainsFunc(s.Attendance.Visits, isBare) {
		return "Visit"
	}
	if column := visitColumn(s); !strings.EqualFold(column, "visit") {
		return "Visit (" + column + ")"
	}
	return "Visit"
}

func visitColumn(s ecx.Summary) string {
	if s.Attendance == nil {
		return "visit"
	}
	return cmp.Or(lookUp(s.Labels, s.Attendance.Column), s.Attendance.Column, "visit")
}

// placeOf is that of a visit among a study's, or -1.
func placeOf(s ecx.Summary, visit string) int {
	if s.Attendance == nil {
		return -1
	}
	return slices.IndexFunc(s.Attendance.Visits, func(v ecx.VisitCount) bool { return v.Visit == visit })
}

// Analysed has the counts at the visit that is analysed. They are zero in a study without visits.
func Analysed(s ecx.Summary) ecx.VisitCount {
	if s.Attendance != nil {
		if k := placeOf(s, s.Attendance.At); k >= 0 {
			return s.Attendance.Visits[k]
		}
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

// AfterCrossover reports whether the trial's controls have taken the treatment by the visit that is analysed.
func AfterCrossover(s ecx.Summary) bool {
	a := s.Attendance
	return a != nil && a.Crossover != "" && placeOf(s, a.At) > placeOf(s, a.Crossover)
}

// Dropout names what a result assumes of those who dropped out. It is "" in a study without visits.
func Dropout(r *ecx.Result) string {
	if r == nil || r.Study == nil || r.Study.Summary().Attendance == nil {
		return ""
	}
	return Assumptions[cmp.Or(r.Options.Dropout, ecx.MissingAtRandom)]
}

// Assumptions has the usual name of each assumption about dropout.
var Assumptions = map[ecx.DropoutAssumption]string{
	ecx.MissingAtRandom: "missing at random", ecx.JumpToReference: "jump to reference",
	ecx.CopyIncrements: "copy increments in reference",
}

// ReferenceBased has what each assumption other than missing at random says of treated patients who drop out.
var ReferenceBased = map[ecx.DropoutAssumption]string{
	ecx.JumpToReference: "lose the treatment's effect at once",
	ecx.CopyIncrements:  "keep the effect that they had, and then change as the controls do",
}

// OfDrift has sentences on how much drift in b a result after a crossover can bear, and on the signs of any.
func OfDrift(c *ecx.Crossover, inUnits func(float64) string) (sentences []string) {
	if c.TippingDrift != nil {
		sentences = append(sentences, "Significance is lost if b may drift by "+inUnits(*c.TippingDrift)+" or more.")
	}
	if c.PSteady != nil {
		sentences = append(sentences,
			"The test that b was steady up to the crossover has p "+say.PValue(*c.PSteady)+".")
	}
	return sentences
}

// atVisit gives the outcome the visit that is analysed. In a wide file the outcome's column is itself the visit.
func (o Outcome) atVisit(s ecx.Summary) Outcome {
	if a := s.Attendance; a != nil {
		o.Change = a.Change
		if visit := Visit(s, a.At); visit != o.Name {
			o.Visit = visit
		}
	}
	return o
}

// OverVisits is a study's outcome at no one visit.
func OverVisits(s ecx.Summary) Outcome {
	o := OutcomeOf(s)
	if s.Attendance != nil && s.Attendance.Column == "" && s.Outcome == s.Attendance.At {
		o.Name = "outcome"
	}
	o.Visit = ""
	return o
}

// Measured completes the outcome's name, as in "change from baseline in weight at Week 12".
func (o Outcome) Measured(name string) string {
	if o.Change {
		name = "change from baseline in " + name
	}
	if o.Visit != "" {
		name += " at " + o.Visit
	}
	return name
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
