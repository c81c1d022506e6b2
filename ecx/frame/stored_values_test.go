package frame

import (
	"fmt"
	"math"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The expected values are those of the table that came with the synthetic files, or of a file's twin.

func floatsOf(f *Frame, name string) []float64 { return kit.Must(kit.Must(f.Column(name)).Floats()) }

// columnText reads a CSV file whose second column, x, has the cells.
func (o ReadOptions) columnText(cells string) *Frame {
	return readWith(o, "g;x\na;"+strings.ReplaceAll(cells, "|", "\na;")+"\n")
}

// A column holds what the file does, as in R, and a filter compares what was typed.
func TestFourByteFloatsAreComparedAsTyped(t *testing.T) {
	stored, typed := ReadOptions{}.formatCase("float_a.dta"), ReadOptions{}.formatCase("float_a_clean.csv")
	wantEqual(t, "stored", float64(float32(floatsOf(typed, "time")[0])), floatsOf(stored, "time")[0])

	byHorizon := func(r Row) bool { return r.Float("time") <= 2.4 }
	wantEqual(t, "rows", kit.Must(typed.Filter(byHorizon)).Len(), kit.Must(stored.Filter(byHorizon)).Len())
}

func TestWrittenDurations(t *testing.T) {
	var o ReadOptions
	f := o.formatCase("duration_b.csv")
	wantEqual(t, "days", []float64{795, 503, 155}, floatsOf(f, "time")[:3])
	wantEqual(t, "kind", Numeric, kit.Must(f.Column("time")).Kind())
	kit.Contains(t, allNotes(f), `"time" holds durations`, "days")

	for cells, want := range map[string]string{
		"1 days 12:00:00|-1 days +18:00:00|1 day, 6:00:00|NaT": "1.5|-0.25|1.25|NaN",
		"3.5 weeks|1 week|NA weeks":                            "3.5|1|NaN",
		"3 weeks|4 weeks|2 days":                               "3|4|!",
		"P795D|P1DT12H0M0S|P0DT6H":                             "795|1.5|0.25",
	} {
		wantEqual(t, cells, want, asNumbers(kit.Must(o.columnText(cells).Column("x"))))
	}

	for _, cells := range []string{"P1Y2M", "PT36H", "19080:00:00"} {
		_, err := kit.Must(o.columnText(cells).Column("x")).Floats()
		kit.Fails(t, err, "a duration", "such as days")
	}

	// A few may be the names of visits.
	wantEqual(t, "visits", 2, countOf(o.columnText("4 weeks|12 weeks|12 weeks"), "x", "12 Weeks"))

	var many []string
	for days := range 20 {
		many = append(many, fmt.Sprint(980+days, " days"))
	}
	coded := ReadOptions{Missing: []string{"999"}}.columnText(strings.Join(many, "|"))
	wantEqual(t, "999 is missing", true, math.IsNaN(floatsOf(coded, "x")[19]))

	for _, value := range []string{"987 days", "141 weeks", "987"} {
		wantEqual(t, value, 1, countOf(coded, "x", value))
	}

	stacked := kit.Must(Stack("from", coded.Head(1), o.columnText("2 weeks|3 weeks")))
	wantEqual(t, "stacked", []float64{980, 14, 21}, floatsOf(stacked, "x"))
	kit.Contains(t, allNotes(stacked), "in weeks in the other, and holds days")

	few := kit.Must(Stack("from", o.columnText("1 days|2 days"), o.columnText("2 weeks|3 weeks")))
	wantEqual(t, "few, stacked", []float64{1, 2, 14, 21}, floatsOf(few, "x"))
}

func TestLogicalColumnsAreOneInEveryFormat(t *testing.T) {
	var o ReadOptions
	stacked := kit.Must(Stack("from", o.formatCase("bt.xlsx"), o.formatCase("bx.csv")))
	levels, _ := kit.Must(stacked.Column("flag")).Levels()
	wantEqual(t, "levels", []string{"FALSE", "TRUE"}, levels)

	for _, cells := range []string{"True|False|True", "1|0|1", "TRUE|0|1"} {
		f := o.columnText(cells)
		wantEqual(t, cells, []float64{1, 0, 1}, floatsOf(f, "x"))
		counts := []int{countOf(f, "x", "TRUE"), countOf(f, "x", "1"), countOf(f, "x", "false")}
		wantEqual(t, cells, []int{2, 2, 1}, counts)
	}

	bits := kit.Must(Stack("from", o.columnText("1|0"), o.columnText("false|true")))
	wantEqual(t, "beside 1 and 0", "1|0|0|1", cellsOf(bits, "x"))

	initials := kit.Must(Stack("from", o.columnText("t|f|NA"), o.columnText("False|True")))
	wantEqual(t, "beside t and f", "TRUE|FALSE||FALSE|TRUE", cellsOf(initials, "x"))

	// Nothing says which of 1 and 2 is TRUE.
	codes := kit.Must(Stack("from", o.columnText("1|2"), o.columnText("false|true")))
	wantEqual(t, "beside 1 and 2", "1|2|!|!", asNumbers(kit.Must(codes.Column("x"))))
	wantEqual(t, "TRUE among 1 and 2", 0, countOf(o.columnText("1|2"), "x", "TRUE"))
}

// haven writes a factor with codes from 1, so its 1 is not the 1 of a file that has 0 and 1.
func TestLabelsInOneSourceOnly(t *testing.T) {
	var o ReadOptions
	stack := func(plain, coded string, labels map[string]string) *Frame {
		labelled := o.columnText(coded)
		labelled.columns[1].ValueLabels = labels
		return kit.Must(Stack("from", o.columnText(plain), labelled))
	}

	factor := stack("1|0", "2|1", map[string]string{"1": "Alive", "2": "Dead"})
	wantEqual(t, "a factor", "1|0|Dead|Alive", cellsOf(factor, "x"))
	controls := stack("1|0", "1|1", map[string]string{"1": "Placebo", "2": "Active"})
	wantEqual(t, "one level of it", "1|0|Placebo|Placebo", cellsOf(controls, "x"))
	flag := stack("2|1", "0|1", map[string]string{"0": "Alive", "1": "Dead"})
	wantEqual(t, "a flag", "2|1|Alive|Dead", cellsOf(flag, "x"))

	alike := stack("1|0", "1|0", map[string]string{"0": "Dead", "1": "Alive"})
	wantEqual(t, "the same codes", []float64{1, 0, 1, 0}, floatsOf(alike, "x"))
	kit.Contains(t, allNotes(alike), `check that 0 means "Dead" in the other too`)

	grades := stack("1|2|3", "0|1|2", map[string]string{"0": "None", "1": "Mild", "2": "Moderate"})
	wantEqual(t, "grades", []float64{1, 2, 3, 0, 1, 2}, floatsOf(grades, "x"))
	kit.Lacks(t, allNotes(stack("61|55", "58|999", map[string]string{"999": "Unknown"})), "labels")
}

func TestWhatAWorkbookStores(t *testing.T) {
	var o ReadOptions
	totals := o.formatCase("tx_de.xlsx")
	wantEqual(t, "patients", 80, totals.Len())
	kit.Contains(t, allNotes(totals), "line 82, which holds a table's totals")

	_, err := kit.Must(o.formatCase("formula.xlsx").Column("chg")).Floats()
	kit.Fails(t, err, "row 2", "a formula with no stored value")

	levels, _ := kit.Must(o.formatCase("mixed17.xlsx").Column("visit")).Levels()
	wantEqual(t, "numbers beside text", []string{"1.1", "2.2", "EOT"}, levels)

	kit.Contains(t, cellsOf(o.formatCase("y1900.xlsx"), "d"), "2019-06-30|1900-01-01|")
	wantEqual(t, "about the leap day", "1900-02-28|1900-03-01", cellsOf(o.columnSheet("d:59|d:61"), "x"))
}

func TestWhatATransportFileStores(t *testing.T) {
	var o ReadOptions
	wantEqual(t, "as haven reads it", "||+Inf|0||", cellsOf(o.formatCase("inf.xpt"), "x"))

	kit.Contains(t, allNotes(o.formatCase("cut.xpt")), "a cut would not show", "50 rows")
	kit.Lacks(t, allNotes(o.formatCase("dot2.xpt")), "cut")
}

func TestTablesWrittenByR(t *testing.T) {
	var o ReadOptions
	wantRows(t, o.formatCase("sorted.tsv"), "column1,age,y", "3,1,2", "2,2,2", "1,3,2")
	wantRows(t, o.formatCase("space.txt"), "column1,id,age,y", "1,1,3,2", "2,2,2,2", "3,3,1,2")

	wantRows(t, readWith(o, "\"arm\" \"y\"\n\"P1\" \"Drug A\" 1,5\n\"P2\" NA 2,5\n"),
		"column1,arm,y", "P1,Drug A,1.5", "P2,NaN,2.5")
	wantRows(t, readWith(o, "arm age y\n2 A 61 1\n1 B 55 0\n"), "column1,arm,age,y", "2,A,61,1", "1,B,55,0")
	wantRows(t, readWith(o, "visit name\nWeek 1\nWeek 2\n"), "visit name", "Week 1", "Week 2")
	wantRows(t, readWith(o, "id time\nP1 795\nP2 503\n"), "id,time", "P1,795", "P2,503")
	wantRows(t, readWith(o, "id time\n1 7 795\n2 4 503\n"), "column1,id,time", "1,7,795", "2,4,503")

	// Its quotes in a cell follow a backslash, which in any other file is a plain letter.
	escaped := `"id"|"note"` + "\n" + `1|"said \"no\" twice"` + "\n" + `2|"5\""` + "\n"
	for _, delimiter := range []string{" ", "\t", ","} {
		f := readWith(o, strings.ReplaceAll(escaped, "|", delimiter))
		wantEqual(t, "escaped", `said "no" twice|5"`, cellsOf(f, "note"))
	}
	wantEqual(t, "a path", `C:\|D:\`, cellsOf(o.columnText(`"C:\"|"D:\"`), "x"))

	wantRows(t, readWith(o, "id\ty\nPb\t7\t1\nPa\t4\t1\n"), "column1,id,y", "Pb,7,1", "Pa,4,1")

	wantRows(t, readWith(o, "age\ty\t\n3\t61\t0\t\n2\t55\t1\t\n"), "column1,age,y", "3,61,0", "2,55,1")
	wantRows(t, readWith(o, "\"age\" \"y\" \r\"1\" 61 0 \r\"2\" 55 1 \r"), "column1,age,y", "1,61,0", "2,55,1")

	// A decimal comma between commas makes each row one cell too long, and so does a last column with no name.
	for _, text := range []string{
		"age,y\n63,0,5\n61,1,2\n", "\"id\",\"y\"\n\"P1\",0,5\n\"P2\",0,2\n", "id\ty\n1\t0.5\ta\n2\t0.7\tb\n",
	} {
		_, err := read(text)
		kit.Fails(t, err, "line 2 has 3 cells")
	}
}

func TestVisitsThatAreOneNumberInTextAreNoted(t *testing.T) {
	var o ReadOptions
	kit.Contains(t, allNotes(o.columnText("1.1|1.2|1.10")), "both 1.1 and 1.10", "--verbatim")
	kit.Lacks(t, allNotes(o.columnText("0.5|0.50|1.0|1.00|2.10|2.2")), "both")
	kit.Lacks(t, allNotes(ReadOptions{Verbatim: []string{"x"}}.columnText("1.1|1.2|1.10")), "both")
}

func TestStoredTimesBeyondAWeekAreDurations(t *testing.T) {
	var o ReadOptions
	kit.Contains(t, allNotes(o.columnSheet("t:0.5|t:400")), "numbers of days")
	kit.Lacks(t, allNotes(o.columnSheet("t:0.5|t:0.75")), "durations")
}
