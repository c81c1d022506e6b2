package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A rule is one --where.
type rule struct {
	column, operator, value string
	number                  float64
}

var rulePattern = regexp.MustCompile(`^(.+?)(<=|>=|!=|=|<|>)(.+)$`)

func parseRules(texts []string) ([]rule, error) {
	rules := make([]rule, len(texts))
	for i, text := range texts {
		parts := rulePattern.FindStringSubmatch(text)
		if parts == nil {
			return nil, usagef("--where %q is not a rule; "+
				"write COL=VALUES, COL!=VALUES, or COL with <, <=, > or >= and a number", text)
		}
		rules[i] = rule{column: parts[1], operator: parts[2], value: parts[3]}
		var err error
		rules[i].number, err = strconv.ParseFloat(strings.TrimSpace(parts[3]), 64)
		if err != nil && !rules[i].listsValues() {
			return nil, usagef("--where %q compares with %q; give a number", text, parts[3])
		}
	}
	return rules, nil
}

func (r rule) listsValues() bool { return r.operator == "=" || r.operator == "!=" }

func (r rule) keeps(row frame.Row, values []string) bool {
	switch r.operator {
	case "<":
		return row.Float(r.column) < r.number
	case "<=":
		return row.Float(r.column) <= r.number
	case ">":
		return row.Float(r.column) > r.number
	case ">=":
		return row.Float(r.column) >= r.number
	}
	return row.Is(r.column, values...) == (r.operator == "=")
}

// applyRules filters, in place, each frame that has a rule's column. A frame may be nil, but not the first.
func applyRules(rules []rule, frames []*frame.Frame) error {
	for _, r := range rules {
		applied := false
		var levels, values []string
		for k, f := range frames {
			if f == nil || !has(f, r.column) {
				continue
			}

			applied = true
			if r.listsValues() {
				levels, values = append(levels, levelsOf(f, r.column)...), splitValues(f, r.column, r.value)
			}

			var err error
			frames[k], err = f.Filter(func(row frame.Row) bool { return r.keeps(row, values) })
			if err != nil {
				return err
			}
		}

		if !applied {
			_, err := frames[0].Column(r.column)
			return fmt.Errorf("--where: %w", err)
		}
		if i := slices.IndexFunc(values, func(v string) bool { return !holds(levels, v) }); i >= 0 {
			return fmt.Errorf("--where: column %q has no value %s; %s",
				r.column, words.Quote(values[i]), words.Choices(values[i], levels))
		}
	}
	return nil
}
