package frame

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The tables here are synthetic, and small enough for the expected values to be read off them.

func TestInspectSummarizesEachType(t *testing.T) {
	in := kit.Must(read(`dose,arm,lab,start,seen
10,b,<0.1,25/03/2020,2020-01-01 10:30
2,a,10,01/04/2019,2020-01-01 09:00
.A,b,9,,
,,9,25/03/2020,
`)).Inspect()

	wantEqual(t, "rows", 4, in.Rows)
	wantEqual(t, "columns", []ColumnSummary{
		{Name: "dose", Type: "number", Missing: 2, MissingCodes: []ValueCount{{Value: ".A", Count: 1}},
			Min: "2", Max: "10", Distinct: 2, Levels: []ValueCount{{Value: "2", Count: 1}, {Value: "10", Count: 1}}},
		{Name: "arm", Type: "text", Missing: 1,
			Distinct: 2, Levels: []ValueCount{{Value: "a", Count: 1}, {Value: "b", Count: 2}}},
		{Name: "lab", Type: "mixed", Min: "9", Max: "10", Distinct: 3,
			Levels: []ValueCount{{Value: "<0.1", Count: 1}, {Value: "9", Count: 2}, {Value: "10", Count: 1}}},
		{Name: "start", Type: "date", Missing: 1, Min: "2019-04-01", Max: "2020-03-25", Distinct: 2,
			Levels: []ValueCount{{Value: "01/04/2019", Count: 1}, {Value: "25/03/2020", Count: 2}}},
		{Name: "seen", Type: "datetime", Missing: 2, Min: "2020-01-01 09:00", Max: "2020-01-01 10:30", Distinct: 2,
			Levels: []ValueCount{{Value: "2020-01-01 09:00", Count: 1}, {Value: "2020-01-01 10:30", Count: 1}}},
	}, in.Columns)
}

// generated reads a table with a line for each of some rows.
func generated(header string, rows int, line func(row int) string) *Frame {
	var b strings.Builder
	fmt.Fprintln(&b, header)
	for row := range rows {
		fmt.Fprintln(&b, line(row))
	}
	return kit.Must(read(b.String()))
}

func TestInspectListsOnlyTheCommonestOfManyLevels(t *testing.T) {
	columns := generated("x,term", 300, func(row int) string {
		return fmt.Sprintf("%d.5,term %d", row, min(row, 250))
	}).Inspect().Columns

	wantEqual(t, "x", ColumnSummary{Name: "x", Type: "number", Min: "0.5", Max: "299.5"}, columns[0])
	wantEqual(t, "distinct and listed terms", []int{251, 10}, []int{columns[1].Distinct, len(columns[1].Levels)})
	wantEqual(t, "the commonest", ValueCount{Value: "term 250", Count: 50}, columns[1].Levels[0])
}

// wantSuspect checks that a frame has one suspect, or none if no kind is given.
func wantSuspect(t *testing.T, f *Frame, kind string, parts ...string) {
	t.Helper()
	suspects := f.Inspect().Suspects
	switch {
	case kind == "" && len(suspects) == 0:
	case len(suspects) != 1 || suspects[0].Kind != kind:
		t.Errorf("want one suspect of kind %q in %v, got %+v", kind, f.Names(), suspects)
	default:
		kit.Contains(t, suspects[0].Detail, parts...)
	}
}

func TestSuspectsInOneColumn(t *testing.T) {
	for text, want := range map[string][]string{
		"x\n1\n<0.1\n2\n3\nlow\n":                 {"stray", "line 3", "--na", `2 such cells, with "<0.1", "low"`},
		"sex\nf\n#VALUE!\nm\n":                    {"stray", "line 3", "spreadsheet's error"},
		"x\n1\nInf\n":                             {"stray", "line 3", "infinite"},
		"x\n\"1,234\"\n5\n":                       {"stray", "line 2", "--decimal"},
		"d\n2020-01-01\n2020-01-02\n2020-02\n":    {"stray", "line 4", "not a date"},
		"d\n03/04/2020\n04/05/2020\n":             {"stray", "line 2", "--date-order"},
		"d\n2020-01-01\n1900-01-01\n":             {"missing-code", "line 3", "--na d=1900-01-01"},
		"smoker now\nyes\nno\nNot known\n":        {"missing-code", "line 4", "--na 'smoker now=Not known'"},
		"n,died\n1,Yes\n2,\n3,\n":                 {"blank-flag", "in 2 rows", "line 3", "--blank died=No"},
		"arm\nLow dose\nPlacebo\nlow  dose\n":     {"spelling", "line 4", `"low  dose" for "Low dose"`},
		"AVAL,CNSR\n5,0\n7,1\n":                   {"censoring-flag", "--time AVAL --censored CNSR"},
		"n,a,b\n1,,\n2,,\n":                       {"empty", `"a", "b"`},
		"n,unit\n1,kg\n2,kg\n":                    {"constant", `"unit"`},
		"n,flag,DTYPE\n1,Y,\n2,N,LOCF\n3,,LOCF\n": {"imputed", "2 rows", "line 3"},
		"SUBJID,site\n1,1\n2,2\n3A,2b\n":          {""},
		"x,y\n1,a\n":                              {""},
	} {
		wantSuspect(t, kit.Must(read(text)), want[0], want[1:]...)
	}
}

func TestSuspectCodesAmongNumbers(t *testing.T) {
	f := generated("age", 60, func(row int) string {
		if row%20 == 7 {
			return "999"
		}
		return fmt.Sprint(40 + row%31)
	})
	wantSuspect(t, f, "missing-code", "999 in 3 rows", "line 9", "--na age=999")
	kit.Lacks(t, f.Inspect().Suspects[0].Detail, "follow-up")

	times := kit.Must(New(Numbers("os_months", floatsOf(f, "age"))))
	wantSuspect(t, times, "missing-code", "the time at which follow-up ended", "would bias")

	f.columns[0].ValueLabels = map[string]string{"999": "Centenarian"}
	wantSuspect(t, f, "")

	f.columns[0].ValueLabels["41"] = "Refused"
	wantSuspect(t, f, "missing-code", `41 ("Refused") in 2 rows`, "--na age=41")
}

func TestSuspectRepeatedPatients(t *testing.T) {
	// Each of 20 ids is on four rows, which the other columns tell apart in two pairs.
	four := func(header string) *Frame {
		return generated(header, 80, func(row int) string { return fmt.Sprintf("%d,v%d,p%d", row/4, row%2, row%4/2) })
	}

	wantSuspect(t, four("USUBJID,AVISIT,PARAMCD"), "repeated-id",
		"20 patients", "line 2 and t.csv line 3", "--where AVISIT=v1 --where PARAMCD=p1)")
	wantSuspect(t, four("USUBJID,AVISIT,x"), "repeated-id", "--where AVISIT=v1)", "need another rule")
	wantSuspect(t, four("patient,x,y"), "repeated-id", "--allow-repeats")

	// Sites and sources may number their patients alike, but not in USUBJID.
	wantSuspect(t, four("patient,site,source"), "")
	wantSuspect(t, four("USUBJID,site,source"), "repeated-id")

	// A row's number does not hide the patient's, and a WHO score is no id.
	numbered := generated("id,patient", 40, func(row int) string { return fmt.Sprint(row, ",", row/2) })
	wantSuspect(t, numbered, "repeated-id")
	wantSuspect(t, generated("WHO", 40, func(row int) string { return fmt.Sprint(row % 4) }), "")
}

func TestInspectAFrameWithoutRows(t *testing.T) {
	for _, f := range []*Frame{{}, kit.Must(read("USUBJID,x,d\na,1,03/04/2020\nb,z,04/05/2020\n")).Head(0)} {
		kit.Contains(t, string(kit.Must(json.Marshal(f.Inspect()))), `"rows":0`, `"notes":[]`, `"suspects":[]`)
	}
}

func TestWriteCSV(t *testing.T) {
	f := kit.Must(read(`id,x,start,lab,=note
007,0.1234567890123456,25/03/2020,-1.5,"a, ""b"""
008,.A,01APR2020,++,=1+1
009,1e-9,2020-04-02,-2,-cmd|x
`))

	var b strings.Builder
	kit.Must(0, f.WriteCSV(&b))
	wantEqual(t, "the CSV", `id,x,start,lab,'=note
007,0.1234567890123456,2020-03-25,-1.5,"a, ""b"""
008,,2020-04-01,++,'=1+1
009,1e-09,2020-04-02,-2,'-cmd|x
`, b.String())
}

// BenchmarkInspect has a million synthetic rows: an id, an arm, and ten each of measurements and codes.
func BenchmarkInspect(b *testing.B) {
	const rows = 1_000_000
	random := rand.New(rand.NewPCG(1, 2))

	ids, arms := make([]string, rows), make([]string, rows)
	for row := range ids {
		ids[row], arms[row] = fmt.Sprint("S-", row), []string{"Active", "Placebo"}[row%2]
	}
	columns := []*Column{Texts("USUBJID", ids), Texts("arm", arms)}
	for j := range 10 {
		measured, coded := make([]float64, rows), make([]float64, rows)
		for row := range rows {
			measured[row], coded[row] = random.NormFloat64(), float64(random.IntN(5))
		}
		columns = append(columns, Numbers(fmt.Sprint("x", j), measured), Numbers(fmt.Sprint("code", j), coded))
	}

	f := kit.Must(New(columns...))
	for b.Loop() {
		f.Inspect()
	}
}
