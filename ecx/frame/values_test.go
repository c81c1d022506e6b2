package frame

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

func labelled(labels store.Labels, codes ...float64) *Frame {
	c := Numbers("sex", codes)
	c.data.ValueLabels = labels
	return kit.Must(New(c))
}

func TestOptionsForOneColumn(t *testing.T) {
	o := ReadOptions{
		MissingIn: map[string][]string{"Resp": {"9"}, "nowhere": {"1"}},
		Blank:     map[string]string{"flag": "N", "resp": "0"},
	}
	f := readWith(o, "resp,base,flag\n9,9.0,Y\n1,NA,\n,7,NA\n")
	wantRows(t, f, "resp,base,flag", "NaN,9,Y", "1,NaN,N", "0,7,NaN")
	kit.Contains(t, f.Notes()[len(f.Notes())-1], `no column "nowhere"`)

	// In a typed file, a special missing value is not blank.
	o = ReadOptions{MissingIn: map[string][]string{"dose": {"1"}}, Blank: map[string]string{"dose": "5", "arm": "c"}}
	wantRows(t, readWith(o, sampleTransport(false)), "DOSE,ARM", "NaN,NA", "-118.625,café", "5,c", "NaN,b", "0,b")
}

func TestALabelMatchesItsCode(t *testing.T) {
	f := labelled(store.Labels{"1": "Male", "2": "Female"}, 1, 2, 2, 3)
	for value, want := range map[string]int{"female": 2, "2": 2, "Male": 1, "3": 1, "other": 0} {
		if got := kit.Must(f.Filter(func(r Row) bool { return r.Is("sex", value) })).Len(); got != want {
			t.Errorf("%s matches %d rows, want %d", value, got, want)
		}
	}

	// Here "2" is one code's label and another code.
	_, err := labelled(store.Labels{"1": "2", "2": "3"}, 1, 2).Filter(func(r Row) bool { return r.Is("sex", "2") })
	kit.Fails(t, err, `"2 (1)", "3 (2)"`)
}

func TestStackGoesByLabelsWhereCodesDisagree(t *testing.T) {
	trial := labelled(store.Labels{"1": "Male", "2": "Female"}, 1, 2)
	stack := func(external *Frame) *Frame { return kit.Must(kit.Must(Stack("from", trial, external)).Select("sex")) }

	wantRows(t, stack(labelled(store.Labels{"1": "male"}, 1)), "sex", "1", "2", "1")
	wantRows(t, stack(labelled(store.Labels{"1": "Female", "2": "Male"}, 1)), "sex", "Male", "Female", "Female")
	wantRows(t, stack(kit.Must(New(Texts("sex", []string{"Female"})))), "sex", "Male", "Female", "Female")
}

func TestStackAllNamesEachSource(t *testing.T) {
	one := kit.Must(New(Numbers("x", []float64{1})))
	wantRows(t, kit.Must(StackAll("from", one, one.Named("a.csv"), one, one.Named("a.csv"))),
		"from,x", "trial,1", "a.csv,1", "external 2,1", "external 3,1")

	_, err := StackAll("from", one)
	kit.Fails(t, err, "at least one")
}

// Stata's default type has single precision, in which 7.3 is a little more than 7.3 and 99.9 than 99.9.
func TestSinglePrecisionMatchesWhatWasTyped(t *testing.T) {
	c := Numbers("x", []float64{float64(float32(7.3)), float64(float32(99.9)), 7.300001, 16777216})
	f := kit.Must(New(c))
	kept := kit.Must(f.Filter(func(r Row) bool { return r.Is("x", "7.3", "16777217") }))
	wantRows(t, kept, "x", "7.300000190734863")

	kit.Must(0, ingest.Options{Missing: []string{"99.9"}}.ApplyToTyped(&c.data))
	wantRows(t, f, "x", "7.300000190734863", "NaN", "7.300001", "16777216")
}

func textsOf(c *store.Column) string {
	texts := make([]string, c.Len())
	for row := range texts {
		texts[row] = c.Text(row)
	}
	return strings.Join(texts, "|")
}

// The right result is that of the case's description: UTF-8, less the cut letter, with a note.
func TestTransportTextCutInsideALetter(t *testing.T) {
	for _, stated := range []string{"utf-8", ""} {
		f := kit.Must(ReadOptions{Encoding: stated}.ReadFile("../testdata/cases/utf8_cut.xpt"))
		wantEqual(t, "values", "Zürich|Zürich|Müllä|Müllä|Zürcä|Züriö|Züric", textsOf(f.columns[0]))
		wantEqual(t, "notes", 1, len(f.Notes()))
		kit.Contains(t, f.Notes()[0], "inside a letter", `column "A"`, "utf8_cut.xpt row 7", `"Züric"`)
	}
}
