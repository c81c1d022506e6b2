package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The flags for the synthetic files in ecx/testdata/cases: with both sources in one file, or with --external.
const (
	twoFileFlags = " --arm arm=Active --outcome y --covariates age,sex,base --format json "
	oneFileFlags = " --source src=trial" + twoFileFlags
)

// enterCases makes the folder of those files the working one.
func enterCases(t *testing.T) { t.Chdir(filepath.Join(kit.Root(t), "ecx", "testdata", "cases")) }

// edited writes a copy of a CSV file with some changes: each old text, and then the new.
func edited(t *testing.T, path string, oldAndNew ...string) string {
	text := string(kit.Must(os.ReadFile(path)))
	return kit.Write(t, filepath.Base(path), strings.NewReplacer(oldAndNew...).Replace(text))
}

// withColumn writes a copy of a CSV file with one more column.
func withColumn(t *testing.T, path, name string, value func(row int) string) string {
	records := parseCSV(string(kit.Must(os.ReadFile(path))))
	records[0] = append(records[0], name)
	for row := range records[1:] {
		records[row+1] = append(records[row+1], value(row))
	}

	var b strings.Builder
	kit.Must(0, csv.NewWriter(&b).WriteAll(records))
	return kit.Write(t, filepath.Base(path), b.String())
}

func parseCSV(text string) [][]string {
	return kit.Must(csv.NewReader(strings.NewReader(text)).ReadAll())
}

// agrees checks that an analysis has the group sizes, estimates and standard errors of another.
func (o outcome) agrees(t *testing.T, other outcome) {
	t.Helper()
	got, want := o.json(t), other.json(t)
	if got.N != want.N || got.names() != want.names() {
		t.Fatalf("analysed %+v by %s, want %+v by %s", got.N, got.names(), want.N, want.names())
	}

	for k, e := range want.Estimates {
		kit.Near(t, e.Estimator, got.Estimates[k].Estimate, e.Estimate, 1e-9)
		kit.Near(t, e.Estimator+"'s SE", got.Estimates[k].SE, e.SE, 1e-9)
	}
}

// warns checks that an analysis ran, with a warning that has all the parts.
func (o outcome) warns(t *testing.T, parts ...string) {
	t.Helper()
	warnings := o.json(t).Warnings
	k := slices.IndexFunc(warnings, func(w string) bool { return strings.Contains(w, parts[0]) })
	if k < 0 {
		t.Fatalf("no warning has %q: %q", parts[0], warnings)
	}
	kit.Contains(t, warnings[k], parts...)
	kit.Contains(t, o.stderr, "warning: "+warnings[k])
}

// omits checks that the command ran, and printed a text nowhere.
func (o outcome) omits(t *testing.T, text string) {
	t.Helper()
	if o.code != exitOK || strings.Contains(o.stdout+o.stderr, text) {
		t.Errorf("want exit 0 and no %q; got exit %d and %s", text, o.code, o.stderr)
	}
}

// column gives one column of what --dump printed, with spaces between the cells.
func (o outcome) column(t *testing.T, name string) string {
	t.Helper()
	if o.code != exitOK {
		t.Fatalf("exit %d: %s", o.code, o.stderr)
	}

	records := parseCSV(o.stdout)
	var values []string
	for _, record := range records[1:] {
		values = append(values, record[slices.Index(records[0], name)])
	}
	return strings.Join(values, " ")
}

func wantSame[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
