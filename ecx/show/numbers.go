package show

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// This file makes the long table by walking the results' JSON, so that no number can be left out of it.
// The tables below only say what things are called. A list that they lack is keyed by its items' names or positions.

// A keyColumn is one of the long table's columns between the section and the statistic.
type keyColumn int

const (
	analysisKey keyColumn = iota
	doseKey
	subgroupKey
	levelKey
	estimatorKey
	sourceKey
	groupKey
	variableKey
	categoryKey
	itemKey
	atKey
	keyColumns
)

var numbersHeader = strings.Fields(
	"section analysis dose subgroup level estimator source group variable category item at statistic value")

// A listKey says which column tells a list's items apart, and which of their fields may name them.
type listKey struct {
	column keyColumn
	fields string
}

// listKeys are under the lists' keys in JSON.
var listKeys = map[string]listKey{
	"analyses": {analysisKey, "name"}, "hypotheses": {analysisKey, "name"},
	"subgroups": {subgroupKey, "column"}, "levels": {levelKey, "level"},
	"estimates": {estimatorKey, "label"}, "gains": {estimatorKey, "estimator"},
	"sources": {sourceKey, "name"}, "groups": {groupKey, "group name"}, "weights": {groupKey, "group"},
	"overlap": {groupKey, "group"},

	"columns": {variableKey, "column"}, "categories": {categoryKey, "level"},
	"balance": {variableKey, "term"}, "theta": {variableKey, "term"}, "missing": {variableKey, "what"},

	"steps": {itemKey, "what"}, "attrition": {itemKey, "reason"}, "dropped": {itemKey, "what"},
	"filtered": {itemKey, "rule what"}, "tests": {itemKey, "hypothesis"}, "tipping": {itemKey, "limit"},

	"points": {atKey, "category x b shift value"}, "results": {atKey, "bound.delta"},
	"treated": {atKey, "time"}, "control": {atKey, "time"}, "external": {atKey, "time"},
	"difference": {atKey, "time"}, "b": {atKey, "time visit"}, "effect": {atKey, "visit"}, "visits": {atKey, "visit"},
}

// inOrderOf has the lists whose items are named by those of another list, further out.
var inOrderOf = map[string]string{
	"n": "groups", "missing": "groups", "numbers": "groups", "percent": "groups",
	"worst_bs": "sources", "correlation": "family",
}

// groupFields are the keys in JSON that go in the column of groups.
var groupFields = []string{"treated", "control", "external", "ungrouped"}

// Numbers is the long table of a trial's results, for checking by a second program. It has a row for each number in
// their JSON, at full precision, and the columns before the value are together unique. A yes is 1 and a no is 0.
// This is the form that the results take as CSV, or as a [Frame].
func Numbers(results *trial.Results) (*Table, error) {
	if results == nil {
		return nil, errors.New("there are no numbers to list; pass the results of a plan's Run")
	}
	root, err := jsonTree(results)
	if err != nil {
		return nil, fmt.Errorf("cannot list the numbers: %w", err)
	}

	l := longTable{NewTable("Every number", numbersHeader...), map[string]string{}}
	for _, a := range results.Analyses {
		l.doses[a.Name] = a.Dose
	}
	l.add(root, place{})
	return l.table, nil
}

// tablesForPrograms are an item's usual tables, except that a trial's results have the long one alone.
func tablesForPrograms(item any) ([]*Table, error) {
	if results, isTrial := item.(*trial.Results); isTrial {
		table, err := Numbers(results)
		return []*Table{table}, err
	}
	return Tables(item)
}

type longTable struct {
	table *Table

	// doses has that of each result, under a name such as "weeks/Low".
	doses map[string]string
}

// A place is where a value stands in the JSON.
type place struct {
	// path has the keys that lead to it, less those that became names.
	path  []string
	names [keyColumns]string

	// around has the objects that hold it, the outermost first.
	around []*node
}

func (l longTable) add(value *node, at place) {
	switch value.kind {
	case jsonObject:
		l.addObject(value, at)
	case jsonList:
		column, names := namesOf(value, at)
		for k, item := range value.items {
			l.add(item, l.named(at, column, names[k]))
		}
	case jsonNumber, jsonNull:
		l.addRow(value, at)
	case jsonText:
	}
}

func (l longTable) addObject(object *node, at place) {
	at.around = append(slices.Clip(at.around), object)
	if estimator := object.textOf("estimator"); estimator != "" && at.names[estimatorKey] == "" {
		at.names[estimatorKey] = cmp.Or(object.textOf("label"), estimator)
	}

	// Two groups' fields make a set of groups. One alone, such as a count of external patients, is a statistic.
	ofGroups := object.field("treated") != nil && object.field("control") != nil

	for _, field := range object.items {
		inner := at
		switch {
		case at.statistic() == "adjusted_p":
			inner = l.named(at, analysisKey, field.key)
		case ofGroups && slices.Contains(groupFields, field.key):
			inner = l.named(at, groupKey, field.key)
		case field.kind == jsonNull && slices.Contains([]string{"findings", "warnings"}, field.key):
			continue
		default:
			inner.path = append(slices.Clip(at.path), field.key)
		}
		l.add(field, inner)
	}
}

// named puts a name in its column. If that is taken, as by the first analysis of a correlation, it is an item.
func (l longTable) named(at place, column keyColumn, name string) place {
	switch dose := l.doses[name]; {
	case at.names[column] != "" && at.names[itemKey] != "":
		at.names[itemKey] += "; " + name
	case at.names[column] != "":
		at.names[itemKey] = name
	case column == analysisKey && dose != "":
		at.names[analysisKey], at.names[doseKey] = strings.TrimSuffix(name, "/"+dose), dose
	default:
		at.names[column] = name
	}
	return at
}

// namesOf gives each item of a list a name of its own. The second of two with one name has " #2" after it.
func namesOf(list *node, at place) (keyColumn, []string) {
	key := cmp.Or(list.key, at.statistic())
	if other := at.nearest(inOrderOf[key]); other != nil && len(other.items) == len(list.items) {
		list, key = other, other.key
	}

	by, isKnown := listKeys[key]
	first := 1
	switch {
	case key == "matches":
		by.column, first = atKey, 0 // its item k counts the patients with k matches
	case key == "visits" && len(list.items) > 0 && list.items[0].field("effect") != nil:
		by = listKeys["gains"] // an analysis's has an item for each estimator, and an attendance's for each visit
	case key == "family":
		by.column = analysisKey
	case !isKnown:
		by = listKey{itemKey, "name"}
	}

	names, seen := make([]string, len(list.items)), map[string]int{}
	for k, item := range list.items {
		name := item.name(by.fields)
		if name == "" {
			name = strconv.Itoa(first + k)
		}
		for seen[name]++; seen[name] > 1; seen[name]++ {
			name += " #" + strconv.Itoa(seen[name])
		}
		names[k] = name
	}
	return by.column, names
}

// nearest is the innermost list around the place that has this key, or nil.
func (at place) nearest(key string) *node {
	for _, object := range slices.Backward(at.around) {
		if list := object.field(key); list != nil && list.kind == jsonList {
			return list
		}
	}
	return nil
}

func (at place) statistic() string {
	if len(at.path) == 0 {
		return ""
	}
	return at.path[len(at.path)-1]
}

// section is the path to the statistic. Within an analysis it starts from there.
func (at place) section() string {
	return cmp.Or(strings.TrimPrefix(strings.Join(at.path[:len(at.path)-1], "."), "analyses."), "plan")
}

func (l longTable) addRow(value *node, at place) {
	row := make([]cell, 0, len(numbersHeader))
	row = append(row, keyCell(at.section()))
	for _, name := range at.names {
		row = append(row, keyCell(name))
	}

	number := cell{text: value.text, exact: value.text, number: true}
	l.table.rows = append(l.table.rows, append(row, keyCell(at.statistic()), number))
}

// keyCell takes a name that is only a number, such as the level -1, as one. No spreadsheet would run that.
func keyCell(name string) cell {
	c := cell{text: name, exact: name}
	if name != "" && strings.ContainsRune("-0123456789", rune(name[0])) {
		x, err := strconv.ParseFloat(name, 64)
		c.number = err == nil && say.Exact(x) == name && !strings.HasSuffix(name, "Inf")
	}
	return c
}
