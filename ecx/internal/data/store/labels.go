package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Labels give the value label of each code of a column, such as "Placebo" for "0". They may be nil.
type Labels map[string]string

// Show is a code's label, or the code if it has none.
// A label that could stand for another code too is followed by its own.
func (l Labels) Show(code string) string {
	label, labelled := l[code]
	if !labelled {
		return code
	}
	if len(l.codesOf(label)) > 1 {
		return label + " (" + code + ")"
	}
	return label
}

// ShowAll is Show for each of some codes.
func (l Labels) ShowAll(codes []string) []string {
	shown := slices.Clone(codes)
	for i, code := range codes {
		shown[i] = l.Show(code)
	}
	return shown
}

// Code is the code that a user's value stands for: its own, unless it is a label.
func (l Labels) Code(value string) (string, error) {
	codes := l.codesOf(value)
	switch len(codes) {
	case 0:
		for code, label := range l {
			if fold.Value(label+" ("+code+")") == fold.Value(value) {
				return code, nil
			}
		}
		return value, nil
	case 1:
		return codes[0], nil
	}

	for i, code := range codes {
		codes[i] = l[code] + " (" + code + ")"
	}
	return "", fmt.Errorf("%s could stand for several codes; write one of %s", say.Quote(value), say.List(codes))
}

// codesOf lists, in order, the labelled codes that a value is or is the label of.
func (l Labels) codesOf(value string) []string {
	if len(l) == 0 {
		return nil
	}

	folded := fold.Value(value)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l)), func(code string) bool {
		return code != folded && fold.Value(l[code]) != folded
	})
}

// Affirmatives gives, for each plain way to write no, the way to write yes.
var Affirmatives = map[string]string{"0": "1", "n": "y", "no": "yes", "false": "true", "f": "t"}

// IsCode reports whether a value says nothing by itself, as a number, a yes or a no does not.
func IsCode(value string) bool {
	folded := fold.Value(value)
	for no, yes := range Affirmatives {
		if folded == no || folded == yes {
			return true
		}
	}
	return !strings.ContainsFunc(value, unicode.IsLetter)
}
