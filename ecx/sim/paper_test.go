package sim_test

import (
	"bytes"
	"os"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func TestLongPaperTables(t *testing.T) {
	kit.Long(t)
	cells := 0
	for _, setting := range []sim.Setting{sim.Sim1, sim.Sim2, sim.Sim2LowNoise, sim.Sim3, sim.Sim4, sim.Sim4Const} {
		for _, c := range kit.Must(sim.Reproduce(t.Context(), setting, sim.Config{Replicates: 2000, Seed: 1})).Cells {
			cells++
			if !c.Agrees() || c.Failed > 0 {
				t.Errorf("%s: %+v", setting, c)
			}
		}
	}
	if cells != 810 {
		t.Errorf("%d cells, want 810", cells)
	}
}

func TestPublishedFiguresAreTheReference(t *testing.T) {
	if !bytes.Equal(kit.Must(os.ReadFile("published.csv")),
		kit.Must(os.ReadFile(kit.Shared(t, "reference/paper_tables.csv")))) {
		t.Error("published.csv differs from the reference copy")
	}
}
