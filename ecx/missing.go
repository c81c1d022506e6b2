package ecx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

func (b *studyBuilder) handleMissing() error {
	var before Count
	for _, g := range b.groups {
		if g != leftOut {
			before.add(g)
		}
	}
	incomplete := make([]bool, len(b.groups))
	var details, filled []string
	for _, c := range b.used {
		fill := b.columns.Missing == IndicateMissing && slices.Contains(b.covariates, c)
		count, first := Count{What: c.Name()}, -1
		for row, g := range b.groups {
			// An external row that is in its group without an arm needs none.
			if g == leftOut || !c.Missing(row) || (c == b.arm && g == externalGroup) {
				continue
			}
			if count.add(g); first < 0 {
				first = row
			}
			incomplete[row] = incomplete[row] || !fill
		}
		if first < 0 {
			continue
		}
		if err := b.refuseMissing(c, count, before.Sizes, first); err != nil {
			return err
		}
		b.summary.Missing = append(b.summary.Missing, count)
		if detail := fmt.Sprintf("%q (%s)", c.Name(), count.byGroup()); fill {
			filled = append(filled, detail)
		} else {
			details = append(details, detail)
		}
	}
	dropped := Count{What: "missing value"}
	for row, drop := range incomplete {
		if drop {
			dropped.add(b.groups[row])
			b.groups[row] = leftOut
		}
	}
	if dropped.Total() > 0 {
		b.summary.Dropped = append(b.summary.Dropped, dropped)
		b.warn("Dropped %s with missing values in %s.", words.Count(dropped.Total(), "row"), strings.Join(details, "; "))
	}
	if filled != nil {
		b.warn("Filled missing values, with an indicator, in %s.", strings.Join(filled, "; "))
	}
	if g, emptied := wholeGroup(dropped.Sizes, before.Sizes); emptied {
		return fmt.Errorf("every one of the %s lacks some value: %s; use fewer covariates, or fill them (IndicateMissing, --missing indicator)", g, strings.Join(details, "; "))
	}
	return nil
}

func (b *studyBuilder) refuseMissing(c *frame.Column, count Count, of Sizes, first int) error {
	if g, whole := wholeGroup(count.Sizes, of); whole {
		who := g.String()
		if count.Treated == of.Treated && count.Control == of.Control {
			who = "trial's patients"
		}
		return fmt.Errorf("column %q is missing for all the %s; supply it for them, or leave it out of the analysis", c.Name(), who)
	}
	if b.columns.Missing == RefuseMissing {
		return fmt.Errorf("%s: column %q is missing, in %s in all (%s); complete the data or choose another policy (Columns.Missing, --missing)",
			c.Where(first), c.Name(), words.Count(count.Total(), "row"), count.byGroup())
	}
	return nil
}

// wholeGroup finds a group that has rows, all of which part counts.
func wholeGroup(part, of Sizes) (group, bool) {
	for g, pair := range [][2]int{{part.Treated, of.Treated}, {part.Control, of.Control}, {part.External, of.External}} {
		if pair[1] > 0 && pair[0] == pair[1] {
			return group(g), true
		}
	}
	return 0, false
}
