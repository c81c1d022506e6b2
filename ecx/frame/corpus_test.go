package frame_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/ecxstats/go-ecx/ecx/frame"
	_ "github.com/ecxstats/go-ecx/ecx/frame/parquet"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The corpus is public test files of each format. Its index names the
// reader, such as R's haven, that gave each file's expected contents.
func TestCorpus(t *testing.T) {
	index := kit.Records(t, kit.Shared(t, "formats/index.csv"))
	kit.Between(t, "files in the index", float64(len(index)), 38, 1000)

	for _, entry := range index {
		t.Run(entry["file"], func(t *testing.T) {
			path := kit.Shared(t, "formats/"+entry["file"])
			f, err := frame.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}

			names, rows := expectedTable(path + ".expected.csv")
			sameAs(t, "names", names, f.Names())
			sameAs(t, "size", entry["rows"]+" by "+entry["cols"], fmt.Sprint(f.Len(), " by ", len(f.Names())))
			sameAs(t, "rows", len(rows), f.Len())
			if t.Failed() {
				return
			}

			descriptions := make([]kit.Record, len(names))
			if !strings.Contains(entry["note"], "no columns.csv") {
				descriptions = kit.Records(t, path+".columns.csv")
			}

			// A float64 is written in full, unless the index says otherwise.
			tolerance := 0.0
			if strings.Contains(entry["expected_by"], "15 digits") {
				tolerance = 1e-14
			}

			for j, c := range f.Columns() {
				checkDescription(t, c, descriptions[j])
				for i, row := range rows {
					if !holds(c, i, row[j], tolerance) {
						t.Errorf("%s, column %s: %q, want %q", c.Where(i), c.Name(), c.Text(i), row[j])
					}
				}
			}
		})
	}
}

func sameAs[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// expectedTable reads a CSV file. With one column, an empty line is a missing value, which encoding/csv would skip.
func expectedTable(path string) (names []string, rows [][]string) {
	lines := strings.Split(strings.TrimSuffix(string(kit.Must(os.ReadFile(path))), "\n"), "\n")
	if !strings.Contains(lines[0], ",") {
		for i := range lines {
			if lines[i] == "" {
				lines[i] = `""`
			}
		}
	}

	rows = kit.Must(csv.NewReader(strings.NewReader(strings.Join(lines, "\n"))).ReadAll())
	return rows[0], rows[1:]
}

// holds reports whether a row has the expected value. A date that the
// other reader left as a number, such as one in SAS's MONNAME, has that number as its Float.
func holds(c *frame.Column, row int, want string, tolerance float64) bool {
	// Every format's padding is trimmed.
	if c.Text(row) == strings.Trim(want, " ") {
		return true
	}
	if c.Kind() != frame.Numeric {
		return false
	}

	number, err := strconv.ParseFloat(want, 64)
	return err == nil && math.Abs(kit.Must(c.Float(row))-number) <= tolerance*math.Abs(number)
}

// checkDescription compares a column with its row of columns.csv, if it has one.
func checkDescription(t *testing.T, c *frame.Column, want kit.Record) {
	t.Helper()
	if want == nil {
		return
	}

	class := want["r_class"]
	isDate := class == "Date" || class == "POSIXct" || want["physical_type"] == "INT96" || want["format"] == "MONNAME"
	isText := class == "character" || want["physical_type"] == "BYTE_ARRAY" || want["physical_type"] == "BOOLEAN"

	// CDISC's variables that end in DTC hold dates as text in ISO 8601.
	isDate = isDate || strings.HasSuffix(c.Name(), "DTC")
	sameAs(t, c.Name()+" is a date", isDate, c.IsDate())
	sameAs(t, c.Name()+" is text", isText, c.Kind() != frame.Numeric)
	sameAs(t, c.Name()+" label", want["label"], c.Label())
	sameAs(t, c.Name()+" value labels", pairs(want["value_labels"]), c.ValueLabels())

	// The special missing values are listed by row, as in 6=a for .A in the sixth.
	special := map[string]string{}
	for row := range c.Len() {
		if code := c.MissingCode(row); code != "" {
			special[strconv.Itoa(row+1)] = code
		}
	}
	wantSpecial := pairs(want["tagged_missing"])
	for row, tag := range wantSpecial {
		wantSpecial[row] = "." + strings.ToUpper(tag)
	}
	sameAs(t, c.Name()+" special missing values", wantSpecial, special)
}

// pairs reads a list such as 1=one;2=two.
func pairs(list string) map[string]string {
	values := map[string]string{}
	for pair := range strings.SplitSeq(list, ";") {
		if key, value, found := strings.Cut(pair, "="); found {
			values[key] = value
		}
	}
	return values
}
