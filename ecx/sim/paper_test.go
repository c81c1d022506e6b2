package sim_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// The course shows these tables from a stored copy, as they take minutes to compute.
func TestLongPaperTables(t *testing.T) {
	kit.Long(t)
	var tables, stored []*sim.PaperTable
	cells := 0
	for _, setting := range []sim.Setting{sim.Sim1, sim.Sim2, sim.Sim2LowNoise, sim.Sim3, sim.Sim4, sim.Sim4Const} {
		table := kit.Must(sim.Reproduce(t.Context(), setting, sim.Config{Replicates: 2000, Seed: 1}))
		tables = append(tables, table)
		for _, c := range table.Cells {
			cells++
			if !c.Agrees() || c.Failed > 0 {
				t.Errorf("%s: %+v", setting, c)
			}
		}
	}
	if cells != 810 {
		t.Errorf("%d cells, want 810", cells)
	}

	const path = "notebooks/stored/paper-tables.json"
	kit.Must(0, json.Unmarshal(kit.Must(os.ReadFile(filepath.Join(kit.Root(t), path))), &stored))
	if difference := cmp.Diff(stored, tables, cmpopts.EquateApprox(0, 1e-6)); difference != "" {
		t.Errorf("%s is stale; remake it with ecx simulate table all --format json:\n%.2000s", path, difference)
	}
}

func TestPublishedFiguresAreTheReference(t *testing.T) {
	if !bytes.Equal(kit.Must(os.ReadFile("published.csv")),
		kit.Must(os.ReadFile(kit.Shared(t, "reference/paper_tables.csv")))) {
		t.Error("published.csv differs from the reference copy")
	}
}
