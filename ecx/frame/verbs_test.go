package frame

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

func errorOf(_ *Frame, err error) error { return err }

func lastNote(f *Frame) string { return f.notes[len(f.notes)-1] }

// The expected files are those of dplyr and tidyr, which testdata/verbs/make.R wrote.
func TestVerbsAgainstDplyr(t *testing.T) {
	read := func(name string) *Frame { return kit.Must(ReadFile("testdata/verbs/" + name + ".csv")) }
	visits, patients, keys := read("visits"), read("patients"), []string{"study", "id"}

	for name, got := range map[string]*Frame{
		"sorted":   kit.Must(visits.Sort("grade", "-day")),
		"distinct": kit.Must(kit.Must(visits.Sort("-week")).Distinct(keys...)),
		"left":     kit.Must(visits.LeftJoin(patients, keys...)),
		"inner":    kit.Must(visits.InnerJoin(patients, keys...)),
		"full":     kit.Must(visits.FullJoin(patients, keys...)),
		"anti":     kit.Must(patients.AntiJoin(visits, keys...)),
		"wide":     kit.Must(visits.PivotWider(keys, "week", "y", "day")),
		"long":     kit.Must(visits.PivotLonger("name", "value", "week", "y")),
		"summary": kit.Must(visits.GroupBy("grade", "week").Summarise(N(), Count("y"), Mean("y"), SD("y"), Median("y"),
			Quantile("y", 0.1), Quantile("y", 1), Share("study", "a"), Median("day"), SD("day"))),
	} {
		want := read(name)
		if !slices.Equal(want.Names(), got.Names()) || want.Len() != got.Len() {
			t.Fatalf("%s has %d rows of %v, want %d of %v", name, got.Len(), got.Names(), want.Len(), want.Names())
		}

		for j, w := range want.columns {
			for row := range w.Len() {
				g := got.columns[j]
				if w.ISOText(row) != g.ISOText(row) && !(math.Abs(w.Position(row)-g.Position(row)) < 1e-12) {
					t.Errorf("%s: %s is %q, want %q", w.Where(row), w.Name, g.Text(row), w.Text(row))
				}
			}
			wantEqual(t, name+": whether "+w.Name+" holds dates", w.IsDate(), got.columns[j].IsDate())
		}
	}
}

// Each verb is compared with its definition, on small frames that are full of ties and missing values.
func TestVerbsOnRandomFrames(t *testing.T) {
	random := rand.New(rand.NewPCG(24, 1))
	for range 200 {
		type record struct{ a, b, row string }
		records, text := make([]record, 1+random.IntN(25)), "a,b,row\n"
		for i := range records {
			r := record{[]string{"1", "2", "3", ""}[random.IntN(4)], "xyz"[random.IntN(3):], strconv.Itoa(i)}
			records[i], text = r, text+r.a+","+r.b+","+r.row+"\n"
		}
		f := named("f", text)

		check := func(what string, want []record, got *Frame) {
			t.Helper()
			var rows []record
			for i := range got.Len() {
				rows = append(rows, record{got.columns[0].Text(i), got.columns[1].Text(i), got.columns[2].Text(i)})
			}
			if !slices.Equal(want, rows) {
				t.Fatalf("%s of\n%s is %v, want %v", what, text, rows, want)
			}
		}

		var sorted, firsts []record
		for _, a := range []string{"3", "2", "1", ""} {
			for _, b := range []string{"xyz", "yz", "z"} {
				cell := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.a != a || r.b != b })
				sorted, firsts = append(sorted, cell...), append(firsts, cell[:min(1, len(cell))]...)
			}
		}
		inOrder := kit.Must(f.Sort("-a", "b"))
		distinct := kit.Must(inOrder.Distinct("b", "a"))
		check("the sort", sorted, inOrder)
		check("the distinct rows", firsts, distinct)

		long := kit.Must(kit.Must(distinct.PivotWider([]string{"a"}, "b", "row")).
			PivotLonger("b", "row", kit.Must(distinct.Distinct("b")).texts(1)...))
		long = kit.Must(long.Filter(func(r Row) bool { return !r.Missing("row") }))
		check("the pivot and its reverse", firsts, kit.Must(long.Sort("-a", "b")))

		lackKey := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.a != "" })
		counts := kit.Must(f.GroupBy("a", "b").Summarise(N()))
		check("the anti-join", lackKey, kit.Must(f.AntiJoin(counts, "a", "b")))
		if len(lackKey) == len(records) {
			continue
		}

		joined := kit.Must(f.LeftJoin(counts, "b", "a"))
		check("the join", records, joined)
		for i, r := range records {
			alike := slices.DeleteFunc(slices.Clone(records), func(o record) bool { return o.a != r.a || o.b != r.b })
			got := joined.columns[3].Text(i)
			if (r.a == "") != (got == "") || (got != "" && got != strconv.Itoa(len(alike))) {
				t.Fatalf("row %d of\n%s has a count of %q", i, text, got)
			}
		}
	}
}

// texts gives the cells of a column.
func (f *Frame) texts(j int) (texts []string) {
	for row := range f.Len() {
		texts = append(texts, f.columns[j].Text(row))
	}
	return texts
}

// labelledVisits has what a SAS or Stata file gives its columns.
func labelledVisits() *Frame {
	f := named("visits", "id,visit,grade,day\n2,1,1,21915\n1,2,,21946\n1,1,2,\n")
	visit, grade, day := f.columns[1], f.columns[2], f.columns[3]
	visit.ValueLabels = store.Labels{"1": "Week 8", "2": "Week 16"}
	grade.Label, grade.ValueLabels = "Grade", store.Labels{"1": "mild", "2": "severe"}
	grade.Spellings = []string{"", ".A", ""}
	day.Label, day.Scale = "Date", calendar.SASDate
	return Frame{name: f.name}.holding(f.columns)
}

func TestVerbsKeepWhatCellsMean(t *testing.T) {
	f, patients := labelledVisits(), named("patients", "id,age\n1,50\n2,60\n3,70\n")
	back := func(column string) *Frame {
		wide := kit.Must(f.PivotWider([]string{"id"}, "visit", column))
		return kit.Must(wide.PivotLonger("visit", column, "Week 8", "Week 16"))
	}

	for name, result := range map[string]*Frame{
		"sort": kit.Must(f.Sort("id")), "distinct": kit.Must(f.Distinct()),
		"left join":  kit.Must(f.LeftJoin(patients, "id")),
		"full join":  kit.Must(f.FullJoin(patients, "id")),
		"right side": kit.Must(kit.Must(f.Select("id", "visit")).InnerJoin(f, "id", "visit")),
		"pivots":     kit.Must(back("grade").LeftJoin(back("day"), "id", "visit")),
		"groups":     kit.Must(f.GroupBy("grade", "day").Summarise()),
	} {
		grade, day := kit.Must(result.Column("grade")), kit.Must(result.Column("day"))
		row := slices.Index(result.texts(slices.Index(result.Names(), "day")), "2020-02-01")
		wantEqual(t, name, []string{"Grade", "Date", "severe", ".A", "visits line 3", "visits line 3"}, []string{
			grade.Label(), day.Label(), grade.ValueLabels()["2"], grade.MissingCode(row),
			grade.Where(row), day.Where(row),
		})
		wantEqual(t, name, NewDate(2020, 2, 1), kit.Must(day.Date(row)))
	}

	summary := kit.Must(f.GroupBy().Summarise(Quantile("day", 0).As("first"), Share("grade", "severe"), Mean("grade")))
	wantRows(t, summary, "first,grade_share,grade_mean", "2020-01-01,0.5,1.5")
	wantEqual(t, "label", "Grade (share)", summary.columns[1].Label)
	kit.Contains(t, fmt.Sprint(summary.notes), `"grade" is missing in 1 of 3 rows`, "of the codes")

	// Labels that differ go to the names, and come back.
	patients.columns[1].Label = "Age"
	long := kit.Must(kit.Must(patients.Derive("x", func(Row) float64 { return 1 })).PivotLonger("k", "v", "age", "x"))
	wide := kit.Must(long.PivotWider(nil, "k", "v"))
	wantEqual(t, "labels", "age Age, x ", fmt.Sprintf("%s %s, %s %s",
		wide.columns[1].Name, wide.columns[1].Label, wide.columns[2].Name, wide.columns[2].Label))
}

func TestVerbsKeepDurations(t *testing.T) {
	// A few different durations are held as text, and many as numbers.
	for _, n := range []int{3, 20} {
		text := "id,visit,stay,wait,dose\n"
		for i := range n {
			text += fmt.Sprintf("%d,v%d,%d days,%d hours,1\n", i/2, i%2, 8+i, 8+i)
		}
		f, others := named("f", text), named("others", "id,age\n0,50\n99,60\n")
		wide := kit.Must(f.PivotWider([]string{"id"}, "visit", "stay"))
		summarise := func(s Statistic) *Frame { return kit.Must(f.GroupBy().Summarise(s.As("stay"))) }

		for name, c := range map[string]struct {
			result *Frame
			first  float64
		}{
			"sort":     {kit.Must(f.Sort("-stay")), float64(7 + n)},
			"distinct": {kit.Must(f.Distinct("id")), 8},
			"left":     {kit.Must(f.FullJoin(others, "id")), 8},
			"right":    {kit.Must(others.LeftJoin(kit.Must(f.Distinct("id")), "id")), 8},
			"both":     {kit.Must(f.Head(1).FullJoin(f, "id", "stay")), 8},
			"pivots":   {kit.Must(wide.PivotLonger("visit", "stay", "v0", "v1")), 8},
			"key":      {kit.Must(f.GroupBy("stay").Summarise(N())), 8},
			"mean":     {summarise(Mean("stay")), 7.5 + float64(n)/2},
			"SD":       {summarise(SD("stay")), math.Sqrt(float64(n*(n+1)) / 12)},
		} {
			stay := kit.Must(c.result.find("stay"))
			wantEqual(t, fmt.Sprint(name, n), calendar.Days, stay.Unit)
			kit.Near(t, fmt.Sprint(name, n), kit.Must(stay.Float(0)), c.first, 1e-12)
		}

		kit.Fails(t, errorOf(f.PivotLonger("k", "v", "stay", "wait")), "durations in days", "durations in hours")
		kit.Fails(t, errorOf(f.PivotLonger("k", "v", "stay", "dose")), "durations in days", "numbers")
	}
}

func TestJoinMatchesByMeaning(t *testing.T) {
	written := named("written", "ID,visit,day,z\n01,week 16,01FEB2020,a\n02,WEEK 8,01JAN2020,b\n,Week 8,02JAN2020,c\n")
	joined := kit.Must(labelledVisits().LeftJoin(written, "id", "visit"))
	wantRows(t, joined, "id,visit,grade,day,z", "2,1,1,2020-01-01,b", "1,2,NaN,2020-02-01,a", "1,1,2,NaN,NaN")
	kit.Contains(t, lastNote(joined), "2 matched; 1 row of visits", "1 row of written", "1 lacked a key")

	inner := kit.Must(labelledVisits().InnerJoin(written, "day"))
	wantEqual(t, "by date", []string{"b", "a"}, inner.texts(4))
	wantEqual(t, "rows removed", 1, inner.someFilterings(false)[0].Before.Len()-inner.Len())

	// The same codes stand for other visits.
	swapped := named("swapped", "visit,z\n1,late\n2,early\n")
	swapped.columns[0].ValueLabels = store.Labels{"1": "Week 16", "2": "Week 8"}
	wantEqual(t, "by label", []string{"early", "late", "early"},
		kit.Must(labelledVisits().LeftJoin(swapped, "visit")).texts(4))

	full := kit.Must(named("a", "id,age,x\n1,50,5\n").FullJoin(named("b", "id,age,x\n2,60,7\n1,50,6\n"), "id"))
	wantRows(t, full, "id,age,x_left,x_right", "1,50,5,6", "2,60,NaN,7")
	wantEqual(t, "place", "b line 2", full.columns[0].Where(1))
}

// The counts are those of dplyr, on the files as haven reads them.
func TestJoinADSLToVisits(t *testing.T) {
	adsl := kit.Must(ReadFile(kit.Shared(t, "formats/cdisc-pilot/adsl.xpt")))
	visits := kit.Must(ReadFile(kit.Shared(t, "formats/cdisc-pilot/adqscibc.xpt")))

	joined := kit.Must(visits.LeftJoin(adsl, "STUDYID", "USUBJID"))
	kit.Contains(t, lastNote(joined), "730 matched; 0 rows", "18 rows")
	kit.Lacks(t, fmt.Sprint(joined.Names()), "_left")
	wantEqual(t, "rows", 748, kit.Must(visits.FullJoin(adsl, "STUDYID", "USUBJID")).Len())
}

func TestKeysThatAreWrittenInSeveralWays(t *testing.T) {
	zeros := kit.Must(New(Numbers("x", []float64{0, math.Copysign(0, -1), math.NaN(), -math.NaN()})))
	wantEqual(t, "zeros and missing values", 2, kit.Must(zeros.Distinct()).Len())

	f := named("f", "-id,sex,dose\n9007199254740993,F,10\n9007199254740992,f,<1\n5,M,9\n")
	wantEqual(t, "long ids", []string{"5", "9007199254740992", "9007199254740993"}, kit.Must(f.Sort("-id")).texts(0))
	kit.Contains(t, lastNote(kit.Must(f.GroupBy("sex").Summarise(N()))), `"F" and "f" were taken as one`)
	kit.Contains(t, lastNote(kit.Must(f.GroupBy().Summarise(Share("sex", "female")))), `No row has "female"`)

	byDose := kit.Must(f.Sort("dose"))
	wantEqual(t, "numbers among text", []string{"9", "10", "<1"}, byDose.texts(2))
	kit.Contains(t, lastNote(byDose), `"<1" (f line 3)`)
}

func TestVerbsOfNoRows(t *testing.T) {
	f := named("f", "id,k,v\n1,a,2\n")
	none := f.Head(0)

	wantRows(t, kit.Must(kit.Must(none.Sort("k")).Distinct()), "id,k,v")
	wantRows(t, kit.Must(none.GroupBy("k").Summarise(N(), Median("v"))), "k,n,v_median")
	wantRows(t, kit.Must(none.GroupBy().Summarise(N(), Apply("v", "max", slices.Max))), "n,v_max", "0,NaN")
	wantRows(t, kit.Must(none.PivotWider(nil, "k", "v")), "id")
	wantRows(t, kit.Must(none.PivotLonger("name", "x", "id", "v")), "k,name,x")
	wantRows(t, kit.Must(none.FullJoin(f, "id")), "id,k,v", "1,a,2")
	wantRows(t, kit.Must(f.LeftJoin(none, "id")), "id,k,v", "1,a,2")
}

func TestVerbsRefuse(t *testing.T) {
	f := named("f", "id,k,v,day\n1,a,2,01/02/2020\n1,a,3,03/02/2020\n2,,4,\n")
	summarise := func(s Statistic) error { return errorOf(f.GroupBy("id").Summarise(s)) }

	kit.Fails(t, errorOf(f.PivotWider([]string{"id"}, "k", "v")), `f line 2 and f line 3 both have id "1", k "a"`)
	kit.Fails(t, errorOf(f.PivotWider(nil, "k", "v")), "f line 4", `"k" is missing`)
	kit.Fails(t, errorOf(f.PivotWider([]string{"k"}, "K", "v")), "named twice")
	kit.Fails(t, errorOf(f.PivotLonger("name", "x", "v", "k")), `"v" holds numbers and column "k" holds text`)
	kit.Fails(t, errorOf(f.PivotLonger("k", "x", "v")), `duplicate column name "k"`)
	kit.Fails(t, errorOf(f.LeftJoin(f, "id", "k")), `f line 2 and f line 3 both have id "1", k "a"`)
	kit.Fails(t, errorOf(f.LeftJoin(named("g", "id\n7\n"), "id")), "share no value")
	kit.Fails(t, errorOf(f.LeftJoin(nil, "id")), "nil")
	kit.Fails(t, errorOf(f.LeftJoin(f)), "needs a key")
	kit.Fails(t, errorOf(f.Sort("day")), "ambiguous")
	kit.Fails(t, errorOf(f.Sort("-dya")), `no column "dya"`)
	kit.Fails(t, errorOf(named("g", "k\na\n#REF!\n").Distinct("k")), "g line 3")
	kit.Fails(t, summarise(Mean("k")), "f line 2", "not a number")
	kit.Fails(t, summarise(Quantile("v", 25)), "from 0 to 1")
	kit.Fails(t, summarise(Statistic{}), "empty")
	kit.Fails(t, summarise(ApplyFrame("x", func(*Frame) (float64, error) { return 0, errors.New("no fit") })),
		`group with id "1": no fit`)

	// Every row has a column of its own.
	kit.Fails(t, errorOf(longFrame(6000, 1).PivotWider([]string{"y"}, "id", "visit")), "6001 columns, past the limit")
}

func countIDs(group *Frame) (float64, error) {
	return float64(kit.Must(group.Distinct("id")).Len()), nil
}

// Work on a group must not pass over the texts of all the others, or its time would grow with the square of the rows.
func TestAGroupHasOnlyItsOwnTexts(t *testing.T) {
	f := kit.Must(longFrame(200, 2).FullJoin(named("g", "visit\n0\n99\n"), "visit")) // the last row has no id
	rows := []int{7, f.Len() - 1, 3, 7}

	part := f.part(rows)
	wantEqual(t, "ids", vec.Gather(f.texts(0), rows), part.texts(0))
	wantEqual(t, "texts", 2, len(part.columns[0].Texts))
}

// longFrame has a row for each visit of each patient, in random order.
func longFrame(patients, visits int) *Frame {
	random, n := rand.New(rand.NewPCG(24, 2)), patients*visits
	ids, weeks, y := make([]string, n), make([]float64, n), make([]float64, n)
	for i, k := range random.Perm(n) {
		ids[i], weeks[i], y[i] = "P"+strconv.Itoa(k/visits), float64(k%visits), random.NormFloat64()
	}
	return kit.Must(New(Texts("id", ids), Numbers("visit", weeks), Numbers("y", y)))
}

// cpuMilliseconds is the process's user and system time, or 0 outside Linux, which counts it in hundredths of a second.
func cpuMilliseconds() float64 {
	stat, err := os.ReadFile("/proc/self/stat")
	if err != nil {
		return 0
	}
	fields := strings.Fields(string(stat))
	return 10 * float64(kit.Must(strconv.Atoi(fields[13]))+kit.Must(strconv.Atoi(fields[14])))
}

func BenchmarkVerbs(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		// One has a patient for every five rows, and the other a visit for every 250.
		long, dense := longFrame(rows/5, 5), longFrame(250, rows/250)
		patients, wide := kit.Must(long.GroupBy("id").Summarise(N())), kit.Must(dense.PivotWider(nil, "visit", "y"))

		run := func(name string, verb func() (*Frame, error)) {
			b.Run(fmt.Sprintf("%s/%d", name, rows), func(b *testing.B) {
				before := cpuMilliseconds()
				for b.Loop() {
					kit.Must(verb())
				}
				b.ReportMetric((cpuMilliseconds()-before)/float64(b.N), "cpu-ms/op")
			})
		}
		run("sort", func() (*Frame, error) { return long.Sort("id", "-y") })
		run("distinct", func() (*Frame, error) { return long.Distinct("id", "visit") })
		run("few groups", func() (*Frame, error) { return long.GroupBy("visit").Summarise(Mean("y"), Median("y")) })
		run("many groups", func() (*Frame, error) { return long.GroupBy("id").Summarise(Mean("y"), Median("y")) })
		run("own function", func() (*Frame, error) {
			return long.GroupBy("id").Summarise(ApplyFrame("ids", countIDs))
		})
		run("join", func() (*Frame, error) { return long.LeftJoin(patients, "id") })
		run("join many columns", func() (*Frame, error) { return wide.LeftJoin(wide, "id") })
		run("wider", func() (*Frame, error) { return long.PivotWider(nil, "visit", "y") })
		run("wider many columns", func() (*Frame, error) { return dense.PivotWider(nil, "visit", "y") })
		run("longer many columns", func() (*Frame, error) { return wide.PivotLonger("k", "y", wide.Names()[1:]...) })
	}
}
