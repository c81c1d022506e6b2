package trial

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file gives a plan's meaning one form, and names the differences between two.

// canonical is the plan's JSON, with each analysis whole. A key that is not set is left out, so a field
// that is added to a plan changes no earlier hash.
func (p Plan) canonical() (map[string]any, error) {
	shared, whole := p.shared(), p
	whole.Common, whole.Analyses = p.withStems(lent.Reading(shared)), nil
	for _, a := range p.Analyses {
		a.Plan = p.withStems(p.merged(a))
		whole.Analyses = append(whole.Analyses, a)
	}
	if s := p.Selecting; s != nil && len(s.Covariates) == 0 && (s.Method == Trim || s.Method == Match) {
		whole.Selecting = new(*s)
		whole.Selecting.Covariates = shared.Covariates
	}

	canonical, _ := withoutEmpties(plain(whole)).(map[string]any)
	if canonical == nil {
		return nil, errors.New("the plan is empty, or has a number that is not finite")
	}

	// Common says who is selected, so it keeps what no analysis has.
	common, _ := canonical["common"].(map[string]any)
	for _, a := range analysesOf(canonical) {
		maps.DeleteFunc(common, func(key string, value any) bool { return reflect.DeepEqual(value, a[key]) })
	}
	if len(common) == 0 {
		delete(canonical, "common")
	}
	return canonical, nil
}

// withStems names an analysis's files from the plan's folder, and without the endings that give their formats.
func (p Plan) withStems(one plan.Plan) plan.Plan {
	folder, _ := filepath.Abs(p.folder())
	stem := func(path string) string {
		if within, err := filepath.Rel(folder, path); filepath.IsAbs(path) && err == nil && filepath.IsLocal(within) {
			path = within
		}

		path = filepath.ToSlash(filepath.Clean(path))
		for _, endings := range [][]string{compressionEndings, formatEndings} {
			if ending := filepath.Ext(path); slices.Contains(endings, strings.ToLower(ending)) {
				path = strings.TrimSuffix(path, ending)
			}
		}
		return path
	}
	return withPaths(one, stem)
}

// These are part of the lock's format. To add to them would change the hashes of earlier locks.
var (
	compressionEndings = strings.Fields(".gz .bz2 .xz .zip")
	formatEndings      = strings.Fields(
		".csv .tsv .txt .xlsx .xpt .sas7bdat .dta .sav .zsav .rds .rda .rdata .json .ndjson .parquet")
)

// withoutEmpties drops from a plain value each key whose list or map is empty.
func withoutEmpties(value any) any {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			withoutEmpties(item)
		}
	case map[string]any:
		maps.DeleteFunc(v, func(_ string, item any) bool {
			list, isList := withoutEmpties(item).([]any)
			keys, isMap := item.(map[string]any)
			return (isList && len(list) == 0) || (isMap && len(keys) == 0)
		})
	}
	return value
}

func analysesOf(canonical map[string]any) (analyses []map[string]any) {
	list, _ := canonical["analyses"].([]any)
	for _, item := range list {
		keys, _ := item.(map[string]any)
		analyses = append(analyses, keys)
	}
	return analyses
}

// planDifferences compares two canonical plans.
func planDifferences(then, now map[string]any) (differences []string) {
	for _, section := range keysOf(then, now) {
		if section != "analyses" {
			before, _ := then[section].(map[string]any)
			after, _ := now[section].(map[string]any)
			differences = append(differences, keyDifferences(section, before, after)...)
		}
	}

	byName := func(canonical map[string]any) (names []string, analyses map[string]map[string]any) {
		analyses = map[string]map[string]any{}
		for _, a := range analysesOf(canonical) {
			name, _ := a["name"].(string)
			names, analyses[name] = append(names, name), a
		}
		return names, analyses
	}
	oldNames, before := byName(then)
	newNames, after := byName(now)

	for _, name := range vec.Union(slices.Clone(oldNames), newNames...) {
		switch what := "analysis " + name; {
		case after[name] == nil:
			differences = append(differences, what+" was removed")
		case before[name] == nil:
			differences = append(differences, what+" was added")
		default:
			differences = append(differences, keyDifferences(what, before[name], after[name])...)
		}
	}

	oldNames = slices.DeleteFunc(oldNames, func(name string) bool { return after[name] == nil })
	newNames = slices.DeleteFunc(newNames, func(name string) bool { return before[name] == nil })
	if !slices.Equal(oldNames, newNames) {
		differences = append(differences, fmt.Sprintf("the order of the analyses was [%s], and is now [%s]",
			strings.Join(oldNames, ", "), strings.Join(newNames, ", ")))
	}
	return differences
}

func keyDifferences(section string, then, now map[string]any) (differences []string) {
	for _, key := range keysOf(then, now) {
		if reflect.DeepEqual(then[key], now[key]) {
			continue
		}

		was, is := "was", "is"
		_, wasList := then[key].([]any)
		if _, isList := now[key].([]any); (wasList || isList) && strings.HasSuffix(key, "s") {
			was, is = "were", "are"
		}
		differences = append(differences,
			fmt.Sprintf("%s: %s %s %s, and %s now %s", section, key, was, inWords(then[key]), is, inWords(now[key])))
	}
	return differences
}

func keysOf[V any](a, b map[string]V) []string {
	keys := slices.Concat(slices.Collect(maps.Keys(a)), slices.Collect(maps.Keys(b)))
	slices.Sort(keys)
	return slices.Compact(keys)
}

// inWords writes a plain value much as a plan file does.
func inWords(value any) string {
	switch v := value.(type) {
	case nil:
		return "not set"
	case []any:
		items := make([]string, len(v))
		for k, item := range v {
			items[k] = inWords(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case string:
		if v == "" || strings.ContainsAny(v, ", \n\r\t") {
			return fmt.Sprintf("%q", v)
		}
	}
	return fmt.Sprint(value)
}
