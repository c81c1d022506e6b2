package planfile

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A key is a field of one of the plan's structs, under its name in JSON.
type key struct {
	name string
	reflect.StructField
}

// isFlag reports whether a key of an analysis is one of ecx analyze's flags, and so may also stand under common.
func (k key) isFlag() bool { return len(k.Index) > 1 }

// listedKeys keeps those of each section.
var listedKeys sync.Map

// keysOf lists a section's keys in the order of its fields, with those of a struct that it embeds.
func keysOf(section reflect.Type) (keys []key) {
	if listed, has := listedKeys.Load(section); has {
		return listed.([]key)
	}
	defer func() { listedKeys.Store(section, keys) }()

	for _, field := range reflect.VisibleFields(section) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			keys = append(keys, key{name, field})
		}
	}
	return keys
}

func findKey(section reflect.Type, name string) (key, bool) {
	for _, k := range keysOf(section) {
		if k.name == name {
			return k, true
		}
	}
	return key{}, false
}

// sectionOf is the struct that a field holds, alone or in a list. It is nil if the field holds plain values.
func sectionOf(field reflect.Type) reflect.Type {
	if field.Kind() == reflect.Pointer || field.Kind() == reflect.Slice {
		field = field.Elem()
	}
	if field.Kind() != reflect.Struct {
		return nil
	}
	return field
}

var wholePlan = reflect.TypeFor[trial.Plan]()

// repeated are the lists whose flags are repeated for each item, so that a comma is part of an item.
var repeated = []string{
	"external", "join", "where", "where-external", "na", "label", "units", "treatment-name", "control-name",
}

// mayBeZero are the numbers for which 0 means what it says. For any other it would stand for the default.
var mayBeZero = []string{"null", "seed", "vague-weight", "randomization-test", "drift"}

// isAllIfEmpty reports whether a list, under its name in Origin.Lines, has a default that an empty one would not undo.
func isAllIfEmpty(name string) bool {
	return (strings.HasSuffix(name, "-covariates") && name != "common.trial-covariates") ||
		slices.Contains([]string{"common.na", "common.estimator", "select.covariates", "report.baseline"}, name)
}

// aboutOutput are the flags of ecx analyze that are no part of a plan.
var aboutOutput = []string{"format", "report", "figures", "figure-format", "save-plan"}

// whyUnknown says what was probably meant by a name that is not one of a section's keys.
func whyUnknown(name string, section reflect.Type) string {
	var names []string
	for _, k := range keysOf(section) {
		names = append(names, k.name)
	}
	if section == wholePlan {
		names = append(names, versionKey)
	}

	unknown := "unknown key " + say.Quote(name)
	spelt := strings.NewReplacer("_", "-", " ", "-", ".", "-").Replace(strings.ToLower(strings.TrimLeft(name, "-")))
	switch homes := homesOf(spelt); {
	case slices.Contains(names, spelt):
		return fmt.Sprintf("%s; write %s", unknown, spelt)
	case slices.Contains(aboutOutput, spelt):
		return fmt.Sprintf("%s; %s", unknown, outputAdvice(spelt))
	case homes != nil:
		return fmt.Sprintf("%s here; %s belongs %s", unknown, spelt, strings.Join(homes, " or "))
	}

	if nearest, found := fold.Nearest(spelt, names); found {
		return fmt.Sprintf("%s; did you mean %s?", unknown, nearest)
	}
	if len(names) > 10 {
		return unknown + "; the keys here are the flags that ecx analyze --help lists"
	}
	return fmt.Sprintf("%s; the keys here are %s", unknown, strings.Join(names, ", "))
}

func outputAdvice(flag string) string {
	if flag == "save-plan" {
		return "it is a flag of ecx analyze alone, so remove it"
	}
	return fmt.Sprintf("a plan does not say what is printed or saved, so give --%s to ecx plan run", flag)
}

// homesOf lists the places in which a key may stand.
func homesOf(name string) (homes []string) {
	if _, found := findKey(wholePlan, name); found || name == versionKey {
		homes = append(homes, "at the top level, not indented")
	}
	for _, top := range keysOf(wholePlan) {
		if section := sectionOf(top.Type); section != nil {
			if _, found := findKey(section, name); found {
				homes = append(homes, "under "+top.name)
			}
		}
	}
	return homes
}
