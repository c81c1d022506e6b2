package frame

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func readWith(o ReadOptions, text string) *Frame {
	return kit.Must(o.Read(strings.NewReader(text), "t.csv"))
}

// datesOf writes the dates of column dt in ISO 8601, or gives the first error.
func datesOf(f *Frame) string {
	c := kit.Must(f.Column("dt"))
	var dates []string
	for row := range c.Len() {
		date, err := c.Date(row)
		if err != nil {
			return err.Error()
		}
		dates = append(dates, date.String())
	}
	return strings.Join(dates, " ")
}

func TestWrittenDates(t *testing.T) {
	for _, c := range []struct{ cells, order, want string }{
		{"2020-04-03|01JUN2019|", "", "2020-04-03 2019-06-01 "},
		{"03/04/2020|25/04/2020", "", "2020-04-03 2020-04-25"},
		{"03/04/2020|04/25/2020", "", "2020-03-04 2020-04-25"},
		{"03.04.2020|04.05.2020", "", "2020-04-03 2020-05-04"},
		{"03/04/2020|04/05/2020", "mdy", "2020-03-04 2020-04-05"},
		{"03/04/2020|04/05/2020", "", `t.csv line 2: "03/04/2020" in column "dt" is ambiguous`},
		{"03/04/2020|25/04/2020|26/04/2020|04/27/2020", "", "is ambiguous"},
		{"03/04/2020|25/04/2020", "mdy", `line 3: column "dt" holds "25/04/2020", which is not a date`},
		{"2020-04-03|2020-04-04|2020-04", "", `line 4: column "dt" holds "2020-04", which is not a date`},
		{"2020-04-03T06:00|2020-04-04", "", "2020-04-03T06:00:00Z 2020-04-04"},
	} {
		text := "x,dt\na," + strings.ReplaceAll(c.cells, "|", "\na,") + "\n"
		kit.Contains(t, datesOf(readWith(ReadOptions{DateOrder: c.order}, text)), c.want)
	}
}

// The counts are those of the table that came with these synthetic files.
func TestDatesCompareAlikeInEveryFormat(t *testing.T) {
	count := func(f *Frame, keep func(Row) bool) int { return kit.Must(f.Filter(keep)).Len() }
	file := func(name string) *Frame { return kit.Must(ReadFile("../testdata/cases/" + name)) }

	for _, name := range []string{"dates.csv", "dates.xlsx"} {
		if n := count(file(name), func(r Row) bool { return r.Date("dt") >= NewDate(2020, 1, 1) }); n != 89 {
			t.Errorf("%s has %d rows from 2020 on, want 89", name, n)
		}
	}

	written := kit.Must(file("dates.csv").Filter(func(r Row) bool { return r.Is("src", "trial") }))
	for _, trial := range []*Frame{file("dates_trial.xpt"), written} {
		stacked := kit.Must(Stack("from", trial, file("dates_external.xlsx")))
		late := func(r Row) bool { return r.Is("from", "external") && r.Date("dt") >= NewDate(2019, 6, 1) }
		if n := count(stacked, late); n != 41 {
			t.Errorf("under %s, %d external rows are from June 2019 on, want 41", trial.Name(), n)
		}
		wantEqual(t, "the stacked dates", datesOf(file("dates.csv")), datesOf(stacked))
	}
}

// 18 June 2021 is 44365 to Excel, and 22449 to SAS.
func TestStoredDatesKeepTheirNumbers(t *testing.T) {
	for name, want := range map[string]float64{"dates.xlsx": 44365, "dates_trial.xpt": 22449, "dates.csv": 22449} {
		f := kit.Must(ReadFile("../testdata/cases/" + name)).Head(1)
		kit.Near(t, name, kit.Must(kit.Must(f.Column("dt")).Float(0)), want, 0)

		kept := kit.Must(f.Filter(func(r Row) bool {
			return r.Is("dt", "18JUN2021") && (name == "dates.csv" || r.Is("dt", "44365", "22449"))
		}))
		if kept.Len() != 1 {
			t.Errorf("%s: the first date does not match its other spellings", name)
		}
	}
}

func TestStackedDatesKeepTheirOwnOrder(t *testing.T) {
	british := readWith(ReadOptions{}, "x,dt\na,03/04/2020\na,25/04/2020\n")
	american := readWith(ReadOptions{}, "x,dt\na,03/04/2020\na,04/25/2020\n")
	wantEqual(t, "dates", "2020-04-03 2020-04-25 2020-03-04 2020-04-25",
		datesOf(kit.Must(Stack("from", british, american))))
}
