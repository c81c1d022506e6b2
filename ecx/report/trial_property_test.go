package report_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// This file holds the opening of a trial's report against the plan's testing, as property_test.go does for one test.

// success matches all the report's ways of saying that something was shown.
var success = regexp.MustCompile(`which rules out|unlikely explanation|probably a difference|finding stands|` +
	`test rejects that value|unlikely to be chance|clearly (above|below)|None of the intervals is compatible|` +
	`is ruled out by`)

var adjustedPhrase = regexp.MustCompile(`adjusted p ([=<>]) ([\d.]+), against a level of ([\d.]+)`)

// designs are the ways in which the primary analysis, "main", stands among three others that have no effect to find.
var designs = []struct {
	name    string
	testing *trial.Testing
}{
	{"holm", &trial.Testing{Method: trial.Holm, Family: []string{"a", "main", "b", "c"}}},
	{"max-t", &trial.Testing{Method: trial.MaxT, Family: []string{"a", "main", "b", "c"}}},
	{"first in a sequence", &trial.Testing{Method: trial.Sequence, Family: []string{"main", "a"}}},
	{"late in a sequence", &trial.Testing{Method: trial.Sequence, Family: []string{"a", "main"}}},
	{"outside the family", &trial.Testing{Method: trial.Holm, Family: []string{"a", "b"}}},
	{"one of two primaries", nil},
	{"the only primary", nil},
}

// drawTrial gives a case an effect so small that its p is often near the level, and makes it one of a plan's analyses.
func drawTrial(t *testing.T, seed uint64, design int) (trialCase, trial.Plan) {
	c, random := drawCase(seed), rand.New(rand.NewPCG(seed, 26))
	c.drawPatients(random, pick(random, -0.16, -0.13, 0.13, 0.16))
	c.plan.Where, c.plan.WhereExternal = []string{"arm!=2", "study!=C"}, nil
	if c.plan.Bound != nil || c.plan.Prior != "" {
		c.plan.Bound, c.plan.Prior, c.plan.Primary, c.plan.Estimator = nil, "", "mdp", []string{"mdp"}
	}

	var text strings.Builder
	kit.Must(0, c.data.WriteCSV(&text))
	p := trial.Plan{
		Common: plan.Plan{
			File: kit.Write(t, "synthetic.csv", text.String()), ID: "id", Source: "study=A", Arm: "arm=1",
			Where: c.plan.Where, Level: c.plan.Level, Alternative: c.plan.Alternative,
		},
		Analyses: []trial.Analysis{{Name: "main", Role: trial.Primary, Plan: c.plan}},
		Testing:  designs[design].testing,
	}
	for k, outcome := range []string{"sex=f", "sex=m", "age"} {
		other := plan.Plan{Outcome: outcome, Estimator: []string{"md"}}
		p.Analyses = append(p.Analyses, trial.Analysis{Name: "abc"[k : k+1], Plan: other})
	}
	if designs[design].name == "one of two primaries" {
		p.Analyses[1].Role = trial.Primary
	}
	return c, p
}

// isRejected applies Holm's rule or the sequence's to the analyses' own p-values. Only max-t's is taken on trust.
func isRejected(results *trial.Results, alpha float64) bool {
	var ps []float64
	own, testing := results.Named("main").Primary.P, results.Plan.Testing
	for _, name := range testing.Family {
		ps = append(ps, results.Named(name).Primary.P)
	}

	switch testing.Method {
	case trial.Sequence:
		return slices.Max(ps[:slices.Index(testing.Family, "main")+1]) <= alpha
	case trial.Holm:
		slices.Sort(ps)
		for k, p := range ps {
			if p <= own && p > alpha/float64(len(ps)-k) {
				return false
			}
		}
		return true
	}
	return results.Testing.AdjustedP["main"] <= alpha
}

func TestTheVerdictFollowsThePlansTesting(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(20 * len(designs)) {
		design := int(seed) % len(designs)
		c, p := drawTrial(t, seed, design)
		results, err := p.Run(t.Context())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}

		tables := kit.Must(report.TrialFinding(t.Context(), results))
		r, name, doubts := results.Analyses[0].Primary, designs[design].name, tables[len(tables)-1].Notes
		verdict := c.checkNumbers(t, tables[0].Notes[1], r)

		alpha := 1 - r.Level
		if r.Alternative != ecx.TwoSided {
			alpha /= 2
		}
		alone := (r.Lower > r.Null && r.Alternative != ecx.Less) || (r.Upper < r.Null && r.Alternative != ecx.Greater)
		inFamily := p.Testing != nil && slices.Contains(p.Testing.Family, "main")
		shown := (inFamily && isRejected(results, alpha)) || (name == "the only primary" && alone)

		says(t, "a success", success.MatchString(verdict), shown)
		says(t, "not shown, though the interval would say so", strings.HasPrefix(verdict, "but "),
			inFamily && alone && !shown)
		says(t, "confirms nothing", strings.Contains(verdict, "confirms nothing"), !inFamily && alone && !shown)
		if alone || !inFamily {
			says(t, "unadjusted", strings.Contains(verdict, "unadjusted"), true)
		}
		says(t, "stopped", strings.Contains(verdict, "stopped before this one, at “a”"),
			name == "late in a sequence" && results.Named("a").Primary.P > alpha)
		says(t, "a simultaneous interval", strings.Contains(verdict, "simultaneous"), name == "max-t")
		checkAdjustedP(t, verdict, alpha, shown)

		all := strings.Join(doubts, "\n")
		says(t, "no allowance", strings.Contains(all, "No allowance"), !inFamily && name != "the only primary")
		says(t, "a success among the doubts", name != "the only primary" && success.MatchString(all), false)

		if t.Failed() {
			t.Fatalf("seed %d, %s, p %g: %s\n%s", seed, name, r.P, verdict, all)
		}
		seen[fmt.Sprint(name, " ", alone, " ", shown)] = true
	}

	// The first word says whether the interval alone would make a finding, and the second whether there is one.
	for _, kind := range []string{
		"holm true true", "holm true false", "holm false false", "max-t true true", "max-t true false",
		"first in a sequence true true", "first in a sequence false false", "late in a sequence true false",
		"outside the family true false", "one of two primaries true false", "the only primary true true",
	} {
		if !seen[kind] {
			t.Errorf("no case was of the kind %q", kind)
		}
	}
}

// checkAdjustedP holds that the figures, as they are rounded, tell the same story as the words.
func checkAdjustedP(t *testing.T, verdict string, alpha float64, shown bool) {
	if match := adjustedPhrase.FindStringSubmatch(verdict); match != nil {
		p, level := kit.Must(strconv.ParseFloat(match[2], 64)), kit.Must(strconv.ParseFloat(match[3], 64))
		kit.Near(t, "the level", level, alpha, 1e-12)
		says(t, "a small adjusted p", p <= level, shown)
	}
}
