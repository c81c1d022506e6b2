package planfile

import (
	"encoding/csv"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads the value of a key. The field's type says what the text means, and YAML's own guess is never used.

// A place is a key, under its name in Origin.Lines and its own.
type place struct{ at, key string }

// isEmpty reports whether nothing at all was typed. The words null and ~ are text.
func isEmpty(node *yaml.Node) bool { return isBare(node) && node.Value == "" }

// isBare reports whether a node is one value, without quotes.
func isBare(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Style == 0 }

// isNone reports whether a node says that its key has no value: [] for any key, or false where that is not text.
func isNone(node *yaml.Node, field reflect.Value, key string) bool {
	if node.Kind == yaml.SequenceNode {
		return len(node.Content) == 0
	}
	isText := field.Kind() == reflect.String || slices.Contains(repeated, key)
	return !isText && isBare(node) && strings.EqualFold(node.Value, "false")
}

func (r *reader) value(field reflect.Value, node *yaml.Node, p place) {
	switch {
	case node.Kind == yaml.ScalarNode && node.Value == "" && p.key != "na": // which then has no code for missing
		r.refuse(node.Line, p.at, "%s is empty; give it a value, or remove the key", p.key)
	case field.Kind() == reflect.Slice:
		r.list(field, node, p)
	case node.Kind == yaml.SequenceNode:
		r.refuse(node.Line, p.at, "%s takes one value, not a list; write it on the key's line, without brackets, "+
			"and with commas if its flag takes several", p.key)
	case field.Kind() == reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
		r.scalar(field.Elem(), node, p)
	case !r.scalar(field, node, p):
	case field.IsZero() && field.Kind() != reflect.String && field.Kind() != reflect.Bool &&
		!slices.Contains(mayBeZero, p.key):
		r.refuse(node.Line, p.at, "%s cannot be 0; give another number, or leave the key out", p.key)
	}
}

func (r *reader) list(field reflect.Value, node *yaml.Node, p place) {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = r.split(node, p)
	}

	for k, item := range items {
		if item = r.follow(item); item == nil {
			return
		}
		if k > 0 && node.Style&yaml.FlowStyle != 0 && isCutOff(items[k-1], item, p.key) {
			r.refuse(item.Line, p.at, "in brackets a comma ends an item of %s, which parts %s from %s; "+
				"put each item in quotes, as in [\"%s,%s\"]",
				p.key, say.Quote(item.Value), say.Quote(items[k-1].Value), items[k-1].Value, item.Value)
		}

		r.origin.Lines[under(p.at, strconv.Itoa(k))] = item.Line
		field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
		r.scalar(field.Index(k), item, p)
	}
}

// isCutOff reports whether an item in brackets looks like the rest of the one before, as in [bor=CR,PR].
func isCutOff(before, item *yaml.Node, key string) bool {
	return slices.Contains(repeated, key) && isBare(before) && isBare(item) &&
		strings.Contains(before.Value, "=") && !strings.ContainsAny(item.Value, "=<>")
}

// split gives the items of a lone value, as its flag would.
func (r *reader) split(node *yaml.Node, p place) (items []*yaml.Node) {
	if node.Kind != yaml.ScalarNode || slices.Contains(repeated, p.key) || isTagged(node) {
		return []*yaml.Node{node}
	}

	cells := csv.NewReader(strings.NewReader(node.Value))
	cells.TrimLeadingSpace = true
	rows, err := cells.ReadAll()
	if err != nil {
		r.refuse(node.Line, p.at, "%s has a stray quote; write it as a list, with one item to a line", p.key)
	}
	for _, text := range slices.Concat(rows...) {
		item := *node
		item.Value = text
		items = append(items, &item)
	}
	return items
}

// isTagged reports whether a value starts with a word such as !x, which YAML takes off it.
func isTagged(node *yaml.Node) bool { return node.Style&yaml.TaggedStyle != 0 && node.Tag != "!!str" }

// These are a value such as “Low”, and the end of one such as Cohort #2.
var (
	curlyQuoted = regexp.MustCompile(`^[“‘].*[”’]$`)
	numberSign  = regexp.MustCompile(`^#\d`)
)

// scalar sets one value, and reports whether it could.
func (r *reader) scalar(field reflect.Value, node *yaml.Node, p place) bool {
	switch {
	case node.Kind != yaml.ScalarNode:
		r.refuse(node.Line, p.at, "%s takes plain values, written as its flag's are; "+
			"put in quotes one that holds \": \" or starts with a bracket", p.key)
	case isTagged(node):
		r.refuse(node.Line, p.at, "%s starts with %s, which YAML takes for a tag; put the value in quotes",
			p.key, say.Quote(node.Tag))
	case isEmpty(node):
		r.refuse(node.Line, p.at, "%s has an empty item; fill it in, or remove it", p.key)
	case isBare(node) && curlyQuoted.MatchString(node.Value):
		r.refuse(node.Line, p.at, straightQuotes)
	case isBare(node) && field.Kind() == reflect.String && numberSign.MatchString(node.LineComment):
		r.refuse(node.Line, p.at, "%s would be cut off at %s, which YAML takes for a comment; put the value in "+
			"quotes, or a space after the # if it is one", p.key, say.Quote(node.LineComment))
	default:
		wanted := set(field, node.Value)
		if wanted == "" {
			return true
		}
		r.refuse(node.Line, p.at, "%s is %s; give %s", p.key, say.Quote(node.Value), wanted)
	}
	return false
}

// set gives a field the value that a text spells. If it spells none, set says what is wanted.
func set(field reflect.Value, text string) (wanted string) {
	switch {
	case field.Kind() == reflect.String:
		field.SetString(text)

	case field.Kind() == reflect.Bool:
		if text = strings.ToLower(text); text != "true" && text != "false" {
			return "true or false"
		}
		field.SetBool(text == "true")

	case field.CanInt():
		n, err := strconv.ParseInt(text, 10, field.Type().Bits())
		if err != nil {
			return "a whole number"
		}
		field.SetInt(n)

	case field.CanUint():
		n, err := strconv.ParseUint(text, 10, field.Type().Bits())
		if err != nil {
			return "a whole number that is not negative"
		}
		field.SetUint(n)

	default:
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return "a number in plain digits, with a point for decimals and no % or units"
		}
		field.SetFloat(x)
	}
	return ""
}
