package plan

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file makes sure that a rule means the same in every source.

// inCodesOf restates a rule's value for one file's column, given that column in all the files.
func (r *rule) inCodesOf(column *frame.Column, all []*frame.Column, value string) (string, error) {
	own, code := labelsOf(column), fold.Value(value)

	// Between labels such as 0, 1, 2 and 3+, a number could be a label or a code.
	if isNumber(value) && !r.listsValues() {
		for _, code := range slices.Sorted(maps.Keys(own)) {
			if label := own[code]; isNumber(label) && fold.Value(label) != code {
				return "", fmt.Errorf("column %s has labels that are numbers other than their codes, "+
					"such as %s for %s; list the labels to keep, as in COL=A,B",
					say.Quote(column.Name()), say.Quote(label), code)
			}
		}
	}

	for _, other := range all {
		labels := labelsOf(other)
		if own[code] != "" && labels[code] != "" && fold.Value(own[code]) != fold.Value(labels[code]) {
			return "", fmt.Errorf("the code %s is %s in one file and %s in another; give the label",
				code, say.Quote(own[code]), say.Quote(labels[code]))
		}

		// A file of bare codes takes the labels of one that has them, as it does when they are stacked.
		if own == nil && labels != nil && column.Kind() == frame.Numeric {
			return labels.Code(value)
		}
	}
	return value, nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return err == nil
}

// warnOfUnlikeSources compares a rule's column between the sources, as they were before any rule.
func (p *Plan) warnOfUnlikeSources(in *input, r *rule, files []*frame.Frame) {
	// These differ between sources by their nature.
	for _, flag := range []string{p.Source, p.Arm} {
		if fold.Name(columnOf(flag, files...)) == fold.Name(r.column) {
			return
		}
	}
	if r.externalOnly || suspect.KeyColumn(r.column) {
		return
	}

	if len(files) == 1 {
		files = p.splitBySource(files[0], r.column)
	}
	for k := 1; k < len(files); k++ {
		if d := recoding(columnsNamed(r.column, files[0], files[k])); d.Recoded {
			in.add(warning("rule-differs",
				"The rule %s may not mean the same in every source. Column %s: %s; %s.",
				r, say.Quote(r.column), d.Finding, d.Remedy))
		}
	}
}

// splitBySource gives one column's rows in the trial, and its others. It gives nothing
// if the data lack the column, or if --source is at fault, as the study will say.
func (p *Plan) splitBySource(data *frame.Frame, column string) []*frame.Frame {
	source := coding(data, p.Source, "")
	data, err := data.Select(source.Column, column)
	if err != nil {
		return nil
	}

	var parts []*frame.Frame
	for _, inTrial := range []bool{true, false} {
		part, err := data.Filter(func(row frame.Row) bool { return row.Is(source.Column, source.One...) == inTrial })
		if err != nil {
			return nil
		}
		parts = append(parts, part)
	}
	return parts
}

// recoding compares the trial's column with an external one, if both exist: measurements by range, and flags by level.
func recoding(columns []*frame.Column) suspect.Difference {
	isDateOrLabelled := func(c *frame.Column) bool { return c.IsDate() || labelsOf(c) != nil }
	if len(columns) < 2 || slices.ContainsFunc(columns, isDateOrLabelled) {
		return suspect.Difference{}
	}

	var numbers [2][]float64
	counts := [2]map[string]int{{}, {}}
	for k, c := range columns {
		levels, codes := c.Levels()
		for row, code := range codes {
			if code < 0 {
				continue
			}
			counts[k][levels[code]]++
			if x, err := c.Float(row); err == nil {
				numbers[k] = append(numbers[k], x)
			}
		}
	}

	const fewLevels = 3
	switch {
	case len(counts[0]) <= fewLevels && len(counts[1]) <= fewLevels:
		return suspect.CompareLevels(counts[0], counts[1])
	case numbers[0] != nil && numbers[1] != nil:
		if d := suspect.CompareRanges(numbers[0], numbers[1]); d.BeyondChance {
			return d
		}
	}
	return suspect.Difference{}
}
