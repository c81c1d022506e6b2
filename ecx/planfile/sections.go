package planfile

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// This file reads the parts of a plan that have keys.

const (
	mostNodes  = 200_000
	mostMerges = 20 // one within another
)

// An entry is a key with its value.
type entry struct {
	key, value *yaml.Node
	inBraces   bool
}

// under is the name in Origin.Lines of a section's key.
func under(section, name string) string { return strings.TrimPrefix(section+"."+name, ".") }

// follow gives the node that an alias stands for. Once too many have been read, it refuses the file and gives nil.
func (r *reader) follow(node *yaml.Node) *yaml.Node {
	if r.nodes++; r.nodes > mostNodes {
		if r.nodes == mostNodes+1 {
			r.refuse(node.Line, "", "the plan has over %d values, with its aliases written out; use fewer", mostNodes)
		}
		return nil
	}

	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// entries are a mapping's own, and then those that its merge key, <<, brings in.
func (r *reader) entries(mapping *yaml.Node, at string, depth int) []entry {
	var own, merged []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, value := r.follow(pair[0]), r.follow(pair[1])
		switch {
		case name == nil || value == nil:
			return nil
		case name.Kind != yaml.ScalarNode:
			r.refuse(name.Line, at, "a key must be one word")
			continue
		case lines[name.Value] > 0:
			remedy := "give it once"
			if name.Value == "name" {
				remedy = `start each analysis with "- name:"`
			}
			r.refuse(name.Line, under(at, name.Value), "%s is given twice, here and on line %d; %s",
				name.Value, lines[name.Value], remedy)
			continue
		case name.Value == "<<":
			merged = r.merge(name.Line, value, at, depth)
		default:
			own = append(own, entry{name, value, mapping.Style&yaml.FlowStyle != 0})
		}
		lines[name.Value] = name.Line
	}

	for _, e := range merged {
		if lines[e.key.Value] == 0 {
			lines[e.key.Value], own = e.key.Line, append(own, e)
		}
	}
	return own
}

// merge gives the entries of a merge key's mapping, or of each in its list.
func (r *reader) merge(line int, value *yaml.Node, at string, depth int) (entries []entry) {
	sources := []*yaml.Node{value}
	if value.Kind == yaml.SequenceNode {
		sources = value.Content
	}

	for _, source := range sources {
		switch source = r.follow(source); {
		case source == nil:
			return nil
		case source.Kind != yaml.MappingNode:
			r.refuse(line, at, "<< takes the alias of something with keys, as in \"<<: *primary\"")
		case depth == mostMerges:
			r.refuse(line, at, "<< leads back to itself, or through over %d others; write the keys out", mostMerges)
			r.nodes = mostNodes + 1
		default:
			entries = append(entries, r.entries(source, at, depth+1)...)
		}
	}
	return entries
}

// fill sets a struct's fields. An analysis also records which of common's keys it does without.
func (r *reader) fill(section reflect.Value, entries []entry, at string) {
	for _, e := range entries {
		name := under(at, e.key.Value)
		k, known := findKey(section.Type(), e.key.Value)
		switch {
		case !known && isEmpty(e.value) && e.inBraces:
			r.refuse(e.key.Line, name,
				"unknown key %s; in braces a comma ends a value, so put in quotes one that has it",
				say.Quote(e.key.Value))
			continue
		case !known && e.value.Kind == yaml.MappingNode && at == "analyses.0" && e.key == entries[0].key:
			r.refuse(e.key.Line, name, "unknown key %s; if that is an analysis, start it with \"- name: %s\"",
				say.Quote(e.key.Value), say.OneLine(e.key.Value))
			return
		case !known:
			r.refuse(e.key.Line, name, "%s", whyUnknown(e.key.Value, section.Type()))
			continue
		case isEmpty(e.value):
			r.refuse(e.key.Line, name, "%s has no value; give it one, or remove the key", k.name)
			continue
		}

		field := section.FieldByIndex(k.Index)
		a, isAnalysis := section.Addr().Interface().(*trial.Analysis)
		switch {
		case sectionOf(k.Type) != nil:
			r.origin.Lines[name] = e.key.Line
			r.section(field, e.value, name)
		case !isNone(e.value, field, k.name):
			r.origin.Lines[name] = e.key.Line
			r.value(field, e.value, place{name, k.name})
		case !isAnalysis && isAllIfEmpty(name):
			r.refuse(e.key.Line, name,
				"%s is empty, which would stand for its default; list some, or remove it", k.name)
		case !field.CanFloat(): // a number that has a line was typed, though it be 0
			r.origin.Lines[name] = e.key.Line
		}

		if isAnalysis && k.isFlag() && field.IsZero() {
			a.Cleared = append(a.Cleared, k.name)
		}
	}
}

// section reads a struct, a pointer to one, or a list of them.
func (r *reader) section(field reflect.Value, node *yaml.Node, at string) {
	switch {
	case field.Kind() == reflect.Slice:
		items := []*yaml.Node{node}
		if node.Kind == yaml.SequenceNode {
			items = node.Content
		}
		for k, item := range items {
			if item = r.follow(item); item == nil {
				return
			}
			name := under(at, strconv.Itoa(k))
			r.origin.Lines[name] = items[k].Line
			field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
			r.section(field.Index(k), item, name)
		}

	case node.Kind != yaml.MappingNode:
		what, _, isItem := strings.Cut(at, ".")
		if isItem {
			what = "each item of " + what
		}
		r.refuse(node.Line, at, "%s takes keys, one to a line, as in \"%s: ...\"; mind the space after the colon",
			what, keysOf(sectionOf(field.Type()))[0].name)

	case field.Kind() == reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
		r.section(field.Elem(), node, at)

	default:
		r.fill(field, r.entries(node, at, 0), at)
	}
}
