package show_test

import (
	"math"
	"os"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func TestSummaryAccountsForEveryRow(t *testing.T) {
	summary := ecx.Summary{
		Name: "trials/synthetic.csv", N: sizes(50, 25, 100), Binary: true, Events: sizes(5, 4, 20),
		Dropped:    []ecx.Count{{What: "missing value", Sizes: sizes(1, 2, 3), Ungrouped: 4}},
		Missing:    []ecx.Count{{What: "age", Sizes: sizes(0, 2, 1)}},
		Covariates: []string{"age", "sex"}, Coding: []string{"Treated is 1."},
		Notes: []string{"Skipped a title."}, Warnings: []string{"Dropped 10 rows."},
	}
	table := only(t, summary)

	same(t, "the title", table.Title, "Rows (synthetic.csv)")
	wantCells(t, table,
		"Rows | Treated | Trial controls | External | In no group | Total",
		"Analysed | 50 | 25 | 100 | 0 | 175",
		"Events | 5 | 4 | 20 | 0 | 29",
		"Dropped: missing value | 1 | 2 | 3 | 4 | 10",
		"Missing: age | 0 | 2 | 1 | 0 | 3")
	wantLines(t, table.Notes, "Treated is 1.", `Covariates: "age", "sex".`, "Skipped a title.")
	wantLines(t, table.Warnings, "Dropped 10 rows.")
	same(t, "the CSV of an account in words", written(show.CSV, summary), "")
}

func TestSummaryLeavesOutWhatDoesNotApply(t *testing.T) {
	wantCells(t, only(t, ecx.Summary{N: sizes(50, 25, 100)}),
		"Rows | Treated | Trial controls | External | Total", "Analysed | 50 | 25 | 100 | 175")
}

func TestFramesShortenOnlyLongFractions(t *testing.T) {
	data := kit.Must(frame.New(
		frame.Numbers("x", []float64{-1.23456789, 1234567890, math.NaN()}),
		frame.Texts("note", []string{"-1.23456789 mg", "b", "c"})))

	wantCells(t, only(t, data), "x | note", "-1.2346 | -1.23456789 mg", "1234567890 | b", "| c")
	wantCSV(t, data, "x,note", "-1.23456789,'-1.23456789 mg", "1234567890,b", ",c")
}

func TestMismatches(t *testing.T) {
	wantCells(t, only(t, []frame.Mismatch{{Column: "weight", Kind: "range", Detail: "kg against lb"}}),
		"Column | Kind | Detail", "weight | range | kg against lb")

	wantLines(t, only(t, []frame.Mismatch{}).Notes, "No mismatch")
}

func TestFramesAreWholeInCSV(t *testing.T) {
	data := kit.Must(datasets.PBC())
	kit.Contains(t, written(show.Text, data), "The first 30 of 418 rows")
	if got, want := written(show.CSV, data), string(kit.Must(os.ReadFile("../../datasets/pbc_2y.csv"))); got != want {
		t.Error("a frame's CSV differs from the file it was read from")
	}
}
