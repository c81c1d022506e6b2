package plan_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// listing has synthetic patients, numbered from 1 in each of three sources. Those numbered 2 miss the second visit.
func listing(t *testing.T, list string) plan.Plan {
	var file strings.Builder
	file.WriteString("id,study,arm,visit,y\n")
	for s, study := range []string{"T", "A", "B"} {
		for id := 1; id <= 12; id++ {
			arm := 0
			if study == "T" && id > 6 {
				arm = 1
			}
			for visit := 1; visit <= 2 && (visit == 1 || id != 2); visit++ {
				fmt.Fprintf(&file, "%d,%s,%d,%d,%d\n", id, study, arm, visit, (id*7+s*5+visit)%13)
			}
		}
	}

	return plan.Plan{
		File: kit.Write(t, "d.csv", file.String()), ExternalIDs: kit.Write(t, "ids.csv", list),
		ID: "id", Source: "study=T", ExternalValue: "A,B", Arm: "arm=1", Outcome: "y", Where: []string{"visit=2"},
		MissingOutcome: ecx.WeightOutcomes,
	}
}

func TestAListedPatientWhoMissedTheVisitStays(t *testing.T) {
	study, _, err := plan.Runner{}.Study(listing(t, "id,study\n1,A\n2,A\n3,A\n4,A\n5,A\n"))
	summary := kit.Must(study, err).Summary()

	if want := (ecx.Sizes{Treated: 6, Control: 6, External: 5}); summary.N != want {
		t.Errorf("analysed %v, want %v", summary.N, want)
	}
	if want := (ecx.Sizes{Control: 1, External: 1}); summary.WeightedOutcomes != want {
		t.Errorf("weighted for %v, want %v", summary.WeightedOutcomes, want)
	}
}

func TestTheRowNumbersOfWriteCSVAreNotIDs(t *testing.T) {
	_, _, err := plan.Runner{}.Study(listing(t, `"","x","study"`+"\n1,77,A\n2,78,A\n3,79,A\n"))
	kit.Fails(t, err, "none of the external patients")
}

func TestAListIsRefused(t *testing.T) {
	for list, want := range map[string]string{
		"id\n1\n2\n":           "a column of sources",
		"id,study\n77,A\n":     "none of the external patients here is among the 1",
		"id,study\n1,T\n":      "none of the external patients",
		"id,study\n1,A\n,A\n":  "line 3: the id is missing",
		"id,study\n":           "ids.csv",
		"id,study\n1,A\n2,A\n": "no value \"C\"",
	} {
		p := listing(t, list)
		if strings.Contains(want, "no value") {
			p.ExternalValue = "A,C"
		}
		_, err := plan.Run(t.Context(), p)
		kit.Fails(t, err, want)
	}

	p := listing(t, "id,study\n1,A\n")
	p.Cross = true
	_, err := plan.Run(t.Context(), p)
	kit.Fails(t, err, "cannot be chosen for a cross")

	p.Cross, p.Source, p.ExternalValue = false, "", ""
	_, err = plan.Run(t.Context(), p)
	kit.Fails(t, err, "needs external patients")
}
