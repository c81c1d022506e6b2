package show

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

const (
	// inspectionWidth is that of a narrow terminal. The values get leastValuesWidth even beside a long name.
	inspectionWidth, leastValuesWidth = 80, 40
	// Up to shownLevels are listed, or fewNumbers if a range could stand in. Any more texts get shownExamples.
	shownLevels, fewNumbers, shownExamples = 20, 8, 3
)

func inspectionTables(in *frame.Inspection) []*Table {
	return []*Table{columnsTable(in), suspectsTable(in.Suspects)}
}

// columnsTable gives each column as many lines as its label and values need, so that the table stays narrow.
func columnsTable(in *frame.Inspection) *Table {
	title := say.Count(in.Rows, "row") + " and " + say.Count(len(in.Columns), "column")
	if in.Name != "" {
		title = in.Name + ": " + title
	}

	t := NewTable(title, "Column", "Type", "Missing", "Values (rows)")
	t.Notes = slices.Clone(in.Notes)
	t.tidy = func() *Table { return tidyColumns(in) }

	nameWidth, typeWidth := len("Column"), len("Type")
	for _, c := range in.Columns {
		nameWidth, typeWidth = max(nameWidth, widths.StringWidth(c.Name)), max(typeWidth, len(c.Type))
		if c.Label != "" {
			t.Header[3] = "Label, and values (rows)"
		}
	}
	const gaps = 6
	width := max(leastValuesWidth, inspectionWidth-nameWidth-typeWidth-len("Missing")-gaps)

	for _, c := range in.Columns {
		lines := slices.Concat(
			fillLines(strings.Fields(c.Label), " ", width),
			fillLines(valuesOf(c), ", ", width),
			fillLines(missingCodesOf(c), ", ", width))
		if len(lines) == 0 {
			lines = []string{""}
		}

		t.Add(c.Name, c.Type, c.Missing, lines[0])
		for _, line := range lines[1:] {
			t.Add(nil, nil, nil, line)
		}
	}
	return t
}

// valuesOf lists a column's levels with their counts, or gives its range.
func valuesOf(c frame.ColumnSummary) []string {
	isLabelled := slices.ContainsFunc(c.Levels, func(level frame.ValueCount) bool { return level.Label != "" })
	isCategory := c.Min == "" || isLabelled
	listed := c.Distinct <= fewNumbers || (isCategory && c.Distinct <= shownLevels)
	brief, different := briefValue(c), fmt.Sprintf("%d different values", c.Distinct)

	switch {
	case listed && c.Distinct > 0:
		return describeCounts(c.Levels, brief)
	case !isCategory && c.Distinct > 0 && c.Distinct <= shownLevels:
		return []string{brief(c.Min) + " to " + brief(c.Max), different}
	case !isCategory:
		return []string{brief(c.Min) + " to " + brief(c.Max)}
	case c.Distinct == 0:
		return nil
	case len(c.Levels) == 0:
		return []string{different}
	}

	commonest := slices.Clone(c.Levels)
	slices.SortStableFunc(commonest, func(a, b frame.ValueCount) int { return b.Count - a.Count })
	if commonest[0].Count == 1 {
		return []string{"all different", "such as " + brief(commonest[0].Value)}
	}
	examples := describeCounts(commonest[:shownExamples], brief)
	return append(examples, fmt.Sprintf("and %d more", c.Distinct-shownExamples))
}

// briefValue gives the way to write a column's values: a long decimal is rounded, and text with a comma quoted.
func briefValue(c frame.ColumnSummary) func(string) string {
	const longest = 8
	return func(value string) string {
		x, err := strconv.ParseFloat(value, 64)
		switch {
		case c.Type == "number" && err == nil && len(value) > longest && strings.Contains(value, "."):
			return toDigits(x, 6)
		case strings.Contains(value, ",") || len(value) > 100:
			return say.Quote(value)
		}
		return value
	}
}

func missingCodesOf(c frame.ColumnSummary) []string {
	items := describeCounts(c.MissingCodes, asItIs)
	if items != nil {
		items[0] = "missing as " + items[0]
	}
	return items
}

func asItIs(value string) string { return value }

// describeCounts writes each value as in "0 = Placebo (86)".
func describeCounts(counts []frame.ValueCount, write func(string) string) []string {
	var items []string
	for _, c := range counts {
		value := write(c.Value)
		if c.Label != "" {
			value += " = " + c.Label
		}
		items = append(items, fmt.Sprintf("%s (%d)", value, c.Count))
	}
	return items
}

// fillLines joins items into lines of a width. Only an item that is too long for a line is broken.
func fillLines(items []string, separator string, width int) []string {
	ending := strings.TrimSpace(separator)
	room := width - len(ending)

	var lines []string
	for _, item := range items {
		item = say.OneLine(item)
		last := len(lines) - 1
		if last >= 0 && widths.StringWidth(lines[last]+separator+item) <= room {
			lines[last] += separator + item
			continue
		}

		if last >= 0 {
			lines[last] += ending
		}
		if parts := strings.Fields(item); len(parts) > 1 && widths.StringWidth(item) > room {
			lines = append(lines, fillLines(parts, " ", room)...)
		} else {
			lines = append(lines, strings.Split(widths.Wrap(item, room), "\n")...)
		}
	}
	return lines
}

// tidyColumns has one row for each column, with nothing rounded.
func tidyColumns(in *frame.Inspection) *Table {
	t := NewTable("", "column", "label", "type", "rows", "missing", "missing_codes", "min", "max", "distinct", "levels")
	for _, c := range in.Columns {
		limit := func(text string) cell { return cell{text: text, exact: text, number: c.Type == "number"} }
		var distinct cell
		if c.Distinct > 0 || c.Missing == in.Rows {
			distinct = fixed(float64(c.Distinct), 0)
		}

		t.Add(c.Name, c.Label, c.Type, in.Rows, c.Missing, strings.Join(describeCounts(c.MissingCodes, asItIs), "; "),
			limit(c.Min), limit(c.Max), distinct, strings.Join(describeCounts(c.Levels, asItIs), "; "))
	}
	return t
}

// suspectsTable leaves each suspect on one line, so that the flag in its remedy can be copied.
func suspectsTable(suspects []frame.Suspect) *Table {
	t, tidy := NewTable("Suspect"), NewTable("", "kind", "columns", "place", "detail")
	for k, s := range suspects {
		t.Notes = append(t.Notes, fmt.Sprintf("%d. %s", k+1, s.Detail))
		tidy.Add(s.Kind, strings.Join(s.Columns, "; "), s.Place, s.Detail)
	}
	if len(suspects) == 0 {
		t.Title, t.Notes = "", []string{"Nothing suspect was found."}
	}

	t.tidy = func() *Table { return tidy }
	return t
}
