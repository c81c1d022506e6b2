package show

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// selectionTables has the attrition and then, if there are covariates, the balance and the overlap.
// It has no findings, since those of a trial's results include them.
func selectionTables(s *trial.Selection) []*Table {
	switch {
	case s == nil:
		return nil
	case len(s.Balance) == 0:
		return []*Table{attritionTable(s)}
	}
	return []*Table{attritionTable(s), selectionBalanceTable(s), selectionOverlapTable(s)}
}

func selectionFindings(s *trial.Selection) *Table {
	t := &Table{}
	t.addFindings(s.Findings)
	return t
}

func attritionTable(s *trial.Selection) *Table {
	t := NewTable("Selection of the external patients", "Step", "Removed", "Left")
	t.Add("all external patients", nil, s.External)
	for _, step := range s.Attrition {
		t.Add(step.Reason, step.Removed, step.Left)
	}

	t.Notes = []string{fmt.Sprintf("No outcome or arm was seen, and all %d patients of the trial stay.", s.Trial)}
	if s.Method != trial.KeepEligible {
		t.Notes = append(t.Notes, "The propensity score is logistic in "+strings.Join(s.Covariates, ", ")+".")
	}
	if s.Method == trial.Match {
		t.Notes = append(t.Notes, matchingNote(s))
	}
	return t
}

// matchingNote states the rule, and how many matches the trial's patients have by it.
func matchingNote(s *trial.Selection) string {
	rule := s.Plan.Selecting
	note := fmt.Sprintf("Matching is 1:%d, to the nearest neighbour on its logit, without replacement",
		max(rule.Ratio, 1))
	if rule.Caliper > 0 {
		note += ", within " + say.Exact(rule.Caliper) + " SD"
	}
	if len(rule.Exact) > 0 {
		note += ", and exact in " + strings.Join(rule.Exact, ", ")
	}

	var counts []string
	for matches, patients := range slices.Backward(s.Matches) {
		if patients > 0 || matches == 0 {
			counts = append(counts, fmt.Sprintf("%d with %d", patients, matches))
		}
	}
	return note + ". The trial's patients, by their number of matches: " + strings.Join(counts, ", ") + "."
}

// candidatesNote says who those are.
func candidatesNote(s *trial.Selection) string {
	if s.Method == trial.KeepEligible {
		return "The candidates are the external patients before the entry criteria."
	}
	return "The candidates are the external patients who meet the entry criteria."
}

func selectionBalanceTable(s *trial.Selection) *Table {
	t := NewTable("Balance before and after selection", "Covariate", "Trial", "Candidates", "Chosen",
		"SMD before", "SMD after")
	tidy := NewTable("", "covariate", "trial_mean", "candidates_mean", "chosen_mean", "smd_before", "smd_after")

	ofPercent := shown.DecimalsOf(&trial.Results{Plan: s.Plan}, nil).Percent

	for _, b := range s.Balance {
		decimals := say.Decimals(max(math.Abs(b.Trial), math.Abs(b.Candidates)) / 10)
		decimals = *cmp.Or(s.Plan.Report.BaselineDecimals, &decimals)
		mean := func(x float64) cell {
			if b.Share {
				return figures("%s%%", say.StatedPercent(100*x, ofPercent))
			}
			return statedCell(x, decimals)
		}

		t.Add(b.Label, mean(b.Trial), mean(b.Candidates), mean(b.Chosen),
			statedCell(b.Before, 2), statedCell(b.After, 2))
		tidy.Add(b.Term, b.Trial, b.Candidates, b.Chosen, b.Before, b.After)
	}

	t.Notes = []string{"Mean, or per cent. " + candidatesNote(s) + " SMD is the trial's mean minus theirs, or that " +
		"of the chosen, in the trial's SDs; under 0.1 in size is usually called balanced."}
	t.tidy = func() *Table { return tidy }
	return t
}

func selectionOverlapTable(s *trial.Selection) *Table {
	t := NewTable("Overlap: the fitted probability of being in the trial",
		"Group", "Patients", "Least", "Median", "Greatest", "Effective size")
	decimals := shown.DecimalsOf(&trial.Results{Plan: s.Plan}, nil).Chance()
	score := func(x float64) cell { return numberCell(x, say.Apart(x, decimals, 0, 1)) }

	for _, g := range s.Overlap {
		effective := cell{}
		if g.Effective != nil {
			effective = statedCell(*g.Effective, 0)
		}
		t.Add(g.Group, g.N, score(g.Least), score(g.Median), score(g.Greatest), effective)
	}

	t.Notes = []string{"The effective size is the number of patients that a group is worth once it is weighted " +
		"to the trial."}
	return t
}
