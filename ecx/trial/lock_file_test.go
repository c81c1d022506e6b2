package trial

import (
	"fmt"
	"os"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

func TestALockOfAnotherReleaseRunsWithAWarning(t *testing.T) {
	p := Plan{
		Origin:   folderOf(t, map[string]string{"d.csv": "id,arm,y 1,T,1.5 2,T,3 3,T,2 4,C,1 5,C,0.2 6,C,2"}),
		Analyses: []Analysis{{Name: "a", Plan: plan.Plan{File: "d.csv", Arm: "arm=T", Outcome: "y"}}},
	}
	kit.Must(p.Lock(t.Context()))

	earlier := kit.Must(p.readLock()).last()
	earlier.Version = "0.0.1"
	kit.Must(0, os.Remove(p.LockPath()))
	kit.Must((&lockFile{path: p.LockPath()}).add(&state{storedEntry: earlier}))

	results := kit.Must(p.Run(t.Context()))
	kit.Contains(t, fmt.Sprint(results.Locked, results.Findings), "true", "locked by ecx 0.0.1")
}
