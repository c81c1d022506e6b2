package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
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
