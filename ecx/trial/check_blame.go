package trial

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// An analysis's own checks stop at their first error, and know nothing of lines. This file finds the key to blame
// by leaving out each in turn. It then goes on without that key, and so finds every fault with the same checks.

// blame reports each fault that check finds in analysis k, and takes the keys at fault out of one.
// It says whether what is left passes.
func (c *checker) blame(k int, one *plan.Plan, check func(plan.Plan) error) bool {
	errorOf := func(one plan.Plan) string {
		if err := check(one); err != nil {
			return inFlags(err)
		}
		return ""
	}

	var removed []string
	for text := errorOf(*one); text != ""; text = errorOf(*one) {
		s, found := c.likeliest(k, *one, text, errorOf)

		// An error that asks for a key which was just taken out is of this search's making.
		isMade := slices.ContainsFunc(flagsIn(text), func(flag string) bool {
			return flag != s.key && slices.Contains(removed, flag)
		})
		switch {
		case isMade:
		case s.key == "" || slices.Contains(flagsIn(text), s.key) || strings.HasPrefix(text, "unknown "+s.key):
			c.refuseIn(k, c.itemAt(k, s.key, s.value), "%s", text)
		default:
			c.refuseIn(k, c.itemAt(k, s.key, s.value), "%s: %s", s.key, text)
		}

		if !found {
			return false
		}
		*one, removed = s.without, append(removed, s.key)
	}
	return true
}

// A culprit is a key that may be at fault, or an item of its list, with the analysis as it would be without it.
// It has no key if it is something that the analysis lacks.
type culprit struct {
	key, value string
	without    plan.Plan
}

// likeliest is the culprit to blame for an error. It must be one without which the error is another, or none.
func (c *checker) likeliest(k int, one plan.Plan, text string, errorOf func(plan.Plan) string) (best culprit, _ bool) {
	for _, without := range completions(one) {
		if errorOf(without) != text {
			return culprit{without: without}, true
		}
	}

	most := 1
	for _, s := range culpritsOf(one) {
		next := errorOf(s.without)
		if next == text {
			continue
		}

		// Leaving out a sound key can cause an error of its own, which then asks for that key.
		score := 0
		for _, sign := range []struct {
			weight int
			holds  bool
		}{
			{4, !slices.Contains(flagsIn(next), s.key)},
			{2, slices.Contains(flagsIn(text), s.key)},
			{2, len(s.value) > 1 && strings.Contains(text, s.value)},
			{1, states(c.Analyses[k].Plan, s.key)},
		} {
			if sign.holds {
				score += sign.weight
			}
		}
		if score > most {
			best, most = s, score
		}
	}
	return best, best.key != ""
}

// culpritsOf lists an analysis's keys, and the items of those that are lists of text. A stand-in is none.
func culpritsOf(one plan.Plan) (culprits []culprit) {
	for key, value := range fieldsOf(&one) {
		add := func(part any, rest reflect.Value) {
			s := culprit{key: key, value: fmt.Sprint(part), without: one}
			fieldOf(&s.without, key).Set(rest)
			if !strings.HasPrefix(s.value, standIn) && s.value != fmt.Sprint(standInHorizon) {
				culprits = append(culprits, s)
			}
		}

		switch texts, _ := value.Interface().([]string); {
		case value.IsZero():
		case len(texts) == 0:
			add(reflect.Indirect(value), reflect.Zero(value.Type()))
		case len(texts) == 1:
			add(texts[0], reflect.Zero(value.Type()))
		default:
			for j, text := range texts {
				add(text, reflect.ValueOf(slices.Delete(slices.Clone(texts), j, j+1)))
			}
		}
	}
	return culprits
}

// These take the place of a column or a horizon that an analysis must name and does not.
const (
	standIn        = "(not named)"
	standInHorizon = 1e15
)

// completions lists the analysis with a stand-in for each thing that it lacks, one at a time.
func completions(one plan.Plan) (all []plan.Plan) {
	add := func(lacks bool, fill func(*plan.Plan)) {
		if lacks {
			all = append(all, one)
			fill(&all[len(all)-1])
		}
	}

	lacksOutcome := one.Outcome == "" && one.Time == "" && len(one.VisitColumns) == 0
	hasEvent := one.Event != "" || one.Censored != ""
	add(lacksOutcome && !hasEvent, func(p *plan.Plan) { p.Outcome = standIn })
	add(lacksOutcome && hasEvent, func(p *plan.Plan) { p.Time = standIn })
	add(one.Arm == "" && !one.SingleArm, func(p *plan.Plan) { p.Arm = standIn + "=1" })
	add(one.Time != "" && !hasEvent, func(p *plan.Plan) { p.Event = standIn })
	add(one.Time != "" && one.Horizon == 0, func(p *plan.Plan) { p.Horizon = standInHorizon })
	return all
}

// completed has all those stand-ins.
func completed(one plan.Plan) plan.Plan {
	if all := completions(one); all != nil {
		return completed(all[0])
	}
	return one
}

// flagsIn lists the flags that a sentence names, without their dashes.
func flagsIn(sentence string) (flags []string) {
	for _, parts := range flagOrQuote.FindAllStringSubmatch(sentence, -1) {
		if parts[2] != "" {
			flags = append(flags, parts[2])
		}
	}
	return flags
}
