package frame

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func named(name, text string) *Frame {
	return kit.Must(ReadOptions{}.Read(strings.NewReader(text), name))
}

func wantRows(t *testing.T, f *Frame, rows ...string) {
	t.Helper()
	var got []string
	for _, record := range f.Records() {
		got = append(got, strings.Join(record, ","))
	}
	wantEqual(t, "rows", rows, got)
}

func wantEqual[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	diff := cmp.Diff(want, got)
	if diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestColumnLookUp(t *testing.T) {
	f := named("a", "Body Mass,x,X\n1,2,3\n")
	wantRows(t, kit.Must(f.Select("X", " body_mass")), "X,Body Mass", "3,1")

	_, err := f.Column("body mas")
	kit.Fails(t, err, `did you mean "Body Mass"`)
	_, err = f.Column("x ")
	kit.Fails(t, err, "spell it exactly")
	_, err = f.Rename("x", "X")
	kit.Fails(t, err, "duplicate column name")
	_, err = New(Numbers("a", []float64{1}), Texts("b", nil))
	kit.Fails(t, err, "same length")
}

func TestFilterAndDerive(t *testing.T) {
	f := named("a", "x,sex\n9,F\n,m\n7, M\n")
	kept := kit.Must(f.Filter(func(r Row) bool { return r.Float("x") < 8 && r.Is("sex", "m") }))
	wantRows(t, kept, "x,sex", "7,M")
	kit.Contains(t, kept.Notes()[0], "kept 1 of 3", "1 lacked a value")
	kit.Contains(t, kept.Columns()[0].Where(0), "a line 4")

	high := func(r Row) string { return map[bool]string{true: "high", false: "low"}[r.Float("x") > 8] }
	wantRows(t, kit.Must(f.DeriveText("sex", high)), "x,sex", "9,high", "NaN,NaN", "7,low")
	filled := kit.Must(f.Derive("y", func(r Row) float64 {
		if r.Missing("x") {
			return 0
		}
		return 2 * r.Float("x")
	}))
	wantRows(t, filled.Head(2), "x,sex,y", "9,F,18", "NaN,m,0")

	_, err := f.Filter(func(r Row) bool { return r.Float("xx") > 0 })
	kit.Fails(t, err, `no column "xx"`)
	_, err = f.Derive("y", func(r Row) float64 { return r.Float("sex") })
	kit.Fails(t, err, `a line 2: column "sex" holds "F"`)
}

func TestStackAndMismatches(t *testing.T) {
	trial := named("t", "arm,HbA1c,sex,smoker\n1,6.5,F,1\n0,7,M,0\n1,7.5,F,0\n0,7.9,M,0\n0,6.8,M,0\n")
	external := named("e", "SEX;smoker;hba1c\nfemale;yes;48,5\nm;no;60\n")
	f := kit.Must(Stack("source", trial.Head(1), external))
	wantRows(t, f, "source,arm,HbA1c,sex,smoker",
		"trial,1,6.5,F,1", "external,NaN,48.5,female,yes", "external,NaN,60,m,no")
	_, err := kit.Must(f.Column("smoker")).Floats()
	kit.Fails(t, err, `e line 2: column "smoker" holds "yes"`)

	kinds := map[string]string{}
	for _, m := range Mismatches(trial, external) {
		kinds[m.Column] = m.Kind
	}
	want := map[string]string{"arm": "absent", "HbA1c": "range", "sex": "levels", "smoker": "type"}
	wantEqual(t, "mismatches", want, kinds)

	found := Mismatches(trial, trial)
	if found != nil {
		t.Errorf("a frame mismatches itself: %v", found)
	}
}

func TestJoin(t *testing.T) {
	base := named("base", "id,age,site\n01,50,a\n02,60,b\n03,70,c\n")
	f := kit.Must(Join(base, named("out", "y,ID,age,site\n7,3,70,x\n5,1,50,a\n9,4,80,d\n"), "id"))
	wantRows(t, f, "id,age,site_left,site_right,y", "01,50,a,a,5", "02,60,b,NaN,NaN", "03,70,c,x,7")
	kit.Contains(t, f.Notes()[0], "2 matched", "1 row of base", "1 row of out")
	kit.Contains(t, kit.Must(f.Column("y")).Where(2), "out line 2")

	_, err := Join(base, named("out", "id,y\n1,5\n1,6\n"), "id")
	kit.Fails(t, err, `duplicate id "1"`, "out line 2 and out line 3")
	_, err = Join(base, named("out", "id,y\n,5\n"), "id")
	kit.Fails(t, err, "out line 2", "missing")
	_, err = Join(base, named("out", "id,y\nS1,5\n"), "id")
	kit.Fails(t, err, "share no value")
}

// gotaLike returns what gota's DataFrame does from Names and Maps.
type gotaLike struct {
	names []string
	rows  []map[string]any
}

func (g gotaLike) Names() []string        { return g.names }
func (g gotaLike) Maps() []map[string]any { return g.rows }

func TestGotaBridge(t *testing.T) {
	f := kit.Must(From(gotaLike{[]string{"\ufeffx", "n", "ok", "lab", "who"}, []map[string]any{
		{"\ufeffx": math.Pi, "n": 1<<62 + 1, "ok": true, "lab": " 2", "who": "a"},
		{"\ufeffx": 2.0, "n": nil, "ok": nil, "lab": "N/A", "who": ""},
		{"\ufeffx": 1e-300, "n": 3, "ok": false, "lab": "1,5", "who": "b"},
	}}))
	wantRows(t, f, "x,n,ok,lab,who",
		"3.141592653589793,4611686018427387905,true,2,a", "2.0,NaN,NaN,NaN,NaN", "1e-300,3,false,1.5,b")

	_, err := From(gotaLike{})
	kit.Fails(t, err, "no columns")
}
