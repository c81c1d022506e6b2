package main

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
)

// cellFlags say which cells are missing, and what blank ones stand for.
type cellFlags struct{ na, blank listsFlag }

func (f *cellFlags) register(flags *pflag.FlagSet) {
	flags.Var(&f.na, "na", "the `VALUES` that mean missing, in place of NA, N/A, . and the like;\n"+
		"or COL=VALUES, which mean missing in that column besides; may be repeated")
	flags.Var(&f.blank, "blank", "`COL=VALUE`: what a blank cell of that column stands for, such as N; may be repeated")
}

// A listsFlag keeps apart the list of each use of a flag, since --na y=8,9 is not --na y=8 --na 9.
type listsFlag [][]string

// Set reads a list as pflag does, in which an item with a comma is quoted as in CSV.
func (l *listsFlag) Set(text string) (err error) {
	var items []string
	if text != "" {
		items, err = csv.NewReader(strings.NewReader(text)).Read()
	}
	*l = append(*l, items)
	return err
}

func (l *listsFlag) String() string { return strings.Join(l.items(), ",") }

func (l *listsFlag) Type() string { return "stringSlice" }

func (l *listsFlag) items() []string { return slices.Concat(*l...) }

func (f *cellFlags) check() error {
	for _, item := range f.blank.items() {
		if splitsOf(item, "=") == nil || strings.HasSuffix(strings.TrimSpace(item), "=") {
			return usagef("--blank %q needs a column and what its blanks stand for, as in --blank resp=N", item)
		}
	}
	return nil
}

// nameColumns reports whether any item may be for one column.
func (f *cellFlags) nameColumns() bool {
	return len(f.blank) > 0 || strings.Contains(f.na.String(), "=")
}

// A splitter reads an item of a flag as COL=VALUE. It gives no column for an item that is only a value.
type splitter func(item string) (column, value string)

// guess adds the flags to the options as they would most likely be meant, for files that are yet to be read.
func (f *cellFlags) guess(options frame.ReadOptions) frame.ReadOptions {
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

// settle adds the flags to the options, given the frames that the guess led to.
// An item that seems to name a column is an error unless some frame has that column, or a cell with its very text.
func (f *cellFlags) settle(options frame.ReadOptions, frames []*frame.Frame) (frame.ReadOptions, error) {
	byColumns := func(item string) (column, value string) {
		if splits := splitsOf(item, "="); splits != nil {
			if s, found := chooseSplit(splits, frames...); found {
				return s.column, s.value
			}
		}
		return "", item
	}

	for _, item := range f.na.items() {
		column, value := byColumns(item)
		likely, _ := likelySplit(item)
		switch {
		case column != "" && strings.TrimSpace(value) == "":
			return options, usagef("--na %q needs the values that mean missing, as in --na %s=999", item, column)
		case column == "" && likely != "" && !anyCellIs(item, frames):
			return options, fmt.Errorf("--na %s: %w", item, errNoColumn(likely, frames...))
		}
	}

	blanks := map[string]string{}
	for _, item := range f.blank.items() {
		column, value := byColumns(item)
		if column == "" {
			return options, fmt.Errorf("--blank %s: %w", item, errNoColumn(columnOf(item), frames...))
		}
		if earlier, given := blanks[fold.Name(column)]; given && earlier != value {
			return options, usagef("--blank gives column %q both %q and %q; keep one", column, earlier, value)
		}
		blanks[fold.Name(column)] = value
	}
	return f.apply(options, byColumns), nil
}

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

// apply adds the flags to the options. In a list of --na, a value is for the last column named before it, if any.
func (f *cellFlags) apply(options frame.ReadOptions, split splitter) frame.ReadOptions {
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

	for _, item := range f.blank.items() {
		if column, value := split(item); column != "" {
			options.Blank[column] = strings.TrimSpace(value)
		}
	}
	return options
}
