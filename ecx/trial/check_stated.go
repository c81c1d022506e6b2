package trial

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file finds what an analysis should state before its outcomes are known, and does not.

// An openChoice is one that the outcomes would make, at the key that calls for it.
type openChoice struct{ key, text string }

// fromOutcomes lists an analysis's settings that would be taken from its outcomes, and would move its result.
// The defaults of power-at, sensitivity-b, missing-shifts and curve-times come from them too, but only choose the
// points of a curve or a table.
func fromOutcomes(one plan.Plan) (open []openChoice) {
	if one.Prior == "" {
		return nil
	}

	if one.TypeICap != 0 {
		open = append(open, openChoice{"type-i-cap", "type-i-cap would choose the vague weight from the outcomes' " +
			"variances; find the weight beforehand with ecx simulate design, and give it as vague-weight"})
	}
	if one.VagueSD == 0 && (one.VagueWeight != 0 || one.TypeICap != 0) {
		open = append(open, openChoice{"prior", "vague-sd is not stated, and would be the SD of the controls' " +
			"outcomes; give the SD that the trial was designed with"})
	}
	return open
}

// checkAsPlanned refuses results whose primary one is not by the estimator that a check names. One that is there by
// default is passed over if it cannot be fitted, and the data would then have chosen what is tested.
func checkAsPlanned(results *plan.Results) error {
	planned, _, err := results.Plan.Check()
	a := results.Analyses[0]
	if err != nil || planned.Estimator().Name() == a.Primary.Estimator {
		return err
	}

	name := planned.Estimator().Name()
	why := fmt.Sprintf("there are %d trial controls and %d external ones", a.N.Control, a.N.External)
	for _, f := range a.Findings {
		if reason, found := strings.CutPrefix(f.String(), "Left out "+name+": "); found {
			why = strings.TrimSuffix(reason, ".")
		}
	}
	return fmt.Errorf("its primary estimator, %s, cannot be used: %s. No other takes its place unless it is named "+
		"with --primary", name, why)
}

// warnOfUnstated warns of what a primary analysis leaves unsaid of its estimand, and of a result that would be
// tested in place of the one that seems meant.
func (c *checker) warnOfUnstated(k int) {
	a, whole := c.Analyses[k], c.wholes[k]

	unstated := slices.DeleteFunc([]string{"estimand", "scale", "population", "intercurrent-events"},
		func(key string) bool { return states(whole, key) })
	if a.Role == Primary && len(unstated) > 0 {
		c.add(warning("unstated-estimand", "A primary analysis should state its estimand; give %s.",
			strings.Join(unstated, ", ")), k, own(k, ""))
	}

	if whole.Primary != "" {
		return
	}
	tested := c.primaries[k].Estimator().Name()
	for j, key := range []string{"known-b", "bound", "prior"} {
		if meant := []string{"aug-known", "aug-bounded", "aug-prior"}[j]; states(whole, key) && tested != meant {
			c.add(warning("unstated-primary", "The result that is reported and tested is that of %s, which does not "+
				"use %s; give \"primary: %s\", or \"primary: %[1]s\" if that is meant.",
				tested, key, meant), k, c.at(k, key))
		}
	}
}
