package frame

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func textOpener(text string) opener {
	return func() (io.Reader, error) { return strings.NewReader(text), nil }
}

// tableOf is text as a table, as readUTF8 makes it.
func tableOf(text string) table {
	file := kit.Must(newTextFile(textOpener(text), 0))
	return table{prefix: "line", scan: file.scan, estimateRows: file.estimateRows, delimiter: file.delimiter}
}

// describe writes out all that was read.
func describe(columns []*Column, notes []string, err error) []string {
	lines := []string{fmt.Sprint(notes, err)}
	for _, c := range columns {
		lines = append(lines, fmt.Sprint(c.Name(), c.Kind(), c.levels))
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
		kind        Kind
		want        string
	}{
		{"numbers", "1.50 -2 1e3 1,234.5", 1, Numeric, "1.5 -2 1000 1234.5"},
		{"decimal commas", "1,234 0,5 1.234,5", 1, Numeric, "1.234 0.5 1234.5"},
		{"missing first", "NA NA 007 3 010 4", 1, Numeric, "NaN NaN 007 3 010 4"},
		{"all missing", "NA NA", 1, Numeric, "NaN NaN"},
		{"text", "NA a 1.50 b NA a", 1, Text, "NaN a 1.50 b NaN a"},
		{"an early stray", "<0.1 1.50 2.50", 1, Mixed, "<0.1 1.50 2.50"},
		{"a late stray", "1.50 2.50 <0.1", 2, Mixed, "1.50 2.50 <0.1"},
		{"a special missing code before text", ".a b c", 2, Text, "NaN b c"},
		{"thousands commas", "007 1,234 0.5 08", 2, Numeric, "007 1234 0.5 08"},
		{"thousands points", "1.234 0,5", 2, Numeric, "1234 0.5"},
		{"both marks", "1.50 2.50 1,50", 2, Mixed, "1.50 2.50 1,50"},
	} {
		source := tableOf("id;x\n1;" + strings.ReplaceAll(c.cells, " ", "\n1;") + "\n")
		scan, scans := source.scan, 0
		source.scan = func(visit visitor) error {
			scans++
			return scan(visit)
		}

		columns, _, err := ReadOptions{}.readTable(source)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		wantRows(t, kit.Must(New(columns[1])), strings.Fields("x "+c.want)...)

		// One scan is the look at the first lines that finds the header.
		if scans-1 != c.readings || columns[1].Kind() != c.kind {
			t.Errorf("%s: %s in %d readings, want %s in %d", c.name, columns[1].Kind(), scans-1, c.kind, c.readings)
		}
	}
}

// With an estimate of 0 nothing is guessed: every value is read once its column's type is known.
func TestTheEstimateOfRowsChangesNoResult(t *testing.T) {
	cells := []string{
		"", "NA", ".a", "1", "-0", "007", "12345678901234567891", "1.5", "1,5", "1.234", "1,234", "0.234",
		"1.234,5", "1,234.5", "1 234", "1e3", "-99", "-99.0", "-9,9", "inf", "EU", "<0.1",
	}
	options := []ReadOptions{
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
			source.estimateRows = func(layout) int { return estimate }
			return describe(o.readTable(source))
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

func TestMissingValuesThatAreNumbers(t *testing.T) {
	o := ReadOptions{Missing: []string{"-99", "-9,9"}}
	f := kit.Must(o.Read(strings.NewReader("id;x\n1;-99\n2;-99,0\n3;-9,9\n4;-9,90\n5;99\n"), "t"))
	wantRows(t, f, "id,x", "1,NaN", "2,NaN", "3,NaN", "4,-9.9", "5,99")
}

func TestAnAmbiguousCellIsNamedByItsLine(t *testing.T) {
	_, err := kit.Must(read("id;x\n1;NA\n2;12\n\n3;1.234\n4;5.678\n")).Columns()[1].Floats()
	kit.Fails(t, err, `t.csv line 5: "1.234" in column "x" is ambiguous`)
}

func TestPaddingIsTrimmedFromEitherEnd(t *testing.T) {
	f := kit.Must(read("id,x\n1, 1\n2,2\t\n3,\u00a03\n4,4\u00a0\n"))
	wantRows(t, f, "id,x", "1,1", "2,2", "3,3", "4,4")
}

func TestPlainShapesAgreeWithTheGeneralRule(t *testing.T) {
	for _, whole := range []string{"", "0", "1", "01", "12", "123", "1234", "-0", "-1", "-123", "-1234"} {
		for _, rest := range []string{"", ".", ".5", ".25", ".125", ".0625", ",", ",5", ",25", ",125", ",0625"} {
			cell := []byte(whole + rest)
			number, isPlain := decimal.Parse(cell)
			if isPlain && shapeOfPlain(cell, number) != shapeOf(cell) {
				t.Errorf("%s has shape %d, want %d", cell, shapeOfPlain(cell, number), shapeOf(cell))
			}
		}
	}
}

func TestFilesGiveTheBitsThatStrconvDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	cells := []string{"-0", "-0.0", "1e-320", "9007199254740993"}
	for range 50_000 {
		x := rng.NormFloat64() * math.Pow10(rng.IntN(40)-20)
		cells = append(cells, strconv.FormatFloat(x, "feg"[rng.IntN(3)], rng.IntN(22)-1, 64))
	}

	for _, mark := range []string{".", ","} {
		text := "id;x\n1;" + strings.ReplaceAll(strings.Join(cells, "\n1;"), ".", mark)
		for i, got := range kit.Must(kit.Must(read(text)).Columns()[1].Floats()) {
			want := kit.Must(strconv.ParseFloat(cells[i], 64))
			if math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s with mark %q was read as %x, want %x", cells[i], mark, got, want)
			}
		}
	}
}

func TestRowsAreEstimatedExactlyInOrdinaryFiles(t *testing.T) {
	l := layout{headerLine: 2, names: []string{"a", "b"}}
	for rows, want := range map[string]int{
		"1,2\n3,4":               2,
		"1,2\r\n\r\n,\r\n\x1a":   1,
		"1,\"x\ny,\nz\"\n5'9\",": 2,
		// Files that will be refused, or read again in another encoding.
		"1,2\n3\n":      0,
		"1,2\n3,\"4\n":  0,
		"1,2\n3,\xe9\n": 0,
	} {
		got := tableOf("Title\na,b\n" + rows).estimateRows(l)
		if got != want {
			t.Errorf("%q: %d rows, want %d", rows, got, want)
		}
	}
}

func TestLimitsApplyBeforeMemoryIsTaken(t *testing.T) {
	const rows, columns = 10_000, 200
	saved := limits
	t.Cleanup(func() { limits = saved })
	limits.cells = rows*columns - 1
	text := strings.Repeat("x,", columns-1) + "x\n" + strings.Repeat(strings.Repeat("1,", columns-1)+"1\n", rows)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := ReadOptions{}.readText(textOpener(text), "t")
	runtime.ReadMemStats(&after)

	kit.Fails(t, err, "cells")
	const columnBytes = 8 * rows * columns
	kit.Between(t, "bytes allocated", float64(after.TotalAlloc-before.TotalAlloc), 0, columnBytes/3)
}

func TestAFileThatChangesBetweenReadingsIsRefused(t *testing.T) {
	const text = "id,x\n1,2\n2,unknown\n"
	for _, later := range []string{"id,x\n1,2\n", text + "3,4\n"} {
		source, scans := tableOf(text), 0
		source.scan = func(visit visitor) error {
			scans++
			if scans <= 2 {
				return tableOf(text).scan(visit)
			}
			return tableOf(later).scan(visit)
		}

		_, _, err := ReadOptions{}.readTable(source)
		if !errors.Is(err, errFileChanged) {
			t.Errorf("changed to %q: %v", later, err)
		}
	}
}
