package prepare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Labels gives the user's labels and, where they give none, the file's for the columns in use.
// Its keys are COLUMN or COLUMN=VALUE, as the frame spells them. A covariate such as log(x) counts as a column,
// and the encoded columns of an interaction as its values.
func (s *Selection) Labels(given map[string]string) (map[string]string, error) {
	own, err := respell(given, "label", s.labelKey)
	if err != nil {
		return nil, err
	}

	// A label that a file gives to several columns does not say which is meant.
	labels := map[string]string{}
	for _, column := range s.Used {
		label := strings.TrimSpace(column.Label())
		sharesIt := func(other *frame.Column) bool { return other != column && other.Label() == column.Label() }
		if label != "" && slices.ContainsFunc(s.Used, sharesIt) {
			label += " (" + column.Name() + ")"
		}
		labels[column.Name()] = label
	}

	if v := s.Schedule; v != nil && v.long != nil {
		labels[v.Column] = strings.TrimSpace(v.long.visit.Label())
		if label := cmp.Or(own[s.Outcome.Name()], labels[s.Outcome.Name()]); label != "" && v.baseline != nil {
			labels[v.baseline.Name()] = label + " at " + v.Baseline
		}
	}

	maps.Copy(labels, own)
	for key, c := range s.derived {
		if _, isOwn := own[key]; !isOwn {
			labels[key] = c.label(labels)
		}
	}
	return withoutBlanks(labels), nil
}

// Units gives the user's units, under the columns' names as the frame spells them.
func (s *Selection) Units(given map[string]string) (map[string]string, error) {
	units, err := respell(given, "units", s.nameOf)
	if v := s.Schedule; err == nil && v != nil && v.baseline != nil {
		units[v.baseline.Name()] = cmp.Or(units[v.baseline.Name()], units[s.Outcome.Name()])
	}
	return withoutBlanks(units), err
}

// nameOf spells a column as the frame does, or a covariate such as log(x) as the study does.
func (s *Selection) nameOf(typed string) (string, error) {
	column, err := s.data.Column(typed)
	if err == nil {
		return column.Name(), nil
	}
	if v := s.Schedule; v != nil && v.long != nil && v.long.Optional(typed) == v.long.visit {
		return v.Column, nil
	}

	if c, parseErr := parseCovariate(s.data, typed); parseErr == nil {
		if name := namesByKey(slices.Collect(maps.Values(s.derived)))[c.key()]; name != "" {
			return name, nil
		}
	}
	return "", err
}

// respell puts each text under the key that spell gives for the user's.
func respell(given map[string]string, what string, spell func(string) (string, error)) (map[string]string, error) {
	texts := map[string]string{}
	for _, typed := range slices.Sorted(maps.Keys(given)) {
		key, err := spell(typed)
		if err != nil {
			return nil, fmt.Errorf("the %s for %s: %w", what, say.Quote(typed), err)
		}

		text := strings.TrimSpace(say.OneLine(given[typed]))
		if earlier, repeated := texts[key]; repeated && earlier != text {
			return nil, fmt.Errorf("%s is given the %s %s and also %s; keep one",
				say.Quote(key), what, say.Quote(earlier), say.Quote(text))
		}
		texts[key] = text
	}
	return texts, nil
}

// withoutBlanks is nil if no text is left.
func withoutBlanks(texts map[string]string) map[string]string {
	maps.DeleteFunc(texts, func(_, text string) bool { return text == "" })
	if len(texts) == 0 {
		return nil
	}
	return texts
}

// labelKey reads COLUMN or COLUMN=VALUE. A name may hold an equals sign, so the longest that is a column wins.
func (s *Selection) labelKey(typed string) (string, error) {
	if name, err := s.nameOf(typed); err == nil {
		return name, nil
	}

	find := func(name string) (*frame.Column, error) {
		if v := s.Schedule; v != nil && v.long != nil && v.long.Optional(name) == v.long.visit {
			return v.long.visit, nil // the frame of patients no longer has it
		}
		return s.data.Column(name)
	}

	name := typed
	column, err := find(name)
	for err != nil && strings.Contains(name, "=") {
		name = name[:strings.LastIndex(name, "=")]
		column, err = find(name)
	}
	if err != nil {
		return "", err
	}

	levels, _ := LevelsOf(column)
	level, err := LevelOf(column, levels, typed[len(name)+1:])
	if err != nil {
		return "", err
	}
	return column.Name() + "=" + levels[level], nil
}

// TrialName is the trial's value of the source, by its label if it has one.
func (s *Selection) TrialName(labels map[string]string) string {
	var names []string
	for _, value := range s.ValuesOf(s.source, s.RowsOf(sample.Trial)) {
		names = vec.Union(names, cmp.Or(labels[s.source.Name()+"="+value], value))
	}
	return strings.Join(names, " + ")
}

// ArmNames are the two arms' values, by their labels if they have any. A bare code, such as 1 or yes, names nothing.
func (s *Selection) ArmNames(labels map[string]string) (treatment, control string) {
	if s.arm == s.source {
		return "", "" // its values name sources, and not treatments
	}

	nameOf := func(g sample.Group) string {
		var names []string
		for _, value := range s.ValuesOf(s.arm, s.RowsOf(g)) {
			label := labels[s.arm.Name()+"="+value]
			if label == "" && store.IsCode(value) {
				return ""
			}
			names = vec.Union(names, cmp.Or(label, value))
		}
		return strings.Join(names, " or ")
	}

	if s.Sizes.Control == 0 {
		return nameOf(sample.Treated), nameOf(sample.ExternalControls)
	}
	return nameOf(sample.Treated), nameOf(sample.TrialControls)
}

// EventName names the event that some values of a column mark. The column's own name does if the event is its yes.
func EventName(column *frame.Column, events []string, isYes bool, labels map[string]string) string {
	name := column.Name()
	if label := labels[name+"="+strings.Join(events, ",")]; label != "" {
		return label
	}
	if isYes {
		return cmp.Or(labels[name], name)
	}

	var values []string
	for _, value := range events {
		values = append(values, cmp.Or(labels[name+"="+value], value))
	}
	if !slices.ContainsFunc(events, func(value string) bool { return labels[name+"="+value] == "" }) {
		return strings.Join(values, " or ")
	}
	if label := labels[name]; label != "" {
		return label + ": " + strings.Join(values, " or ")
	}
	return name + "=" + strings.Join(values, ",")
}
