package frame

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// sheetXML lays out rows whose cells are separated by bars. A cell is text, unless it is a number, or a
// number after d: (date), dt: (date and time), t: (time) or p: (percent). A quote mark starts text that
// looks like a number, and = is a formula with no value. more follows the rows.
func sheetXML(more string, rows ...string) string {
	styles := map[string]int{"d": 1, "dt": 2, "t": 3, "p": 4}

	var xml strings.Builder
	for _, row := range rows {
		xml.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			style, number, styled := strings.Cut(cell, ":")
			_, err := strconv.ParseFloat(cell, 64)
			switch {
			case cell == "=":
				xml.WriteString("<c><f>A1</f></c>")
			case err == nil:
				fmt.Fprintf(&xml, "<c><v>%s</v></c>", cell)
			case styled && styles[style] > 0:
				fmt.Fprintf(&xml, `<c s="%d"><v>%s</v></c>`, styles[style], number)
			default:
				text := strings.ReplaceAll(strings.TrimPrefix(cell, "'"), "<", "&lt;")
				fmt.Fprintf(&xml, `<c t="inlineStr"><is><t>%s</t></is></c>`, text)
			}
		}
		xml.WriteString("</row>")
	}
	return "<worksheet><sheetData>" + xml.String() + "</sheetData>" + more + "</worksheet>"
}

func mergedXML(ranges ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(ranges, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

// bookOf makes a workbook of sheets named S1, S2 and so on. All but the first are hidden.
func bookOf(sheets ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	add := func(name, text string) { kit.Must(kit.Must(archive.Create(name)).Write([]byte(text))) }

	var tabs, links string
	for i, sheet := range sheets {
		tabs += fmt.Sprintf(`<sheet name="S%d" id="%[1]d" state="%s"/>`, i+1, []string{"visible", "hidden"}[min(i, 1)])
		links += fmt.Sprintf(`<Relationship Id="%d" Target="%[1]d.xml"/>`, i+1)
		add(fmt.Sprintf("xl/%d.xml", i+1), sheet)
	}
	add("xl/workbook.xml", "<workbook><sheets>"+tabs+"</sheets></workbook>")
	add("xl/_rels/workbook.xml.rels", "<Relationships>"+links+"</Relationships>")
	add("xl/styles.xml", `<styleSheet><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="22"/>`+
		`<xf numFmtId="20"/><xf numFmtId="10"/></cellXfs></styleSheet>`)

	kit.Must(0, archive.Close())
	return file.String()
}

func (o ReadOptions) readSheets(sheets ...string) (*Frame, error) {
	return o.Read(strings.NewReader(bookOf(sheets...)), "b.xlsx")
}

// columnSheet reads a sheet whose second column, x, has the cells.
func (o ReadOptions) columnSheet(cells string) *Frame {
	rows := []string{"id|x"}
	for i, cell := range strings.Split(cells, "|") {
		rows = append(rows, fmt.Sprint(i+1, "|", cell))
	}
	return kit.Must(o.readSheets(sheetXML("", rows...)))
}

// asNumbers writes a column's numbers, with ! for each cell that is refused.
func asNumbers(c *Column) string {
	var texts []string
	for row := range c.Len() {
		x, err := c.Float(row)
		texts = append(texts, strconv.FormatFloat(x, 'f', -1, 64))
		if err != nil {
			texts[row] = "!"
		}
	}
	return strings.Join(texts, "|")
}

// In Excel, 43831 is 1 January 2020, and so 43891 is 1 March.
func TestAColumnIsWhatMostOfItsCellsAre(t *testing.T) {
	missing := func(values ...string) ReadOptions { return ReadOptions{MissingIn: map[string][]string{"x": values}} }

	for _, c := range []struct {
		name           string
		options        ReadOptions
		cells, numbers string
		// first is the first row's text, and refusal part of the first error.
		first, refusal string
	}{
		{name: "dates", cells: "d:43831|NA|d:43891", numbers: "43831|NaN|43891", first: "2020-01-01"},
		{name: "a time hidden by its format", cells: "d:43831.5|d:43891", numbers: "43831.5|43891",
			first: "2020-01-01T12:00:00Z"},
		{name: "a date hidden by its format", cells: "t:43831.5", numbers: "43831.5", first: "2020-01-01T12:00:00Z"},
		{name: "times", cells: "t:0.25|18:00|t:1.5|0", numbers: "0.25|0.75|1.5|0", first: "06:00:00"},
		{name: "lost formats", cells: "43831|'43832|d:43891", numbers: "43831|43832|43891", first: "2020-01-01"},
		{name: "typed dates", cells: "2020-01-02|01MAR2020|d:43831", numbers: "43832|43891|43831", first: "2020-01-02"},
		{name: "an order that shows", cells: "01/03/2020|13/01/2020|d:43831", numbers: "43891|43843|43831",
			first: "2020-03-01"},
		{name: "an order that does not", cells: "d:43831|01/03/2020", numbers: "43831|!", first: "2020-01-01",
			refusal: "--date-order"},
		{name: "a stated order", options: ReadOptions{DateOrder: "mdy"}, cells: "01/03/2020|d:43831",
			numbers: "43833|43831", first: "2020-01-03"},
		{name: "a year among dates", cells: "d:43831|2020|d:43891", numbers: "43831|!|43891", first: "2020-01-01",
			refusal: `row 3: column "x" holds "2020", a number among dates`},
		{name: "a word among dates", cells: "d:43831|unknown|d:43891", numbers: "43831|!|43891", first: "2020-01-01",
			refusal: `holds "unknown", which is not a date`},
		{name: "swapped dates", cells: "25/03/2020" + strings.Repeat("|d:43831|d:43833|d:43895", 3),
			numbers: "43915" + strings.Repeat("|!", 9), first: "2020-03-25", refusal: "swapped"},
		{name: "codes for missing", options: missing("999", "1900-01-01"), cells: "d:43831|999|d:1",
			numbers: "43831|NaN|NaN", first: "2020-01-01"},
		{name: "verbatim dates", options: ReadOptions{Verbatim: []string{"x"}}, cells: "d:43831", numbers: "43831",
			first: "43831"},

		{name: "a date among numbers", cells: "7.5|d:43831|8", numbers: "7.5|!|8", first: "7.5", refusal: "a date or"},
		{name: "a time among numbers", cells: "7.5|t:0.5|8", numbers: "7.5|!|8", first: "7.5", refusal: `"12:00:00"`},
		{name: "minutes among times", cells: "t:0.5|90|t:0.25", numbers: "0.5|!|0.25", first: "0.5", refusal: "times"},
		{name: "percents", cells: "p:0.075|0|p:1", numbers: "0.075|0|1", first: "0.075"},
		{name: "a number among percents", cells: "p:0.075|7.5|p:0.08", numbers: "0.075|!|0.08", first: "0.075",
			refusal: "among percents"},
		{name: "a percent listed as missing", options: missing("7.5%"), cells: "8|p:0.075|9", numbers: "8|NaN|9",
			first: "8"},
		{name: "errors", cells: "1|#N/A|#NULL!|#REF!|#DIV/0!|=", numbers: "1|NaN|NaN|!|!|!", first: "1",
			refusal: `row 5: column "x" holds "#REF!"`},
		{name: "blanks", options: ReadOptions{Blank: map[string]string{"x": "0"}, Missing: []string{"9"}},
			cells: "1||9", numbers: "1|0|NaN", first: "1"},

		{name: "both marks", cells: "1.125|1,5|2", numbers: "1.125|1.5|2", first: "1.125"},
		{name: "both marks and a stray", cells: "1.125|1,5|<1", numbers: "1.125|1.5|!", first: "1,125", refusal: "<1"},
		{name: "a stated comma", options: ReadOptions{Decimal: ','}, cells: "1.125|'1.125", numbers: "1.125|1125",
			first: "1.125"},
		{name: "another file's comma", options: ReadOptions{Decimal: ','}, cells: "'1.5|'1.125", numbers: "1.5|1.125",
			first: "1.5"},
		{name: "codes", cells: "'007|12", numbers: "7|12", first: "007"},
	} {
		x := c.options.columnSheet(c.cells).Columns()[1]
		wantEqual(t, c.name, c.numbers, asNumbers(x))
		wantEqual(t, c.name, c.first, x.Text(0))
		if _, err := x.Floats(); c.refusal != "" {
			kit.Fails(t, err, c.refusal)
			wantEqual(t, c.name, Mixed, x.Kind())
		}
	}
}

func TestADateAmongCategoriesIsAFault(t *testing.T) {
	x := ReadOptions{}.columnSheet("none|d:43832|many|none").Columns()[1]
	wantEqual(t, "kind", Text, x.Kind())
	kit.Fails(t, x.Fault(1), `row 3: column "x" holds "2020-01-02"`)
	kit.Must(0, x.Fault(0))
}

func TestFaultsFollowTheirRows(t *testing.T) {
	f := ReadOptions{}.columnSheet("p:0.075|7.5|p:0.08")
	other := named("other", "id,x\n3,7.5\n2,0.5\n")
	x := func(f *Frame, err error) string { return asNumbers(kit.Must(kit.Must(f, err).Column("x"))) }

	wantEqual(t, "filtered out", "0.075|0.08", x(f.Filter(func(r Row) bool { return r.Float("id") != 2 })))
	wantEqual(t, "kept", "!|0.08", x(f.Filter(func(r Row) bool { return r.Float("id") > 1 })))
	wantEqual(t, "above", "0.075|!|0.08|7.5|0.5", x(Stack("z", f, other)))
	wantEqual(t, "below", "7.5|0.5|0.075|!|0.08", x(Stack("z", other, f)))
	wantEqual(t, "joined", "0.08|!", x(Join(kit.Must(other.Select("id")), f, "id")))
}

func TestDatesWithAStrayStackAsDates(t *testing.T) {
	stray, clean := ReadOptions{}.columnSheet("d:43831|unknown|d:43891"), ReadOptions{}.columnSheet("d:43832")
	mended := kit.Must(stray.Filter(func(r Row) bool { return !r.Is("x", "unknown") }))

	for want, pair := range map[string][2]*Frame{
		"43831|!|43891|43832": {stray, clean},
		"43832|43831|!|43891": {clean, stray},
		"43831|43891|43832":   {mended, clean},
	} {
		x := kit.Must(kit.Must(Stack("z", pair[0], pair[1])).Column("x"))
		wantEqual(t, "serial numbers", want, asNumbers(x))
		wantEqual(t, "year", "2020", kit.Must(x.Date(0)).String()[:4])
	}
}

func TestErrorValuesInACSV(t *testing.T) {
	for _, value := range []string{"#VALUE!", "#DIV/0!", "#NAME?", "#WERT!", "#¡VALOR!", "#ЗНАЧ!", "Err:502", "#####"} {
		f := kit.Must(read(strings.ReplaceAll("id,sex,x\n1,F,2.5\n2,@,@\n3,M,@\n", "@", value)))
		sex, x := f.Columns()[1], f.Columns()[2]
		kit.Fails(t, sex.Fault(1), `t.csv line 3: column "sex" holds "`+value, "--na")

		// However many the errors, the column must not pass for categories once they are filtered out.
		wantEqual(t, value, []Kind{Text, Mixed}, []Kind{sex.Kind(), x.Kind()})
	}

	for _, value := range []string{"#1", "#12!", "#tag", "###", "Error"} {
		kit.Must(0, Texts("x", []string{value}).Fault(0))
	}
}

func TestMergedCells(t *testing.T) {
	for _, c := range []struct{ name, merged, rows, want string }{
		{"down a column", "B2:B3 C3:C9", "id|arm|dose / 1|A|5 / 2||10 / 3", "id,arm,dose / 1,A,5 / 2,A,10 / 3,NaN,10"},
		{"patients two rows high", "A2:A3 B2:B3", "id|y / 1|5 / | / 2|6", "id,y / 1,5 / 2,6"},
		{"across a row", "B3:C3", "id|a|b / 1|2|3 / 2|not done", "id,a,b / 1,2,3 / 2,not done,NaN"},
		{"a title", "A1:C1", "Study 12 / id|a|b / 1|2|3", "id,a,b / 1,2,3"},
		{"a short title", "A1:C1", "Study 12 / id|a|12|b / 1|2|3|4", "id,a,12,b / 1,2,3,4"},
		{"repeated names", "A1:A2 B1:C1 D1:E1", "id|Baseline||Week 12 / |sbp|age|sbp|y / 1|2|3|4|5",
			"id,Baseline sbp,age,Week 12 sbp,y / 1,2,3,4,5"},
		{"groups that look like a title", "B1:C1 D1:E1", "|Baseline||Final / id|sbp|dbp|sbp|dbp / 1|2|3|4|5",
			"id,Baseline sbp,Baseline dbp,Final sbp,Final dbp / 1,2,3,4,5"},
		{"weeks", "A1:A2 B1:B2 C1:D1", "id|arm|Week / ||0|12 / 1|A|3|4", "id,arm,Week 0,Week 12 / 1,A,3,4"},
		{"names in either row", "C1:D1", "id|arm|Baseline / ||age|sex / 1|A|60|F", "id,arm,age,sex / 1,A,60,F"},
		{"three rows", "A1:A3 B1:E1 B2:C2 D2:E2", "id|Pressure / |Before||After / |sys|dia|sys|dia / 1|2|3|4|5",
			"id,Before sys,Before dia,After sys,After dia / 1,2,3,4,5"},
		{"one name over two columns", "B1:C1", "id|name||y / 1|a|b|2 / 2|c|d|3",
			"id,name,column3,y / 1,a,b,2 / 2,c,d,3"},
		{"the whole sheet", "A1:XFD1048576", "id|y / 1|2 / 3|4", "id,y / 1,2 / 3,4"},
	} {
		sheet := sheetXML(mergedXML(strings.Fields(c.merged)...), strings.Split(c.rows, " / ")...)
		f, err := ReadOptions{}.readSheets(sheet)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		t.Run(c.name, func(t *testing.T) { wantRows(t, f, strings.Split(c.want, " / ")...) })
	}
}

func TestWhatIsHidden(t *testing.T) {
	data, lists := sheetXML(`<cols><col min="2" max="2" hidden="true"/></cols>`, "id|y", "1|2"), sheetXML("", "a", "b")

	f := kit.Must(ReadOptions{}.readSheets(data, lists, sheetXML("")))
	wantRows(t, f, "id,y", "1,2")
	kit.Contains(t, allNotes(f), `skipped 1 hidden sheet: "S2"`, `Read 1 column that the sheet hides: "y".`)

	wantRows(t, kit.Must(ReadOptions{Sheet: "s2"}.readSheets(data, lists)), "a", "b")
	wantRows(t, kit.Must(ReadOptions{}.readSheets(sheetXML(""), lists)), "a", "b")
}

func TestFormulasWithNoValueDoNotMoveTheHeader(t *testing.T) {
	f := kit.Must(ReadOptions{}.readSheets(sheetXML("", "id|y", "S-1|2|=|=|=", "S-2|=", "||=", "Total|=")))
	wantRows(t, f, "id,y", "S-1,2", "S-2,#UNCALCULATED!")
}

func TestAGzippedWorkbook(t *testing.T) {
	wantRows(t, kit.Must(read(kit.Gzipped(bookOf(sheetXML("", "id|y", "1|2"))))), "id,y", "1,2")
}

func TestASmallWorkbookCannotClaimMuchMemory(t *testing.T) {
	const header = `<row><c t="str"><v>a</v></c></row>`
	wide := strings.Repeat(`<row><c r="GJH1"><v>1</v></c></row>`, 100_001) // the column is the 5,000th

	for want, rows := range map[string]string{
		"16384 columns, past the limit": header + `<row><c r="XFD2"><v>1</v></c></row>`,
		"limit of 10000000 rows":        header + `<row r="999999999"><c><v>1</v></c></row>`,
		"limit of 500000000 cells":      header + wide,
	} {
		book := bookOf("<worksheet><sheetData>" + rows + "</sheetData>" + mergedXML("A1:XFD1048576") + "</worksheet>")

		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := read(book)
		runtime.ReadMemStats(&after)

		kit.Fails(t, err, want)
		kit.Between(t, "MB allocated", float64(after.TotalAlloc-before.TotalAlloc)/1e6, 0, 200)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add("id|x|y\nId|Age|(kg)\n1|d:43831|p:0.5\n2|01/03/2020|1,5\n3|t:0.5|=\nTotal|6|2\n* a note", "B2:B3")
	f.Add("id|Baseline||Week 12\n|sbp|age|sbp\n1|2|3|4\n2|#REF!|<1|dt:1e300", "A1:A2 B1:C1")

	f.Fuzz(func(t *testing.T, rows, merged string) {
		sheet := sheetXML(mergedXML(strings.Fields(merged)...), strings.Split(rows, "\n")...)
		got, err := ReadOptions{}.readSheets(sheet)
		if err != nil {
			kit.Contains(t, err.Error(), "b.xlsx")
			return
		}

		for _, c := range kit.Must(Stack("\x00", got, got)).Columns() {
			wantEqual(t, "rows", 2*got.Len(), c.Len())
			asNumbers(c)
		}
	})
}

func BenchmarkReadWorkbook(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	rows := []string{"id|arm|day|" + strings.Join(strings.Split("abcdefghijklmnopq", ""), "|")}
	for i := range 20_000 {
		row := fmt.Sprintf("S-%d|%c|d:%d", i, 'A'+rng.IntN(2), 43831+rng.IntN(999))
		for range 17 {
			row += fmt.Sprintf("|%.6f", rng.NormFloat64())
		}
		rows = append(rows, row)
	}
	path := kit.Write(b, "big.xlsx", bookOf(sheetXML("", rows...)))

	b.ReportAllocs()
	for b.Loop() {
		kit.Must(ReadFile(path))
	}
}
