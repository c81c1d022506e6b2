package naming

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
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

// AfterCrossover reports whether the trial's controls have taken the treatment by the visit that is analysed.
func AfterCrossover(s ecx.Summary) bool {
	a := s.Attendance
	return a != nil && a.Crossover != "" && placeOf(s, a.At) > placeOf(s, a.Crossover)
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
