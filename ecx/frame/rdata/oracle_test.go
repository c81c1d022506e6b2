package rdata_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	_ "github.com/ecxstats/go-ecx/ecx/frame/spss"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// folder holds synthetic files that write.R wrote with R and haven.
const folder = "../../testdata/formats/r/"

// The expected values are what readRDS, load and haven::read_sav read, as read.R wrote them down.
func TestFilesAreReadAsRReadsThem(t *testing.T) {
	if files := compareWithR(t, folder); files != 18 {
		t.Errorf("%d data frames were compared, want 18", files)
	}
}

// See packages.R, which fills the folder.
func TestOtherFilesAreReadAsRReadsThem(t *testing.T) {
	folder := os.Getenv("ECX_R_FILES")
	if folder == "" {
		t.Skip("ECX_R_FILES names no folder")
	}
	t.Logf("%d data frames were compared", compareWithR(t, folder))
}

// compareWithR checks every data frame in a folder's read.csv, and counts them.
func compareWithR(t *testing.T, folder string) int {
	reader := csv.NewReader(strings.NewReader(string(kit.Must(os.ReadFile(filepath.Join(folder, "read.csv"))))))
	reader.FieldsPerRecord = -1

	type source struct{ file, sheet string }
	expected := map[source][][]string{}
	for _, line := range kit.Must(reader.ReadAll()) {
		from := source{file: line[0], sheet: line[1]}
		expected[from] = append(expected[from], line[2:])
	}

	for from, lines := range expected {
		f, err := frame.ReadOptions{Sheet: from.sheet}.ReadFile(filepath.Join(folder, from.file))
		if err != nil {
			t.Errorf("%v: %v", from, err)
			continue
		}
		if len(f.Columns()) != len(lines) {
			t.Errorf("%v has %d columns, want %d; %q", from, len(f.Columns()), len(lines), f.Notes())
			continue
		}

		for j, c := range f.Columns() {
			got, want := describe(c), lines[j]
			if len(got) != len(want) {
				t.Errorf("%v: column %s has %d rows, want %d", from, c.Name(), c.Len(), len(want)-3)
				continue
			}
			for i := range got {
				if got[i] != want[i] && (c.Kind() != frame.Numeric || !isSameNumber(got[i], want[i])) {
					t.Errorf("%v: field %d of column %s is %q, want %q", from, i, c.Name(), got[i], want[i])
					break
				}
			}
		}
	}
	return len(expected)
}

// describe gives a column's name, label, value labels and cells.
func describe(c *frame.Column) []string {
	var labels []string
	for code, label := range c.ValueLabels() {
		labels = append(labels, code+"="+label)
	}
	slices.Sort(labels)

	fields := []string{c.Name(), c.Label(), strings.Join(labels, ";")}
	for row := range c.Len() {
		fields = append(fields, c.Text(row))
	}
	return fields
}

// isSameNumber allows two spellings of one float64, but not of an integer too long for it.
func isSameNumber(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return errA == nil && errB == nil && x == y && strings.ContainsAny(a+b, ".eI")
}
