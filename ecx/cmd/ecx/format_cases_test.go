package main

// The synthetic files in ecx/testdata/cases/formats hold values that are easily taken for others.
// The expected estimates are R's for the same data as plain text, and the counts are those that were written.

import (
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func enterFormatCases(t *testing.T) {
	t.Chdir(filepath.Join(kit.Root(t), "ecx", "testdata", "cases", "formats"))
}

const (
	byArm     = " --arm arm=Act --estimator md --format json "
	inOneFile = " --source src=trial" + byArm
)

func TestEstimatesFromStoredValues(t *testing.T) {
	enterFormatCases(t)
	const followed = " --source src=trial --arm arm=Active --time time --event status --estimator md --format json "

	for _, c := range []struct {
		line            string
		want, tolerance float64
	}{
		{"score.dta --outcome score --na score=ND" + inOneFile, 31.3, 0.05},
		{"dot2.xpt --outcome bor=CR,PR" + inOneFile, -0.172, 5e-4},
		{"float_a.dta --horizon 2.4" + followed, -0.116279, 1e-6},
		{"duration_a.parquet --horizon 31536000" + followed, -0.092421, 1e-6},
		{"duration_b.csv --horizon 365" + followed, -0.092421, 1e-6},
	} {
		kit.Near(t, c.line, invoke(t, "", "analyze "+c.line).json(t).Estimates[0].Estimate, c.want, c.tolerance)
	}

	invoke(t, "", "analyze duration_a.parquet --horizon 365"+followed).refused(t, exitBadData, "horizon", "in seconds")
	wantSame(t, "above the totals", invoke(t, "", "analyze tt.csv --external tx_de.xlsx --outcome y"+byArm).
		json(t).N.External, 80)
	invoke(t, "", "analyze ecog.dta --outcome y --where ecog<=1"+inOneFile).refused(t, exitBadData, `"3+"`)
}

func TestBooleansOfAWorkbookBesideText(t *testing.T) {
	enterFormatCases(t)
	const both = "analyze bt.xlsx --external bx.csv" + byArm

	for _, flags := range [][]string{
		{"--outcome flag", "--outcome flag=1", "--outcome flag=true"},
		{"--outcome y --where flag=TRUE", "--outcome y --where flag=1", "--outcome y --where flag>0"},
	} {
		for _, other := range flags[1:] {
			invoke(t, "", both+other).agrees(t, invoke(t, "", both+flags[0]))
		}
	}
	wantSame(t, "as a covariate", len(invoke(t, "", both+"--outcome y --covariates flag").json(t).Warnings), 0)
}

func TestInspectShowsStoredValues(t *testing.T) {
	enterFormatCases(t)
	for line, want := range map[string]string{
		"visit.dta":      "1.1 (83), 1.10 (83)",
		"formula.xlsx":   "a formula with no stored value",
		"mixed17.xlsx":   "1.1 (80)",
		"y1900.xlsx":     "1900-01-01 (1)",
		"offset.json":    "another day",
		"period.parquet": "2019 (1), 2020 (1)",
		"index.parquet":  "4 rows and 2 columns",
		"inf.xpt":        "+Inf (1)",
		"cut.xpt":        "a cut would not show",
		"sorted.tsv":     "3 rows and 3 columns",
		"space.txt":      "3 rows and 4 columns",

		"dots.csv --date-order mdy --where start=2020-03-04": "1 row and 2 columns",
	} {
		kit.Contains(t, invoke(t, "", "inspect "+line).stdout, want)
	}
}

func TestTheCenturyReadsBothTheCellsAndTheRule(t *testing.T) {
	const file = "id,start\n1,31DEC99\n2,01JAN00\n3,04MAR20\n"
	kept := func(flags string) outcome { return invoke(t, file, "inspect - --dump "+flags) }

	for flags, want := range map[string]string{
		"--century 1950 --where start>=2000-01-01":             "2 3",
		"--century 2000 --where start>=2020-01-01":             "1 3",
		"--century 1950 --where start<01JAN00":                 "1",
		"--century 1950 --where start=4-Mar-20":                "3",
		"--century 1950 --date-order mdy --where start>3/3/20": "3",
	} {
		wantSame(t, flags, kept(flags).column(t, "id"), want)
	}

	kept("--where start>=2000-01-01").refused(t, exitBadData, "31DEC99", "--century")
	kept("--century 20").refused(t, exitBadUsage, "--century", "such as 2000")
	kept("--century 1950 --where start>20-03-01").refused(t, exitBadUsage, "first or last")
	invoke(t, "id,start\n1,2020-01-01\n", "inspect - --where start!=01JAN20").refused(t, exitBadUsage, "two digits")

	for _, command := range []string{"analyze", "cross", "validate", "simulate design"} {
		kit.Contains(t, invoke(t, "", command+" --help").stdout, "--century YEAR")
	}
}
