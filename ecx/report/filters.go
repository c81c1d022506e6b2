package report

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file says which filters chose the patients and the rows.

// filterName is a filter's rule or, if it has none, the columns that it read.
func filterName(f ecx.Filtered) string {
	if f.Rule != "" {
		return quoted(f.Rule)
	}
	return "a " + f.What
}

// filters names those that make a subgroup of the trial, and the others, such as one that picks a visit.
// A rule that was applied to several files is named once.
func (s *section) filters() (subgroup, others []string) {
	for _, f := range s.Data.Filtered {
		if f.Subgroup {
			subgroup = vec.Union(subgroup, filterName(f))
		} else {
			others = vec.Union(others, filterName(f))
		}
	}

	// One that has no rule and read no column says nothing by its name.
	nameless := filterName(ecx.Filtered{Count: ecx.Count{What: "filter"}})
	return subgroup, slices.DeleteFunc(others, func(name string) bool {
		return name == nameless || slices.Contains(subgroup, name)
	})
}

// subgroup is such as "the subgroup kept by “age<60” and “sex=f”", or "" if the whole trial is analysed.
func (s *section) subgroup() string {
	names, _ := s.filters()
	if len(names) == 0 {
		return ""
	}
	return "the subgroup kept by " + strings.Join(names, " and ")
}

// otherFilters is a sentence, after a space, on the filters that make no subgroup. It is "" if there are none.
func otherFilters(sections ...*section) string {
	var names []string
	for _, s := range sections {
		_, others := s.filters()
		names = vec.Union(names, others...)
	}

	if len(names) == 0 {
		return ""
	}
	return " Rows were chosen by " + strings.Join(names, " and ") + "."
}
