package plan_test

import (
	"os"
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
