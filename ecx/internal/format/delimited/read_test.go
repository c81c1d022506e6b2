package delimited

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

func textOpener(text string) ingest.Opener {
	return func() (io.Reader, error) { return strings.NewReader(text), nil }
}

// tableOf is text as a table, as readUTF8 makes it.
func tableOf(text string) ingest.Table {
	file := kit.Must(newTextFile(textOpener(text), 0))
	return ingest.Table{Prefix: "line", Scan: file.scan, EstimateRows: file.estimateRows, Delimiter: file.delimiter}
}

// describe writes out all that was read.
func describe(columns []*store.Column, notes []string, err error) []string {
	lines := []string{fmt.Sprint(notes, err)}
	for _, c := range columns {
		lines = append(lines, fmt.Sprint(c.Name, c.Kind, c.Texts))
		for i := range c.Len() {
			x, err := c.Float(i)
			lines = append(lines, fmt.Sprintf("%s %q %q %x %v", c.Where(i), c.Text(i), c.MissingCode(i), x, err))
		}
	}
	return lines
}

func TestOnlyAWrongGuessCostsASecondReading(t *testing.T) {
	for _, c := range []struct {
		name, cells string
		readings    int
		kind        store.Kind
		want        string
	}{
		{"numbers", "1.50 -2 1e3 1,234.5", 1, store.Numeric, "1.5 -2 1000 1234.5"},
		{"decimal commas", "1,234 0,5 1.234,5", 1, store.Numeric, "1.234 0.5 1234.5"},
		{"missing first", "NA NA 007 3 010 4", 1, store.Numeric, "NaN NaN 007 3 010 4"},
		{"all missing", "NA NA", 1, store.Numeric, "NaN NaN"},
		{"text", "NA a 1.50 b NA a", 1, store.Text, "NaN a 1.50 b NaN a"},
		{"an early stray", "<0.1 1.50 2.50", 1, store.Mixed, "<0.1 1.50 2.50"},
		{"a late stray", "1.50 2.50 <0.1", 2, store.Mixed, "1.50 2.50 <0.1"},
		{"a special missing code before text", ".a b c", 2, store.Text, "NaN b c"},
		{"thousands commas", "007 1,234 0.5 08", 2, store.Numeric, "007 1234 0.5 08"},
		{"thousands points", "1.234 0,5", 2, store.Numeric, "1234 0.5"},
		{"both marks", "1.50 2.50 1,50", 2, store.Mixed, "1.50 2.50 1,50"},
	} {
		source := tableOf("id;x\n1;" + strings.ReplaceAll(c.cells, " ", "\n1;") + "\n")
		scan, scans := source.Scan, 0
		source.Scan = func(visit ingest.Visitor) error {
			scans++
			return scan(visit)
		}

		columns, _, err := ingest.Options{}.ReadTable(source)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		for row, want := range strings.Fields(c.want) {
			if got := columns[1].Text(row); got != strings.TrimPrefix(want, "NaN") {
				t.Errorf("%s: row %d is %q, want %s", c.name, row, got, want)
			}
		}

		// One scan is the look at the first lines that finds the header.
		if scans-1 != c.readings || columns[1].Kind != c.kind {
			t.Errorf("%s: %s in %d readings, want %s in %d", c.name, columns[1].Kind, scans-1, c.kind, c.readings)
		}
	}
}

// With an estimate of 0 nothing is guessed: every value is read once its column's type is known.
func TestTheEstimateOfRowsChangesNoResult(t *testing.T) {
	cells := []string{
		"", "NA", ".a", "1", "-0", "007", "12345678901234567891", "1.5", "1,5", "1.234", "1,234", "0.234",
		"1.234,5", "1,234.5", "1 234", "1e3", "-99", "-99.0", "-9,9", "inf", "EU", "<0.1",
	}
	options := []ingest.Options{
		{}, {}, {Decimal: ','}, {Decimal: '.'}, {Verbatim: []string{"b"}}, {Missing: []string{"-99", "-9,9", "1.234"}},
	}

	rng := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		// Each column draws on three kinds of cell.
		kinds, rows := rng.Perm(len(cells)), 1+rng.IntN(6)
		text := "id;a;b\n"
		for range rows {
			text += "1;" + cells[kinds[rng.IntN(3)]] + ";" + cells[kinds[3+rng.IntN(3)]] + "\n"
		}

		o := options[rng.IntN(len(options))]
		source := tableOf(text)
		readExpecting := func(estimate int) []string {
			source.EstimateRows = func(ingest.Layout) int { return estimate }
			return describe(o.ReadTable(source))
		}

		want := readExpecting(0)
		for _, estimate := range []int{rows - 1, rows, rows + 3} {
			got := readExpecting(estimate)
			if !slices.Equal(want, got) {
				t.Fatalf("%q with %+v, expecting %d rows (-want +got):\n%s", text, o, estimate, cmp.Diff(want, got))
			}
		}
	}
}

func TestRowsAreEstimatedExactlyInOrdinaryFiles(t *testing.T) {
	l := ingest.Layout{HeaderLine: 2, Names: []string{"a", "b"}}
	for rows, want := range map[string]int{
		"1,2\n3,4":               2,
		"1,2\r\n\r\n,\r\n\x1a":   1,
		"1,\"x\ny,\nz\"\n5'9\",": 2,
		// Files that will be refused, or read again in another encoding.
		"1,2\n3\n":      0,
		"1,2\n3,\"4\n":  0,
		"1,2\n3,\xe9\n": 0,
	} {
		got := tableOf("Title\na,b\n" + rows).EstimateRows(l)
		if got != want {
			t.Errorf("%q: %d rows, want %d", rows, got, want)
		}
	}
}

func TestLimitsApplyBeforeMemoryIsTaken(t *testing.T) {
	const rows, columns = 10_000, 200
	saved := ingest.Limits
	t.Cleanup(func() { ingest.Limits = saved })
	ingest.Limits.Cells = rows*columns - 1
	text := strings.Repeat("x,", columns-1) + "x\n" + strings.Repeat(strings.Repeat("1,", columns-1)+"1\n", rows)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := Read(ingest.Options{}, textOpener(text), "t")
	runtime.ReadMemStats(&after)

	kit.Fails(t, err, "cells")
	const columnBytes = 8 * rows * columns
	kit.Between(t, "bytes allocated", float64(after.TotalAlloc-before.TotalAlloc), 0, columnBytes/3)
}

func TestAFileThatChangesBetweenReadingsIsRefused(t *testing.T) {
	const text = "id,x\n1,2\n2,unknown\n"
	for _, later := range []string{"id,x\n1,2\n", text + "3,4\n"} {
		source, scans := tableOf(text), 0
		source.Scan = func(visit ingest.Visitor) error {
			scans++
			if scans <= 2 {
				return tableOf(text).Scan(visit)
			}
			return tableOf(later).Scan(visit)
		}

		_, _, err := ingest.Options{}.ReadTable(source)
		if !errors.Is(err, ingest.ErrFileChanged) {
			t.Errorf("changed to %q: %v", later, err)
		}
	}
}

func TestAnOrdinaryFileIsNotReadAgainToJudgeItsRows(t *testing.T) {
	source := tableOf("a,b\n1,2\n,3\n4,5\n")
	scan, scans := source.Scan, 0
	source.Scan = func(visit ingest.Visitor) error {
		scans++
		return scan(visit)
	}

	_, _, err := ingest.Options{}.ReadTable(source)
	kit.Must(0, err)
	kit.Near(t, "scans, with the look at the header", float64(scans), 2, 0)
}

// A long file is shared between two cores by its columns. One core is the reference.
func TestALongFileReadsAlikeOnTwoCores(t *testing.T) {
	const rows = 1<<20/3 + 1
	text := "a,b,c\n" + strings.Repeat("1.5,x,2\n,y,NA\n", rows/2+1) + "3,z,late\n"

	var read [2][]*store.Column
	for k := range read {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1 + k))
		columns, _, err := Read(ingest.Options{}, textOpener(text), "t")
		read[k] = kit.Must(columns, err)
	}

	for j, want := range read[0] {
		for _, row := range []int{0, 1, rows / 2, want.Len() - 1} {
			if got := read[1][j]; got.Len() != want.Len() || got.Text(row) != want.Text(row) ||
				got.Where(row) != want.Where(row) {
				t.Errorf("column %s differs at %s", want.Name, want.Where(row))
			}
		}
	}
}
