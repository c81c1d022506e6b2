package show_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func performance() sim.Performance {
	return sim.Performance{
		Label: "primary", Estimator: "aug-const", Estimand: ecx.ATT, Scale: ecx.Difference,
		Fit: ecx.Joint, SEMethod: ecx.Corrected, Truth: 0.4,
		Bias: measured(-0.0123, 0.0046), SD: measured(0.1457, 0.0033), RMSE: measured(0.1462, 0.0034),
		PaperBias: measured(-0.011, 0.0041), PaperSD: measured(0.1311, 0.0029),
		Coverage: measured(0.948, 0.007), Below: measured(0.031, 0.005), Above: measured(0.021, 0.004),
		Length: measured(0.5678, 0.001), Rejection: measured(0.762, 0.0131),
	}
}

func simulation(scenario string, analyses ...sim.Performance) *sim.Simulation {
	return &sim.Simulation{Scenario: scenario, Replicates: 1000, Seed: 7, Analyses: analyses}
}

const (
	measureColumns = "Truth | Bias | SD | Paper's SD | RMSE | Coverage, % | Below / above, % | Length | " +
		"Rejection, % | Failed"
	errorCells    = "0.400 | -0.012 (0.005) | 0.146 (0.003) | 0.131 | 0.146"
	intervalCells = "94.8 (0.7) | 3.1 / 2.1 | 0.568 | 76.2 (1.3)"
)

func TestSimulation(t *testing.T) {
	pointOnly := performance()
	pointOnly.Label, pointOnly.SEMethod = "no interval", ecx.NoSE
	table := only(t, simulation("small", performance(), pointOnly))

	same(t, "the title", table.Title, "small, ATT (synthetic data, 1000 replicates, seed 7)")
	wantCells(t, table,
		"Analysis | "+measureColumns,
		"primary | "+errorCells+" | "+intervalCells+" | 0",
		"no interval | "+errorCells+" | | | | | 0")
	wantLines(t, table.Warnings)

	const errors = "1000,0,0.4,-0.0123,0.0046,0.1457,0.0033,-0.011,0.0041,0.1311,0.0029,0.1462,0.0034"
	wantCSV(t, table,
		"scenario,label,estimator,estimand,scale,fit,se_method,replicates,failed,truth,bias,bias_mcse,sd,sd_mcse,"+
			"paper_bias,paper_bias_mcse,paper_sd,paper_sd_mcse,rmse,rmse_mcse,coverage,coverage_mcse,"+
			"length,length_mcse,rejection,rejection_mcse,below,below_mcse,above,above_mcse",
		"small,primary,aug-const,att,difference,joint,corrected,"+errors+
			",0.948,0.007,0.5678,0.001,0.762,0.0131,0.031,0.005,0.021,0.004",
		"small,no interval,aug-const,att,difference,joint,none,"+errors+",,,,,,,,,,")
}

func TestWhatDiffersBetweenSimulationsGetsAColumn(t *testing.T) {
	other := performance()
	other.Estimand, other.Scale, other.Fit = ecx.ATO, ecx.RiskRatio, ecx.FWL
	table := only(t, []*sim.Simulation{simulation("small", performance()), simulation("large", other)})

	same(t, "the title", table.Title, "Simulation (synthetic data, 1000 replicates, seed 7)")
	wantCells(t, table,
		"Scenario | Analysis | Estimand | Scale | Fit | "+measureColumns,
		"small | primary | ATT | difference | joint | "+errorCells+" | "+intervalCells+" | 0",
		"large | primary | ATO | ratio | fwl | "+errorCells+" | "+intervalCells+" | 0")
}

func TestFailedReplicatesAreCountedAndThreeExplained(t *testing.T) {
	failing := performance()
	failing.Failed, failing.FirstFailure = 12, "no events"
	table := only(t, simulation("rare", slices.Repeat([]sim.Performance{failing}, 4)...))

	const warning = "rare: primary failed in 12 replicates, which the other columns leave out. The first: no events."
	wantLines(t, table.Warnings, warning, warning, warning)
	same(t, "the rows that count them", strings.Count(written(show.Text, table), " 12\n"), 4)
}

// paperTable has two rows of the paper's nine columns. One cell is far from the published one.
func paperTable() *sim.PaperTable {
	table := &sim.PaperTable{Setting: sim.Sim4, Replicates: 2000, Seed: 1}
	for _, m := range []float64{1, 20} {
		for k := range 9 {
			table.Cells = append(table.Cells, sim.PaperCell{
				B: 0.2, M: m, Estimand: ecx.ATT, Estimator: fmt.Sprint("e", k),
				Bias: float64(k) + 0.25, SD: m + 10.25, PublishedBias: float64(k), PublishedSD: m + 10,
			})
		}
	}

	table.Cells[8].Estimand, table.Cells[17].Estimand = ecx.ATO, ecx.ATO
	table.Cells[9].Bias, table.Cells[9].Failed, table.Cells[10].Failed = -40, 2, 3
	return table
}

func TestPaperTableIsOursAndThenThePublished(t *testing.T) {
	const header = "b | 1:m | e0 | e1 | e2 | e3 | e4 | e5 | e6 | e7 | ATO e8"
	const even = "0.2 | 1:1 | 0 (11) | 1 (11) | 2 (11) | 3 (11) | 4 (11) | 5 (11) | 6 (11) | 7 (11) | 8 (11)"
	const rest = " | 1 (30) | 2 (30) | 3 (30) | 4 (30) | 5 (30) | 6 (30) | 7 (30) | 8 (30)"
	tables := kit.Must(show.Tables(paperTable()))
	ours, published := tables[0], tables[1]

	same(t, "the title", ours.Title, "Table for sim4 (synthetic data, 2000 replicates, seed 1)")
	wantCells(t, ours, header, even, "0.2 | 1:20 | -40 (30)"+rest)
	wantCells(t, published, header, even, "0.2 | 1:20 | 0 (30)"+rest)
	kit.Contains(t, ours.Notes[0], "17 of 18 cells agree", "5 estimates failed")

	wantLines(t, slices.Collect(strings.Lines(written(show.CSV, tables))),
		"b,m,e0 bias,e0 sd,e1 bias,", "0.2,1,0.25,11.25,1.25,11.25,", "0.2,20,-40,30.25,1.25,30.25,")
}
