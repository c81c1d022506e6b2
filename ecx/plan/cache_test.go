package plan_test

import (
	"os"
	"slices"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

func TestACacheReadsAFileOnceForEachWayOfReadingIt(t *testing.T) {
	p, runner := plan.Plan{File: kit.Write(t, "x.csv", "id,x\n1,1\n2,999\n")}, plan.Runner{Cache: &plan.Cache{}}
	lastIsMissing := func(na ...string) bool {
		p.NA = na
		data, _, err := runner.Frame(p)
		return kit.Must(kit.Must(data, err).Column("x")).Missing(1)
	}

	for range 2 {
		if lastIsMissing() || !lastIsMissing("999") || !lastIsMissing("x=999") {
			t.Error("one reading stood for another")
		}
		_ = os.Remove(p.File) // so the second round cannot read it
	}
}

func TestACacheKeepsEachPlanToItsOwnList(t *testing.T) {
	first := listing(t, "id,study\n1,A\n3,A\n4,A\n5,A\n1,B\n3,B\n77,A\n")
	otherList, otherSource, otherFile := first, first, first
	otherList.ExternalIDs = kit.Write(t, "other.csv", "id,study\n6,A\n7,A\n8,A\n9,B\n")
	otherSource.Source, otherSource.ExternalValue = "study=B", "A,T"
	otherFile.File = kit.Write(t, "short.csv", "id,study,visit\n1,T,2\n1,A,2\n2,B,2\n")

	// Each must give what it gives with no cache, its warning of the absent id included.
	runner := plan.Runner{Cache: &plan.Cache{}}
	for k, p := range []plan.Plan{first, otherList, otherSource, otherFile, first} {
		data, findings, err := runner.Frame(p)
		fresh, want, freshErr := plan.Runner{}.Frame(p)
		if kit.Must(data, err).Len() != kit.Must(fresh, freshErr).Len() || !slices.Equal(findings, want) {
			t.Errorf("plan %d has %d rows and %v, want %d and %v", k+1, data.Len(), findings, fresh.Len(), want)
		}
	}
}
