package show

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// shownRows is how much of a frame is shown to people. CSV has all of it.
const shownRows = 30

func frameTable(f *frame.Frame) *Table {
	t := frameRows(f.Head(shownRows))
	for j, c := range f.Columns() {
		labels := store.Labels(c.ValueLabels())
		for i, row := range t.rows {
			row[j] = forPeople(row[j], c, i, labels)
		}
	}

	t.Notes = f.Notes()
	if f.Len() > shownRows {
		t.Notes = append(t.Notes, fmt.Sprintf("The first %d of %d rows.", shownRows, f.Len()))
	}
	t.tidy = func() *Table { return frameRows(f) }
	return t
}

// frameRows has a frame's values in full, and codes rather than their labels.
func frameRows(f *frame.Frame) *Table {
	t, columns := NewTable(f.Name(), f.Names()...), f.Columns()
	for i := range f.Len() {
		row := make([]cell, len(columns))
		for j, c := range columns {
			row[j] = cell{text: c.Text(i), exact: c.Text(i), number: c.Kind() == frame.Numeric}
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// forPeople puts a label in place of its code, and shortens a long measurement.
func forPeople(shown cell, c *frame.Column, row int, labels store.Labels) cell {
	if label := labels.Show(shown.exact); label != shown.exact {
		return cell{text: label, exact: shown.exact}
	}
	if !shown.number || len(shown.exact) <= 8 || suspect.LooksLikeID(c.Name()) {
		return shown
	}

	// A date, a time or a long id is not written as its number is, and a whole number keeps its digits.
	x, _ := c.Float(row)
	if shown.exact == say.Exact(x) && strings.ContainsAny(shown.exact, ".e") {
		shown.text = fmt.Sprintf("%.5g", x)
	}
	return shown
}

// dataFrameTables shows a gota frame as it is: its strings are not read again as numbers, or as missing.
func dataFrameTables(source frame.DataFrame) ([]*Table, error) {
	f, err := frame.ReadOptions{Verbatim: source.Names()}.From(source)
	if err != nil {
		return nil, err
	}
	return []*Table{frameTable(f)}, nil
}

func mismatchTable(mismatches []frame.Mismatch) *Table {
	if len(mismatches) == 0 {
		return &Table{Notes: []string{"No mismatch of column, type, level or range was found between the two sources."}}
	}
	t := NewTable("Mismatches between the two sources", "Column", "Kind", "Detail")
	for _, m := range mismatches {
		t.Add(m.Column, m.Kind, m.Detail)
	}
	return t
}

func withSource(title, source string) string {
	if source == "" {
		return title
	}
	return title + " (" + say.Files(source) + ")"
}

func summaryOf(study *ecx.Study) ecx.Summary {
	if study == nil {
		return ecx.Summary{}
	}
	return study.Summary()
}

// aside adds a name, if there is one, in brackets.
func aside(text, name string) string {
	if name == "" {
		return text
	}
	return text + " (" + name + ")"
}

// inProse is a group with its arm's name, as in "trial controls (placebo)".
func inProse(s ecx.Summary, group string) string { return aside(group, naming.ArmOf(s, group)) }

// eventLabel is "" unless the event has a label, or must be told from a competing one.
func eventLabel(s ecx.Summary) string {
	if s.Names.Outcome == s.Outcome && s.Names.Competing == "" {
		return ""
	}
	return s.Names.Outcome
}

func summaryTable(s ecx.Summary) *Table {
	counted := "Rows"
	if s.Attendance != nil {
		counted = "Patients"
	}

	t := NewTable(withSource(counted, s.Name), counted,
		naming.Group(s, "Treated"), naming.Group(s, "Trial controls"), "External", "In no group", "Total")
	add := func(what string, c ecx.Count) { t.Add(what, c.Treated, c.Control, c.External, c.Ungrouped, c.Total()) }
	add("Analysed", ecx.Count{Sizes: s.N})
	for _, source := range s.Sources {
		add("Analysed from "+naming.SourceIn(s, source.Name), ecx.Count{Sizes: ecx.Sizes{External: source.N}})
	}
	if f := s.FollowUp; f != nil {
		horizon := naming.OutcomeOf(s).HorizonInWords()
		add(aside("Events", eventLabel(s))+" by "+horizon, ecx.Count{Sizes: f.Events})
		if f.Competing.Total() > 0 {
			add(aside("Competing events", s.Names.Competing)+" by "+horizon, ecx.Count{Sizes: f.Competing})
		}
		add("Censored before "+horizon, ecx.Count{Sizes: f.CensoredEarly})
		add("Event-free and at risk at "+horizon, ecx.Count{Sizes: f.AtRisk})
	} else if s.Rates != nil {
		addCounts(s, add)
	} else if s.Binary {
		add(naming.OutcomeOf(s).Measured(aside("Events", eventLabel(s))), ecx.Count{Sizes: s.Events})
	}
	if s.WeightedOutcomes.Total() > 0 {
		add("Outcome missing, weighted", ecx.Count{Sizes: s.WeightedOutcomes})
	}
	addAttendance(s, add)
	analysed := len(t.rows)

	for _, f := range s.Filtered {
		if f.Rule != "" {
			f.What = "failing " + say.Quote(f.Rule)
		}
		if f.Total() > 0 {
			add("Left out: "+f.What, f.Count)
		}
	}
	for _, c := range s.Dropped {
		add("Dropped: "+c.What, c)
	}
	for _, c := range s.Missing {
		if s.Attendance == nil || c != (ecx.Count{What: s.Outcome, Sizes: naming.Unseen(s)}) { // those are above
			add("Missing: "+naming.Column(s, c.What), c)
		}
	}
	t.dropUniform("In no group")
	covariates := naming.AllCovariates(s, func(names []string) string { return say.ListUpTo(names, 100) })
	t.Notes = slices.Concat(s.Coding, []string{"Covariates: " + covariates + "."}, s.Notes)
	t.Warnings, t.prose = slices.Clone(s.Warnings), true

	// The medians are not counts, so they have no total and no say in which columns are kept.
	if f := s.FollowUp; f != nil {
		name := say.WithUnits("Median follow-up", naming.OutcomeOf(s).Units)
		t.rows = slices.Insert(t.rows, analysed, []cell{{text: name},
			median(f.Median.Treated, s.N.Treated), median(f.Median.Control, s.N.Control),
			median(f.Median.External, s.N.External)})
		t.Notes = slices.Insert(t.Notes, len(s.Coding), "Median follow-up is by the reverse Kaplan-Meier method.")
	}
	if s.Rates != nil {
		t.rows = slices.Insert(t.rows, analysed, rateRows(s)...)
	}
	return t
}

// median is a group's median follow-up, and is empty if the group is.
func median(time *float64, patients int) cell {
	switch {
	case patients == 0:
		return cell{}
	case time == nil:
		return figures("not reached")
	}
	return numberCell(*time, say.Short(*time))
}
