package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file splits flags into columns and values. A name or a value may itself hold a comma, =, < or >,
// so the data decide where each ends.

// A split is one way to read a flag as a column, an operator and a value. The last two may be empty.
type split struct{ column, operator, value string }

// splitsOf lists a split at each operator in a flag, from the left. An operator that starts another goes after it.
func splitsOf(flag string, operators ...string) []split {
	var splits []split
	for at := 1; at < len(flag); at++ {
		k := slices.IndexFunc(operators, func(operator string) bool { return strings.HasPrefix(flag[at:], operator) })
		if k >= 0 {
			end := at + len(operators[k])
			splits = append(splits, split{column: flag[:at], operator: operators[k], value: flag[end:]})
			at = end - 1
		}
	}
	return splits
}

// chooseSplit finds the split whose left part is a column. Among several it takes the first whose value is
// in its column, or else the longest name. If there is none it gives the first split, to be named in an error.
func chooseSplit(splits []split, frames ...*frame.Frame) (chosen split, found bool) {
	named := slices.DeleteFunc(slices.Clone(splits), func(s split) bool { return !has(s.column, frames...) })
	if len(named) == 0 {
		return splits[0], false
	}

	for _, s := range named[:len(named)-1] {
		if holds(s.column, s.value, frames...) {
			return s, true
		}
	}
	return named[len(named)-1], true
}

// splitFlag reads COL=VALUES, or COL alone.
func splitFlag(flag string, frames ...*frame.Frame) (column, values string) {
	s, _ := chooseSplit(append(splitsOf(flag, "="), split{column: flag}), frames...)
	return s.column, s.value
}

// columnOf is the COL of such a flag.
func columnOf(flag string, frames ...*frame.Frame) string {
	column, _ := splitFlag(flag, frames...)
	return column
}

// splitValues splits a list at its commas, except for those that are within one of the column's values.
func splitValues(column, list string, frames ...*frame.Frame) []string {
	switch {
	case list == "":
		return nil
	case !strings.Contains(list, ",") || holds(column, list, frames...):
		return []string{list}
	}

	// Only a value that has a comma can have been split, and most columns have none.
	items, hasComma := strings.Split(list, ","), func(value string) bool { return strings.Contains(value, ",") }
	if !slices.ContainsFunc(columnsNamed(column, frames...), func(c *frame.Column) bool {
		levels, _ := prepare.LevelsOf(c)
		return slices.ContainsFunc(levels, hasComma)
	}) {
		return items
	}
	return mend(items, func(value string) bool { return holds(column, value, frames...) })
}

// mend rejoins a list that was split at a comma within an item. An item that is known stands alone,
// and any other takes as many more as make it known.
func mend(items []string, isKnown func(string) bool) (mended []string) {
	for len(items) > 0 {
		taken := 1
		for n := 1; n <= len(items); n++ {
			if isKnown(strings.Join(items[:n], ",")) {
				taken = n
				break
			}
		}
		mended, items = append(mended, strings.Join(items[:taken], ",")), items[taken:]
	}
	return mended
}

// coding reads COL=VALUES, and the list of values that they are compared with.
func coding(data *frame.Frame, flag, versus string) ecx.Coding {
	column, values := splitFlag(flag, data)
	return ecx.Level(column, splitValues(column, values, data)...).Versus(splitValues(column, versus, data)...)
}

// columnList mends a list of columns that was split at a comma within a name, and leaves out empty items.
func columnList(items []string, frames ...*frame.Frame) []string {
	// A covariate such as log(x) stands alone too.
	names := mend(items, func(name string) bool { return columnsBehind(name, frames...) != nil })
	return append([]string(nil), slices.DeleteFunc(names, isBlank)...)
}

// columnsBehind lists those of a covariate, from any frame that has them all.
func columnsBehind(covariate string, frames ...*frame.Frame) (names []string) {
	for _, f := range frames {
		behind, _ := prepare.ColumnsBehind(f, []string{covariate}) // the study names what is wrong with it
		names = vec.Union(names, behind...)
	}
	return names
}

// columnsNamed gives the column from each frame that has it.
func columnsNamed(name string, frames ...*frame.Frame) []*frame.Column {
	var columns []*frame.Column
	for _, f := range frames {
		if c, err := f.Column(name); err == nil {
			columns = append(columns, c)
		}
	}
	return columns
}

// has reports whether any of the frames has a column.
func has(name string, frames ...*frame.Frame) bool { return columnsNamed(name, frames...) != nil }

// holds reports whether a column has a value in any of the frames.
func holds(name, value string, frames ...*frame.Frame) bool {
	return slices.ContainsFunc(columnsNamed(name, frames...), func(c *frame.Column) bool {
		return columnHolds(c, value)
	})
}

// columnHolds reports whether a value is one of a column's levels, or the label of one.
func columnHolds(c *frame.Column, value string) bool {
	code, err := labelsOf(c).Code(value)
	if err != nil {
		return true // it is the label of several codes, as whatever uses it will say
	}

	levels, _ := c.Levels()
	folded := fold.Value(code)
	return slices.ContainsFunc(levels, func(level string) bool { return fold.Value(level) == folded })
}

func labelsOf(c *frame.Column) store.Labels { return c.ValueLabels() }

// errNoColumn says that no frame has a column, and what they do have.
func errNoColumn(name string, frames ...*frame.Frame) error {
	if len(frames) == 1 {
		_, err := frames[0].Column(name)
		return err
	}

	var names []string
	for _, f := range frames {
		names = vec.Union(names, f.Names()...)
	}
	return fmt.Errorf("no file has a column %s; %s", say.Quote(name), fold.Choices(name, names))
}
