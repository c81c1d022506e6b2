package plan

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// cellRules say which cells are missing, and what blank ones stand for.
type cellRules struct {
	// na keeps each of the plan's lists apart, since y=8,9 is not y=8 and then 9.
	na    [][]string
	blank []string
}

// cellRules reads each list of missing values as a line of CSV, in which an item with a comma is quoted.
func (p *Plan) cellRules() (*cellRules, error) {
	f := &cellRules{blank: p.Blank}
	for _, list := range p.NA {
		items, err := csv.NewReader(strings.NewReader(list)).Read()
		if err != nil && list != "" {
			return nil, fault.Options(`--na %q is no list: %w; put an item with a quote in quotes and double its own, `+
				`as in 'NA,"5"" or less"'`, list, err)
		}
		f.na = append(f.na, items)
	}

	for _, item := range f.blank {
		if splitsOf(item, "=") == nil || strings.HasSuffix(strings.TrimSpace(item), "=") {
			return nil, fault.Options(
				"--blank %q needs a column and what its blanks stand for, as in --blank resp=N", item)
		}
	}
	return f, nil
}

// nameColumns reports whether any item may be for one column.
func (f *cellRules) nameColumns() bool {
	return len(f.blank) > 0 || strings.Contains(strings.Join(slices.Concat(f.na...), ","), "=")
}

// A splitter reads an item of a flag as COL=VALUE. It gives no column for an item that is only a value.
type splitter func(item string) (column, value string)

// guess adds the rules to the options as they would most likely be meant, for files that are yet to be read.
func (f *cellRules) guess(options frame.ReadOptions) frame.ReadOptions {
	return f.apply(options, likelySplit)
}

// likelySplit splits an item at its first = that is not part of <= or >=, as it is in the value <=0.1.
func likelySplit(item string) (column, value string) {
	for at := 1; at < len(item); at++ {
		if item[at] == '=' && !strings.ContainsAny(item[at-1:at], "<>=") {
			return item[:at], item[at+1:]
		}
	}
	return "", item
}

// settle adds the rules to the options, given the frames that the guess led to.
// An item that seems to name a column is an error unless some frame has that column, or a cell with its very text.
func (f *cellRules) settle(options frame.ReadOptions, frames []*frame.Frame) (frame.ReadOptions, error) {
	byColumns := func(item string) (column, value string) {
		if splits := splitsOf(item, "="); splits != nil {
			if s, found := chooseSplit(splits, frames...); found {
				return s.column, s.value
			}
		}
		return "", item
	}

	for _, item := range slices.Concat(f.na...) {
		column, value := byColumns(item)
		likely, _ := likelySplit(item)
		switch {
		case column != "" && strings.TrimSpace(value) == "":
			return options, fault.Options("--na %q needs the values that mean missing, as in --na %s=999", item, column)
		case column == "" && likely != "" && !anyCellIs(item, frames):
			return options, absentCellsError{fmt.Errorf("--na %s: %w", item, errNoColumn(likely, frames...))}
		}
	}

	blanks := map[string]string{}
	for _, item := range f.blank {
		column, value := byColumns(item)
		if column == "" {
			return options, absentCellsError{fmt.Errorf("--blank %s: %w", item, errNoColumn(columnOf(item), frames...))}
		}
		if earlier, given := blanks[fold.Name(column)]; given && earlier != value {
			return options, fault.Options("--blank gives column %q both %q and %q; keep one", column, earlier, value)
		}
		blanks[fold.Name(column)] = value
	}
	return f.apply(options, byColumns), nil
}

// An absentCellsError is about a rule for the cells of a column that no file has.
type absentCellsError struct{ error }

// anyCellIs reports whether some column of text holds a value.
func anyCellIs(value string, frames []*frame.Frame) bool {
	for _, f := range frames {
		for _, c := range f.Columns() {
			if c.Kind() != frame.Numeric && columnHolds(c, value) {
				return true
			}
		}
	}
	return false
}

// apply adds the rules to the options. In a list of --na, a value is for the last column named before it, if any.
func (f *cellRules) apply(options frame.ReadOptions, split splitter) frame.ReadOptions {
	options.MissingIn, options.Blank = map[string][]string{}, map[string]string{}

	for _, list := range f.na {
		// An empty list leaves only empty cells missing.
		if len(list) == 0 && options.Missing == nil {
			options.Missing = []string{}
		}

		current := ""
		for _, item := range list {
			column, value := split(item)
			if column != "" {
				current = column
			}

			if current == "" {
				options.Missing = append(options.Missing, value)
			} else {
				options.MissingIn[current] = append(options.MissingIn[current], value)
			}
		}
	}

	for _, item := range f.blank {
		if column, value := split(item); column != "" {
			options.Blank[column] = strings.TrimSpace(value)
		}
	}
	return options
}
