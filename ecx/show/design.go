package show

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func pointTable(title string, points []sim.DesignPoint, warnings []string) *Table {
	t := NewTable(title, "Analysis", "Treated", "Controls", "External", "True b", "Power, %", "Type I error, %",
		"Below / above, %", "Length", "Failed")
	tidy := NewTable("", slices.Concat(
		[]string{"label", "treated", "controls", "external", "b", "effect", "failed"},
		withErrors("power", "type_i", "length", "type_i_below", "type_i_above"),
		[]string{"null", "alternative"})...)
	t.tidy, t.Warnings = func() *Table { return tidy }, slices.Clone(warnings)

	for _, p := range points {
		tails := figures("%s / %s", percent(p.TypeIBelow.Value), percent(p.TypeIAbove.Value))
		t.Add(p.Label, p.N.Treated, p.N.Control, p.N.External, p.B, share(p.Power), share(p.TypeI), tails,
			p.Length.Value, p.Failed)
		row := []any{p.Label, p.N.Treated, p.N.Control, p.N.External, p.B, p.Effect, p.Failed}
		row = appendMeasures(row, p.Power, p.TypeI, p.Length, p.TypeIBelow, p.TypeIAbove)
		tidy.Add(append(row, p.Null, p.Alternative)...)

		t.Notes = lists.Add(t.Notes, designNote(p))
		if exceeds(p.OneSidedError(), (1-p.Level)/2) {
			t.Warnings = lists.Add(t.Warnings, fmt.Sprintf("%s has too high a type I error when b is %s, "+
				"so its power there is not to be trusted.", p.Label, words.Short(p.B)))
		}
	}
	if len(points) > 0 {
		t.Notes = append(t.Notes, "Below and above count the intervals wholly on that side of the null value, "+
			"when it is true. "+monteCarloNote)
	}
	return t
}

func designNote(p sim.DesignPoint) string {
	eachTail := words.Level((1 - p.Level) / 2)
	test := fmt.Sprintf("two-sided at %s, or %s in each tail, for a null value of", words.Level(1-p.Level), eachTail)
	if side, oneSided := sides[p.Alternative]; oneSided {
		test = fmt.Sprintf("one-sided at %s, for an effect %s", eachTail, side)
	}
	return fmt.Sprintf("The true effect is %s. Tests are %s %s.", words.Short(p.Effect), test, words.Exact(p.Null))
}

func designTable(d *sim.Design) *Table {
	return pointTable(simulated("Design", d.Replicates, d.Seed), d.Points, d.Warnings)
}

func sizingTable(s *sim.Sizing) *Table {
	var points []sim.DesignPoint
	var notes, unreached []string
	for _, need := range s.Needs {
		points = append(points, need.DesignPoint)
		where := fmt.Sprintf("%d external, b = %s", need.N.External, words.Short(need.B))

		if need.LeastFavourable {
			notes = lists.Add(notes, fmt.Sprintf("%s is sized at b = %s, the least favourable that it allows. "+
				"Its type I errors are the largest at either end of what it allows.", need.Label, words.Short(need.B)))
		}
		switch {
		case !need.Reached:
			unreached = append(unreached, fmt.Sprintf("%s does not reach that power with %d controls, the most "+
				"tried (%s); enlarge the treated arm.", need.Label, need.N.Control, where))
		case need.AtFloor:
			notes = append(notes, fmt.Sprintf("%s reaches it with %d controls, the fewest tried (%s).",
				need.Label, need.N.Control, where))
		}
	}

	title := simulated("Fewest trial controls for "+words.Level(s.Power)+" power", s.Replicates, s.Seed)
	t := pointTable(title, points, s.Warnings)
	t.Notes, t.Warnings = append(t.Notes, notes...), append(t.Warnings, unreached...)
	return t
}
