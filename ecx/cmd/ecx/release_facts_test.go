package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// facts are what was seen of a command, an invocation or a struct, by name.
// A name's first word says how the fact is compared: see keeps.
type facts map[string]string

// A section of a record is a title at the margin, and under it an indented "name: value" for each fact.
type section struct {
	title string
	facts facts
}

func readRecord(t *testing.T, dir, name string) []section {
	var sections []section
	for line := range strings.Lines(string(kit.Must(os.ReadFile(filepath.Join(dir, name))))) {
		line = strings.TrimRight(line, "\r\n")

		switch fact, indented := strings.CutPrefix(line, "\t"); {
		case indented:
			name, value, _ := strings.Cut(fact, ": ")
			sections[len(sections)-1].facts[name] = value
		case line != "" && !strings.HasPrefix(line, "#"):
			sections = append(sections, section{line, facts{}})
		}
	}

	if len(sections) == 0 {
		t.Fatalf("%s is empty", name)
	}
	return sections
}

func writeRecord(dir, name, about string, sections []section) {
	var b strings.Builder
	fmt.Fprintf(&b, "# %s\n# Recorded from commit %s by .ci/api --record. Do not edit.\n", about, filepath.Base(dir))

	for _, s := range sections {
		fmt.Fprintf(&b, "\n%s\n", s.title)
		for _, name := range slices.Sorted(maps.Keys(s.facts)) {
			fmt.Fprintf(&b, "\t%s: %s\n", name, s.facts[name])
		}
	}

	kit.Must(0, os.MkdirAll(dir, 0o755))
	kit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(b.String()), 0o644))
}

// check reports each of the section's facts that got does not keep.
func (s section) check(t *testing.T, got facts) {
	t.Helper()
	if want, ran := s.facts["exit"]; ran && got["exit"] != want {
		t.Errorf("%s\nexits with %s, and did with %s: %s", s.title, got["exit"], want, got["stderr"])
		return
	}

	for _, name := range slices.Sorted(maps.Keys(s.facts)) {
		switch value, present := got[name]; {
		case !present:
			t.Errorf("%s\n%s is gone; it was %s", s.title, name, s.facts[name])
		case !keeps(name, s.facts[name], value):
			t.Errorf("%s\n%s has changed\nreleased: %s\ntoday:    %.2000s", s.title, name, s.facts[name], value)
		}
	}
}

// keeps reports whether a program that relies on the released value of a fact works with today's.
func keeps(name, released, today string) bool {
	was, is := strings.Fields(released), strings.Fields(today)

	switch kind, _, _ := strings.Cut(name, " "); kind {
	case "keys", "files", "names": // more may be added, anywhere
		return !slices.ContainsFunc(was, func(item string) bool { return !hasItem(is, item) })
	case "header": // more may be added at the end, where they move no other column
		return strings.HasPrefix(today+",", released+",")
	case "field": // a key may come to be written where it was not
		return today == released || released == "-" || strings.HasPrefix(released, today+",omit")
	case "stdout":
		return strings.Contains(today, released)
	case "value":
		return slices.EqualFunc(was, is, sameValue)
	}
	return today == released
}

// hasItem looks for an item, such as "se:number", in a list. A key that was null promised no type, and an
// empty array none for its elements. A list of sentences, such as the warnings, may have become empty.
func hasItem(list []string, item string) bool {
	return slices.ContainsFunc(list, func(other string) bool {
		if strings.HasSuffix(item, ":null") || strings.HasSuffix(item, ":[]") {
			return strings.HasPrefix(other, strings.TrimSuffix(item, "null"))
		}
		return other == item || other+"string" == item
	})
}

func sameValue(released, today string) bool {
	was, wasErr := strconv.ParseFloat(released, 64)
	is, isErr := strconv.ParseFloat(today, 64)
	if wasErr != nil || isErr != nil {
		return released == today
	}
	return math.Abs(is-was) <= 1e-6*max(1, math.Abs(was))
}

func TestWhatKeepsARelease(t *testing.T) {
	for _, c := range []struct {
		name, released, today string
		want                  bool
	}{
		{"keys .n", "a:number", "a:number b:string", true},
		{"keys .n", "a:number b:string", "a:number c:string", false},
		{"keys .n", "a:number", "a:string", false},
		{"keys .n", "a:[]", "a:null", false},
		{"keys .n", "a:[]", "a:[]object", true},
		{"keys .n", "a:[]object", "a:[]", false},
		{"keys .n", "a:[]string", "a:[]", true},
		{"keys .n", "a:[]string", "a:[]object", false},
		{"keys .n", "a:null", "a:object", true},
		{"keys .n", "a:null", "ab:null", false},
		{"header 1", "a,b", "a,b,c", true},
		{"header 1", "a,b", "a,c,b", false},
		{"header 1", "a,b", "a,bc", false},
		{"field SE", "se,omitempty", "se", true},
		{"field SE", "se", "se,omitempty", false},
		{"field SE", "se", "-", false},
		{"field SE", "-", "se", true},
		{"value .se", "0.1234567 md", "0.12345672 md", true},
		{"value .se", "0.1234567", "0.12346", false},
		{"value .se", "1", "1 2", false},
		{"--seed", "unsigned, default 1", "unsigned", false},
	} {
		if got := keeps(c.name, c.released, c.today); got != c.want {
			t.Errorf("%s from %q to %q: kept is %t", c.name, c.released, c.today, got)
		}
	}
}
