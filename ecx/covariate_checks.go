package ecx

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

const overlapAdvice = "The method needs overlap: patients with the same covariates must be able to come from either source"

func identifierError(name string) error {
	return fmt.Errorf("covariate %q looks like a subject id, since no two patients share a value; remove it from the covariates (a true measurement is accepted once it is rescaled to fractions)", name)
}

// checkLevels refuses text that is more likely an identifier, a date or a spoiled number than a category.
func (b *studyBuilder) checkLevels(c *frame.Column, levels []level, declared bool) error {
	const plausibleLevels, plausibleCodes, plausibleNumbers = 50, 20, 5
	const declare = "if they really are categories, declare it so (Columns.Categorical, --categorical)"
	if n := b.sample.n; len(levels) > 10 && len(levels) >= n*9/10 && (words.LooksLikeID(c.Name()) || len(levels) == n) {
		return identifierError(c.Name())
	}
	if len(levels) > maxLevels {
		return fmt.Errorf("covariate %q has %d different values, such as %s, past the limit of %d categories; make it numeric, merge levels, or leave it out",
			c.Name(), len(levels), words.Quote(levels[0].name), maxLevels)
	}
	if declared {
		return nil
	}
	numbers, withDigits := 0, 0
	var stray error
	for _, l := range levels {
		if _, err := c.Float(l.firstRow); err == nil {
			numbers++
		} else {
			stray = err
		}
		if strings.ContainsFunc(l.name, unicode.IsDigit) {
			withDigits++
		}
	}
	if stray != nil && numbers >= plausibleNumbers {
		return fmt.Errorf("%w; %s", stray, declare)
	}
	if len(levels) > plausibleLevels || withDigits > plausibleCodes {
		return fmt.Errorf("covariate %q is text with %d different values, such as %s (%s); write it as plain numbers or, %s",
			c.Name(), len(levels), words.Quote(levels[0].name), c.Where(levels[0].firstRow), declare)
	}
	return nil
}

// countCodes counts each value if all are whole and at most limit differ, and otherwise returns nil.
func countCodes(values []float64, limit int) map[float64]int {
	counts := map[float64]int{}
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if counts[v]++; v != math.Round(v) || len(counts) > limit {
			return nil
		}
	}
	return counts
}

func allDifferentWholeNumbers(values []float64) bool {
	seen := map[float64]bool{}
	for _, v := range values {
		if seen[v] || v != math.Round(v) {
			return false
		}
		seen[v] = true
	}
	return true
}

// refuseIdentifier looks within each source, since each may number its patients from 1.
func (b *studyBuilder) refuseIdentifier(name string, values []float64) error {
	trial, external := values[:b.sample.trial], values[b.sample.trial:]
	if len(trial) < 20 || !allDifferentWholeNumbers(trial) || !allDifferentWholeNumbers(external) {
		return nil
	}
	// A measurement spread over this range would have about this many ties.
	n := float64(len(trial))
	if expectedTies := n * n / (2 * (floats.Max(trial) - floats.Min(trial) + 1)); expectedTies > 10 || words.LooksLikeID(name) {
		return identifierError(name)
	}
	return nil
}

// disjoint reports whether next to no row of a has a counterpart in b.
func disjoint(a, b []float64, category bool) bool {
	if len(a) < 3 || len(b) < 3 {
		return false
	}
	lowA, highA := glm.Range(a)
	lowB, highB := glm.Range(b)
	if highA < lowB || highB < lowA {
		return true
	}
	// Numbers are codes, such as sites, if they are whole and much repeated.
	repeats := 3
	if category {
		repeats = 1
	}
	inA, inB := countCodes(a, min(len(a)/repeats, 5*maxLevels)), countCodes(b, min(len(b)/repeats, 5*maxLevels))
	var pairs, observedA, observedB int
	for v, count := range inA {
		pairs, observedA = pairs+min(count, inB[v]), observedA+count
	}
	for _, count := range inB {
		observedB += count
	}
	// A stray row or two at a shared site is no overlap.
	const leastPaired = 0.02
	return float64(pairs) < leastPaired*float64(min(observedA, observedB))
}

// refuseDisjoint refuses a covariate that gives away the source or the arm.
func (b *studyBuilder) refuseDisjoint(name string, values []float64, category bool) error {
	s := b.sample
	if trial, external := values[:s.trial], values[s.trial:]; disjoint(trial, external, category) {
		detail := "no value, or next to none, occurs in both"
		if apart := floats.Max(trial) < floats.Min(external) || floats.Max(external) < floats.Min(trial); apart && !category {
			detail += fmt.Sprintf(" (the trial has %s to %s, the external data %s to %s)",
				words.Short(floats.Min(trial)), words.Short(floats.Max(trial)), words.Short(floats.Min(external)), words.Short(floats.Max(external)))
		}
		return fmt.Errorf("covariate %q determines the source: %s. %s. Put it in the same units and coding in both, or leave it out", name, detail, overlapAdvice)
	}
	if treated, controls := values[:s.treated], values[s.treated:s.trial]; min(len(treated), len(controls)) >= 10 && disjoint(treated, controls, category) {
		return fmt.Errorf("covariate %q determines the arm: next to no value occurs in both arms of the trial, so they do not overlap; leave it out", name)
	}
	return nil
}

func (b *studyBuilder) refuseOutcomeCopies() error {
	y := slices.Clone(b.sample.y)
	glm.Standardize(y)
	for j, column := range b.sample.x {
		if correlation := floats.Dot(y, column) / float64(len(y)); math.Abs(correlation) > 1-1e-10 {
			return fmt.Errorf("covariate %q is a copy of the outcome %q; remove it from the covariates", b.terms[j].covariate, b.outcome.Name())
		}
	}
	return nil
}
