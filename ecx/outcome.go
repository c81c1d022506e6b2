package ecx

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// largestOutcome keeps fourth powers of residuals, which degrees of freedom need, finite.
const largestOutcome = 1e60

// numbers reads a column's analysed rows, with NaN for missing.
func (b *studyBuilder) numbers(c *frame.Column) ([]float64, error) {
	values := make([]float64, len(b.frameRows))
	for i, row := range b.frameRows {
		x, err := c.Float(row)
		if err != nil {
			return nil, err
		}
		if math.IsInf(x, 0) {
			return nil, fmt.Errorf("%s: column %q is infinite; correct the value, or make it missing", c.Where(row), c.Name())
		}
		values[i] = x
	}
	return values, nil
}

// fewValues returns the distinct values, or nil if there are more than limit.
func fewValues(values []float64, limit int) []float64 {
	var distinct []float64
	for _, v := range values {
		if distinct = lists.Add(distinct, v); len(distinct) > limit {
			return nil
		}
	}
	return distinct
}

func (b *studyBuilder) encodeOutcome() error {
	y, err := b.numbers(b.outcome)
	if b.columns.Event != "" || (err == nil && fewValues(y, 2) != nil) || (err != nil && b.outcome.Kind() == frame.Text) {
		return b.encodeBinaryOutcome()
	}
	if err != nil {
		return err
	}
	low, high := floats.Min(y), floats.Max(y)
	if max(-low, high) > largestOutcome || high-low < 1/largestOutcome {
		return fmt.Errorf("the outcome %q runs from %g to %g, too extreme to compute with; change its units", b.outcome.Name(), low, high)
	}
	b.sample.y = y
	b.describe("Outcome %q: continuous, from %s to %s.", b.outcome.Name(), words.Short(low), words.Short(high))
	if few := fewValues(y, 4); few != nil && (high > 5 || low < -1) && slices.Contains(few, 1) {
		b.warn("The outcome %q takes only the values %v and is analysed as continuous; if one is a code for unknown, list it as missing (ReadOptions.Missing, --na).", b.outcome.Name(), slices.Sorted(slices.Values(few)))
	}
	return nil
}

func (b *studyBuilder) encodeBinaryOutcome() error {
	name := b.outcome.Name()
	all, codes := b.outcome.Levels()
	seen := make([]bool, len(all))
	var levels []string
	for _, row := range b.frameRows {
		if code := codes[row]; !seen[code] {
			seen[code], levels = true, append(levels, all[code])
		}
	}
	slices.Sort(levels)
	event := b.columns.Event
	switch {
	case len(levels) == 1:
		return fmt.Errorf("the outcome %q is %s in every group, so there is nothing to compare; check the column, or choose an outcome that varies", name, words.List(levels))
	case len(levels) > 2:
		return fmt.Errorf("the outcome %q must be numeric or have two values, but holds %s; recode it, or list a value as missing (ReadOptions.Missing, --na)", name, words.List(levels))
	case event == "":
		if event = evidentEvent(levels); event == "" {
			return fmt.Errorf("the outcome %q has the two values %s; say which is the event (Columns.Event, --outcome %s=EVENT)", name, words.List(levels), name)
		}
	}
	at := slices.IndexFunc(levels, func(l string) bool { return words.FoldValue(l) == words.FoldValue(event) })
	if at < 0 {
		return fmt.Errorf("the outcome %q has no value %s; %s", name, words.Quote(event), words.Choices(event, levels))
	}
	eventCode := int32(slices.Index(all, levels[at]))
	var events Count
	b.sample.y = make([]float64, len(b.frameRows))
	for i, row := range b.frameRows {
		if codes[row] == eventCode {
			b.sample.y[i] = 1
			events.add(b.groups[row])
		}
	}
	b.summary.Binary, b.summary.Events = true, events.Sizes
	b.describe("Outcome %q: binary; event is %s; no event is %s.", name, words.Quote(levels[at]), words.Quote(levels[1-at]))
	return nil
}

// evidentEvent returns the affirmative of two sorted levels, or "" if neither plainly is.
func evidentEvent(levels []string) string {
	for _, pair := range [][2]string{{"0", "1"}, {"n", "y"}, {"no", "yes"}, {"false", "true"}, {"f", "t"}} {
		first, second := words.FoldValue(levels[0]), words.FoldValue(levels[1])
		if pair == [2]string{first, second} || pair == [2]string{second, first} {
			return pair[1]
		}
	}
	return ""
}
