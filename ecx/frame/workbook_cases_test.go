package frame

import (
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// awkward is the path of one of the files that once gave a wrong number. Each has a clean twin.
func awkward(name string) string { return filepath.Join("..", "testdata", "cases", name) }

func allNotes(f *Frame) string { return strings.Join(f.Notes(), "\n") }

func TestFilesLaidOutForPeopleReadAsTheirCleanTwins(t *testing.T) {
	for _, c := range []struct{ file, twin, note string }{
		{"merged_arm_cells.xlsx", "clean.xlsx", `Merged cells gave their value to each of their rows in "arm".`},
		{"merged_two_row_header.xlsx", "clean.xlsx", "Lines 1 to 2 were read as one header"},
		{"hidden_lookup_sheet.xlsx", "clean.xlsx", `skipped 1 hidden sheet: "lists"`},
		{"hidden_rows.xlsx", "clean.xlsx", "Read 43 rows that the sheet hides or filters out"},
		{"external_total_row.xlsx", "external_clean.xlsx", `Skipped line 52, which holds a summary`},
		{"label_row.csv", "clean.csv", `Skipped line 2, which holds labels or units`},
	} {
		f, twin := kit.Must(ReadFile(awkward(c.file))), kit.Must(ReadFile(awkward(c.twin)))
		wantEqual(t, c.file, twin.Records(), f.Records())
		kit.Contains(t, allNotes(f), c.note)
		wantEqual(t, c.file+": notes", 1, len(f.Notes())+len(twin.Notes()))
	}

	age := kit.Must(kit.Must(ReadFile(awkward("label_row.csv"))).Column("age"))
	wantEqual(t, "label", "Age (years)", age.Label())
	kit.Contains(t, age.Where(0), "line 3")
}

func TestAWorkbooksDatesAreThoseOfItsCSV(t *testing.T) {
	dt := kit.Must(kit.Must(ReadFile(awkward("dates.xlsx"))).Column("dt"))
	for row, want := range kit.Records(t, awkward("dates.csv")) {
		wantEqual(t, "text", want["dt"], dt.Text(row))
		wantEqual(t, "date", want["dt"], kit.Must(dt.Date(row)).String())
	}
	wantEqual(t, "the serial number in cell I2", 44365, kit.Must(dt.Float(0)))

	external := kit.Must(ReadFile(awkward("dates_external.xlsx")))
	recent := kit.Must(external.Filter(func(r Row) bool { return r.Date("dt") >= NewDate(2019, 6, 1) }))
	wantEqual(t, "rows from June 2019", 41, recent.Len())

	mac := kit.Must(ReadFile(awkward("dates_1904.xlsx")))
	wantRows(t, mac.Head(1), "id,date,flag,pct,err,t", "1,2020-03-01,TRUE,0.075,NaN,12:00:00")
	wantEqual(t, "the serial number in cell B2", 42429, kit.Must(mac.Columns()[1].Float(0)))
	kit.Contains(t, allNotes(mac), `Percents were read as fractions`, `"pct"`)
}

func TestCellsThatAreNotWhatTheyShowAreNamed(t *testing.T) {
	for _, c := range []struct {
		file, column string
		row          int
		want, remedy string
	}{
		{"date_cells_among_numbers.xlsx", "base", 5, `row 7: column "base" holds "2024-01-07", a date`, "format"},
		{"percent_cells_among_numbers.xlsx", "base", 0, `row 2: column "base" holds "8.5%", a percent`, "format"},
		{"pbc_error_cells.xlsx", "sex", 0, `row 2: column "sex" holds "#VALUE!"`, "correct the formula"},
		{"formulas_not_calculated.xlsx", "y", 0, `row 2: column "y" holds "#UNCALCULATED!"`, "recalculate"},
	} {
		f := kit.Must(ReadFile(awkward(c.file)))
		column := kit.Must(f.Column(c.column))
		_, err := column.Floats()
		kit.Fails(t, err, c.file+` sheet "Sheet" `+c.want, c.remedy, "--na")
		kit.Fails(t, column.Fault(c.row), c.want)
		kit.Must(kit.Must(f.Column("age")).Floats())
	}

	o := ReadOptions{MissingIn: map[string][]string{"sex": {"#VALUE!"}}}
	levels, _ := kit.Must(kit.Must(o.ReadFile(awkward("pbc_error_cells.xlsx"))).Column("sex")).Levels()
	wantEqual(t, "levels", []string{"f", "m"}, levels)
}

func TestOnlyTextCellsHaveADecimalMark(t *testing.T) {
	bili := kit.Must(kit.Must(ReadOptions{Decimal: ','}.ReadFile(awkward("pbc_comma_text.xlsx"))).Column("bili"))
	wantEqual(t, "bilirubin", []float64{14.5, 1.1, 1.4}, kit.Must(bili.Floats())[:3])

	_, err := kit.Must(kit.Must(ReadFile(awkward("pbc_comma_text.xlsx"))).Column("bili")).Floats()
	kit.Fails(t, err, `row 4: "1,400" in column "bili" is ambiguous`, "--decimal")

	for _, mark := range []rune{0, ',', '.'} {
		f := kit.Must(ReadOptions{Decimal: mark}.ReadFile(awkward("number_beside_comma_text.xlsx")))
		wantRows(t, f, "crea,w", "1.125,70.5", "2.375,80.25", "1,90.1", "2,60.2")
	}
}

func TestADamagedSheetIsNotAShorterOne(t *testing.T) {
	_, err := ReadFile(awkward("pbc_damaged_xml.xlsx"))
	kit.Fails(t, err, `pbc_damaged_xml.xlsx: sheet "Sheet": the workbook is damaged`, "copy it again")
}

// The values are those in testdata/workbooks/make.sh, which wrote the files.
func TestWorkbooksFromOtherPrograms(t *testing.T) {
	for file, twice := range map[string][2]string{
		"openpyxl_iso.xlsx":    {"#UNCALCULATED!", "#UNCALCULATED!"},
		"xlsxwriter_1904.xlsx": {"#UNCALCULATED!", "#UNCALCULATED!"},
		"openxlsx.xlsx":        {"#UNCALCULATED!", "#UNCALCULATED!"},
		"libreoffice.xlsx":     {"2.25", "4.75"},
	} {
		t.Run(file, func(t *testing.T) {
			wantRows(t, kit.Must(ReadFile(filepath.Join("testdata", "workbooks", file))),
				"id,day,moment,clock,share,dose,twice",
				"Å & <1>,2019-06-01,2019-06-01T10:10:10Z,08:30:00,0.075,1.125,"+twice[0],
				"B,2020-02-29,2020-02-29T23:59:59Z,17:05:00,0.5,2.375,"+twice[1])
		})
	}
}
