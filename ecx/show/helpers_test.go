package show_test

// Most tables in these tests are made from literal, synthetic results, so each
// expected cell is one of the numbers above it, rounded as the manual says.

import (
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func written(format show.Format, items ...any) string {
	var b strings.Builder
	kit.Must(0, show.Write(&b, format, items...))
	return b.String()
}

// only is the one table that an item makes.
func only(t *testing.T, item any) *show.Table {
	t.Helper()
	tables := kit.Must(show.Tables(item))
	if len(tables) != 1 {
		t.Fatalf("a %T makes %d tables, want 1", item, len(tables))
	}
	return tables[0]
}

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// wantCells checks a table's header and rows as people see them, each given with " | " between its cells.
func wantCells(t *testing.T, table *show.Table, want ...string) {
	t.Helper()
	padding := regexp.MustCompile(` +`)

	var got []string
	for line := range strings.Lines(written(show.Markdown, table)) {
		if strings.HasPrefix(line, "| ") && !strings.HasPrefix(line, "| --") {
			line = padding.ReplaceAllString(strings.ReplaceAll(line, `\`, ""), " ")
			got = append(got, strings.TrimSpace(line[1:len(line)-2]))
		}
	}
	same(t, "the cells", got, want)
}

func wantCSV(t *testing.T, item any, want ...string) {
	t.Helper()
	same(t, "the CSV", strings.Split(strings.TrimSuffix(written(show.CSV, item), "\n"), "\n"), want)
}

// wantLines checks that there is one note or warning for each part, in order, and that it holds that part.
func wantLines(t *testing.T, lines []string, parts ...string) {
	t.Helper()
	if len(lines) != len(parts) {
		t.Errorf("got %d lines, want %d: %q", len(lines), len(parts), lines)
		return
	}
	for i, part := range parts {
		kit.Contains(t, lines[i], part)
	}
}

func interval(estimate, se, lower, upper, p float64) ecx.Interval {
	return ecx.Interval{Estimate: estimate, SE: se, Lower: lower, Upper: upper, P: p}
}

// result is a difference in the ATT, with a corrected 95% interval and a two-sided test.
func result(estimator string, i ecx.Interval) *ecx.Result {
	return &ecx.Result{
		Label: estimator, Estimator: estimator, Estimand: ecx.ATT, Scale: ecx.Difference, Interval: i,
		Level: 0.95, SEMethod: ecx.Corrected, Alternative: ecx.TwoSided,
	}
}

func sizes(treated, control, external int) ecx.Sizes {
	return ecx.Sizes{Treated: treated, Control: control, External: external}
}

func measured(value, mcse float64) sim.Measure { return sim.Measure{Value: value, MCSE: mcse} }
