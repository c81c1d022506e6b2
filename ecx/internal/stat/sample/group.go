package sample

import "fmt"

// A Group is a set of patients: one of a study's three groups, or a union of them.
type Group uint8

// The three groups, which are (Z, A) = (1, 1), (1, 0) and (0, 0). Each is one bit of a Group.
const (
	Treated Group = 1 << iota
	TrialControls
	ExternalControls
)

// The unions that models are fitted to.
const (
	AllControls = TrialControls | ExternalControls
	Trial       = Treated | TrialControls
	Everyone    = Treated | TrialControls | ExternalControls
)

// NoGroup is that of a row whose source or arm is not known.
const NoGroup Group = 0

// Groups lists the three groups, in the order in which a sample stores them.
var Groups = [...]Group{Treated, TrialControls, ExternalControls}

// Contains reports whether all of the other group is in g.
func (g Group) Contains(other Group) bool { return g&other == other }

var groupNames = map[Group]string{
	Treated:          "treated",
	TrialControls:    "trial controls",
	ExternalControls: "external controls",
	AllControls:      "controls",
	Trial:            "trial's patients",
	Everyone:         "patients",
}

// String names the group as it would follow "the" in a sentence.
func (g Group) String() string { return groupNames[g] }

// PerGroup holds one value for each of the three groups.
type PerGroup[T any] struct{ Treated, Control, External T }

// At points to the value of one of the three groups.
func (p *PerGroup[T]) At(g Group) *T {
	switch g {
	case Treated:
		return &p.Treated
	case TrialControls:
		return &p.Control
	case ExternalControls:
		return &p.External
	}
	panic(fmt.Sprintf("sample: group %d is not one of the three", g)) // a mistake in the code, never in the data
}

// Sizes counts something in each of the three groups.
type Sizes PerGroup[int]

// Add counts n more in one of the three groups.
func (s *Sizes) Add(g Group, n int) { *(*PerGroup[int])(s).At(g) += n }

// CountWhere counts each group's rows that meet a condition, in a sample of these sizes.
func (s Sizes) CountWhere(meets func(row int) bool) Sizes {
	var counts Sizes
	for _, g := range Groups {
		rows := s.Rows(g)
		for i := rows.Start; i < rows.End; i++ {
			if meets(i) {
				counts.Add(g, 1)
			}
		}
	}
	return counts
}

// Of is the count in a group, or in a union of groups.
func (s Sizes) Of(g Group) int {
	count := 0
	if g.Contains(Treated) {
		count += s.Treated
	}
	if g.Contains(TrialControls) {
		count += s.Control
	}
	if g.Contains(ExternalControls) {
		count += s.External
	}
	return count
}

// Present lists those of the three groups that are in a union and have a count.
func (s Sizes) Present(union Group) []Group {
	var groups []Group
	for _, g := range Groups {
		if union.Contains(g) && s.Of(g) > 0 {
			groups = append(groups, g)
		}
	}
	return groups
}

// Rows are those of a group, or of a union of neighbouring groups, in a sample of these sizes.
func (s Sizes) Rows(g Group) Rows {
	var before int
	switch {
	case g.Contains(Treated):
		before = 0
	case g.Contains(TrialControls):
		before = s.Treated
	default:
		before = s.Treated + s.Control
	}
	return Rows{Start: before, End: before + s.Of(g)}
}

// Rows are those of a sample from Start up to, and not including, End.
type Rows struct{ Start, End int }

// Len is the number of rows.
func (r Rows) Len() int { return r.End - r.Start }

// Has reports whether row i is one of them.
func (r Rows) Has(i int) bool { return r.Start <= i && i < r.End }

// Of is their part of a vector that has every row. It is a view, and not a copy.
func (r Rows) Of(values []float64) []float64 { return values[r.Start:r.End] }
