package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func inspected(t *testing.T, path string) (in frame.Inspection) {
	t.Helper()
	o := invoke(t, "", "inspect --format json", path)
	if err := json.Unmarshal([]byte(o.stdout), &in); err != nil {
		t.Fatalf("%v: %s", err, o.stderr)
	}
	return in
}

// The counts are those of R's table() on survival::pbc.
func TestInspectInEveryFormat(t *testing.T) {
	for format, want := range map[string]string{
		"text": "418 rows and 8 columns", "markdown": `| death\_2y`, "latex": `death\_2y`,
		"csv": "sex,,text,418,0,,,,2,f (374); m (44)", "json": `"suspects": []`,
	} {
		kit.Contains(t, invoke(t, "", "inspect --format "+format, pbcPath).stdout, want)
	}

	piped := invoke(t, kit.Gzipped(document(t, "datasets/pbc_2y.csv")), "inspect - --where randomized=1")
	kit.Contains(t, piped.stdout, "standard input: 312 rows", "f (276), m (36)", "A filter kept 312 of 418 rows")

	invoke(t, "", "inspect --dump --format json", pbcPath).refused(t, exitBadUsage, "always prints CSV")
	invoke(t, "", "inspect absent.csv").refused(t, exitBadData, "absent.csv")
}

func TestInspectFindsTheFaultOfEachCase(t *testing.T) {
	enterCases(t)
	for file, want := range map[string]string{
		"clean.csv": "", "clean.xlsx": "", "dates.csv": "", "dates.xlsx": "", "dtype_blank.csv": "imputed DTYPE",
		"three_visits_per_subject.csv": "repeated-id USUBJID", "redcap_longitudinal.csv": "repeated-id USUBJID",
		"outcome_999.csv": "missing-code y", "binary_9_unknown.csv": "missing-code resp",
		"adtte_cnsr.csv": "censoring-flag CNSR", "outcome_Y_or_blank.csv": "blank-flag resp",
		"date_cells_among_numbers.xlsx": "stray base", "percent_cells_among_numbers.xlsx": "stray base",
		"pbc_error_cells.xlsx": "stray sex", "formulas_not_calculated.xlsx": "stray y",
	} {
		var found []string
		for _, s := range inspected(t, file).Suspects {
			found = append(found, s.Kind+" "+strings.Join(s.Columns, ","))
		}
		wantSame(t, file, strings.Join(found, "; "), want)
	}
}

func TestInspectRaisesNoFalseAlarmOnRealTrials(t *testing.T) {
	paths := kit.Must(filepath.Glob(kit.Shared(t, "data/*.csv")))
	kit.Between(t, "data sets", float64(len(paths)), 10, 100)

	for _, path := range paths {
		for _, s := range inspected(t, path).Suspects {
			if s.Kind != "constant" {
				t.Errorf("%s: %s", filepath.Base(path), s.Detail)
			}
		}
	}
}

func TestInspectFitsADSLInANarrowTerminal(t *testing.T) {
	t.Chdir(kit.Shared(t, "formats/cdisc-pilot"))
	table, suspects, _ := strings.Cut(invoke(t, "", "inspect adsl.xpt").stdout, "\nSuspect\n")

	kit.Contains(t, table, "254 rows and 48 columns", "Planned Treatment for Period 01", "Placebo (86)")
	kit.Contains(t, suspects, "--blank DTHFL=N")
	for line := range strings.SplitSeq(table, "\n") {
		kit.Between(t, "the width of "+line, float64(utf8.RuneCountInString(line)), 0, 80)
	}
}

// The expected files are what R's haven and other readers make of each file.
func TestDumpEqualsTheExpectedContents(t *testing.T) {
	paths := kit.Must(filepath.Glob(kit.Shared(t, "formats/*/*.expected.csv")))
	kit.Between(t, "files", float64(len(paths)), 40, 1000)

	for _, path := range paths {
		o := invoke(t, "", "inspect --dump", strings.TrimSuffix(path, ".expected.csv"))
		expected := string(kit.Must(os.ReadFile(path)))
		got, want := parseCSV(o.stdout), parseCSV(expected)
		if strings.Count(o.stdout, "\n") != strings.Count(expected, "\n") || len(got) != len(want) {
			t.Errorf("%s has %d rows, want %d: %s", path, len(got), len(want), o.stderr)
			continue
		}

		for row := range want {
			if !slices.EqualFunc(got[row], want[row], cellComparison(path)) {
				t.Errorf("%s line %d is\n%q, want\n%q", path, row+1, got[row], want[row])
				break
			}
		}
	}
}

// cellComparison allows for the ways of the reader behind an expected file, as index.csv gives them.
func cellComparison(path string) func(got, want string) bool {
	return func(got, want string) bool {
		x, gotErr := strconv.ParseFloat(got, 64)
		y, wantErr := strconv.ParseFloat(want, 64)
		date, dateErr := time.Parse(time.DateOnly, got)

		switch {
		case gotErr == nil && wantErr == nil && strings.Contains(path, "_deleted"): // it has 15 digits
			return math.Abs(x-y) <= 1e-14*math.Abs(y)
		case gotErr == nil && wantErr == nil:
			return x == y
		case dateErr == nil && wantErr == nil && strings.Contains(path, "productsales"): // MONTH is left a number
			return date.Equal(time.Date(1960, time.January, 1+int(y), 0, 0, 0, 0, time.UTC))
		}
		return got == strings.Trim(want, " ") // padding is trimmed in reading
	}
}
