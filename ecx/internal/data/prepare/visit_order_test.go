package prepare

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

func TestVisitsAreOrderedByTheirNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, inOrder := range []string{
		"Week 2|Week 8|Week 16|Week 104",
		"-7|0|2.5|12",
		"Screening|Day -7|Day -1|Baseline|Day 1|Day 10|Week 2|Month 1|Week 12|6 months|Year 1",
		"Screening 1|Screening 2|Baseline|Visit 1|Visit 1.5|Visit 10",
		"Cycle 1 Day 1|Cycle 1 Day 15|Cycle 2 Day 1|Cycle 10 Day 1",
		"C1D8|C1D15|C2D1",
		"Baseline|Week-4|Week-12",
		"Day-14|Day-1|Day1|Day8",
		"wk_4|wk_12|Wk 24",
		"Baseline (Day 1)|Visit 3 (Week 8)|Visit 10 (Week 52)",
		"Week 1 Day 3|Week 2 Day 1",
		"Semaine 4|Semaine 12",
	} {
		want := strings.Split(inOrder, "|")
		for range 5 {
			names := vec.Gather(want, random.Perm(len(want)))
			order, err := orderByName(names, "")
			if err != nil || !slices.Equal(vec.Gather(names, order), want) {
				t.Errorf("%q are in the order %v (%v), want %q", names, order, err, want)
			}
		}
	}
}

func TestAnOrderThatTheNamesDoNotGiveIsNotGuessed(t *testing.T) {
	for names, why := range map[string]string{
		"Week 8|End of treatment":      "nothing says",
		"Week 8|Unscheduled 1":         "nothing says",
		"Week 8|Follow-up Week 4":      "nothing says",
		"Week 8|Visit 3":               "nothing says",
		"Week 8|12":                    "nothing says",
		"Day 8 Cycle 1|Day 1 Cycle 2":  "nothing says",
		"Week 4|W04":                   "one visit",
		"Day 28|Week 4":                "one visit",
		"Baseline|Post-baseline|Day 1": "nothing says",
	} {
		if _, err := orderByName(strings.Split(names, "|"), ""); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("%s: got %v, want %q", names, err, why)
		}
	}
}

func TestNumbersCannotOverruleNames(t *testing.T) {
	// Stata's encode numbers text by the alphabet.
	if order := orderByNumber([]string{"End", "Week 16", "Week 8"}, []float64{1, 2, 3}); order != nil {
		t.Errorf("got the order %v", order)
	}
}
