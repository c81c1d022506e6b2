package report_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// copiedPBC analyses a copy of the trial's file, in a new working folder.
func copiedPBC(t *testing.T) *plan.Results {
	data := kit.Must(os.ReadFile(filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv")))
	t.Chdir(t.TempDir())
	kit.Must(0, os.WriteFile("pbc.csv", data, 0o600))
	return kit.Must(plan.Run(t.Context(), plan.Plan{
		File: "pbc.csv", Source: "randomized=1", Arm: "arm=1", Time: "time", Event: "status=2", Competing: "1",
		Horizon: 1826, Covariates: []string{"age"},
	}))
}

func TestTheLibrarysWritersKeepDataAndReadOnlyFiles(t *testing.T) {
	results := copiedPBC(t)
	a := results.Analyses[0]
	for _, item := range []any{results, a.Comparison, a.Results, a.Primary, a.Primary.Study} {
		kit.Fails(t, show.Save("./pbc.csv", item), "would overwrite the data in pbc.csv")
	}
	kit.Must(0, os.Link("pbc.csv", "same.html"))
	kit.Fails(t, report.Save(t.Context(), "same.html", report.Options{}, a.Comparison), "would overwrite the data")

	kit.Must(0, os.WriteFile("kept.html", nil, 0o400))
	kit.Must(0, os.WriteFile("forest.svg", nil, 0o400))
	kit.Fails(t, show.Save("kept.html", results), "read-only")
	kit.Fails(t, report.SaveResults(t.Context(), "kept.html", results), "read-only")
	_, err := report.SaveIn(t.Context(), "kept.html", report.Options{}, a.Comparison)
	kit.Fails(t, err, "not a folder")

	forest := chart.Figures(results)[0]
	kit.Fails(t, chart.Save("forest.svg", forest.Plot), "read-only")
	kit.Fails(t, chart.SaveFigures(".", "svg", forest), "read-only")
	kit.Fails(t, chart.SaveFigures("new", "svg", forest, forest), "the same file")
}

func errorOf[T any](_ T, err error) error { return err }

func TestTheLibraryRefusesWorkPastItsLimits(t *testing.T) {
	ctx, study, long := t.Context(), copiedPBC(t).Analyses[0].Primary.Study, make([]float64, 5001)
	kit.Fails(t, errorOf(study.Sensitivity(ctx, ecx.Options{}, long...)), "5001 values")
	kit.Fails(t, errorOf(study.Borrowing(ctx, ecx.Options{}, long...)), "5001 values")
	kit.Fails(t, errorOf(study.Curves(ctx, ecx.Options{}, long...)), "5001 values")
	kit.Fails(t, errorOf(learn.Spline{DF: 1 << 30}.Fit(ctx, learn.Data{})), "up to 100")

	huge := ecx.Sizes{Treated: 10_000_000, Control: 10_000_000, External: 10_000_000}
	kit.Fails(t, errorOf(study.NullTrial(huge, 1)), "30000000 patients")
	kit.Fails(t, errorOf(sim.NullTrials(ctx, study, make([]ecx.Sizes, 5001), sim.Config{})), "5001 combinations")

	scenario := kit.Must(sim.Sim1.Scenario(0, 1))
	many := sim.Config{Replicates: 1_000_000}
	kit.Fails(t, errorOf(sim.Run(ctx, scenario, many, make([]ecx.Options, 11)...)), "10000000 estimates")
	design := sim.Plan{Scenario: scenario, Treated: 50, Controls: []int{50}, External: []int{50}, B: long[:101]}
	kit.Fails(t, errorOf(design.Evaluate(ctx, many)), "100000000 simulated trials")

	scenario.N = 5_000_000
	kit.Fails(t, errorOf(sim.Run(ctx, scenario, sim.Config{})), "limit of 2000000")
	scenario.Sizes = huge
	kit.Fails(t, errorOf(scenario.Draw(1)), "limit of 10000000")
}
