package show_test

import (
	"encoding/csv"
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/frame/parquet"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// wantColumn checks the kind and the texts of a column of an item's frame. A missing value is "".
func wantColumn(t *testing.T, item any, name string, kind frame.Kind, want ...string) {
	t.Helper()
	c := kit.Must(kit.Must(show.Frame(item)).Column(name))

	got := make([]string, c.Len())
	for i := range got {
		got[i] = c.Text(i)
	}
	same(t, "column "+name, got, want)
	same(t, "the kind of column "+name, c.Kind(), kind)
}

func TestFramesHaveTheNamesAndNumbersOfCSV(t *testing.T) {
	i := interval(1.0/3, 0.1, -1e-9, 0.6, 1e-30)
	r := result("aug-const", i)
	r.BMean, r.BMeanSE = 0.25, 0.125
	comparison := &ecx.Comparison{Results: []*ecx.Result{r, r}}
	simulation := &sim.Simulation{Analyses: []sim.Performance{{Label: "md", Bias: measured(1.0/3, 0.01)}}}

	for _, item := range []any{
		r, comparison, comparison.Results,
		&ecx.Cross{Directions: [2]ecx.Direction{
			{Trial: "A", Comparison: comparison}, {Trial: "B", Comparison: comparison},
		}},
		&ecx.Curves{Difference: []ecx.CurvePoint{{Time: 2, Estimate: 1.0 / 3, SE: 0.1}}},
		&ecx.KaplanMeier{Treated: []ecx.KaplanMeierStep{{Time: 2, Risk: 1.0 / 3}}},
		&ecx.BiasCurve{Covariate: "age", Points: []ecx.BiasPoint{{X: 50, Interval: i}}},
		&ecx.Sensitivity{Points: []ecx.SensitivityPoint{{B: -0.1, Interval: i}}},
		[]ecx.Balance{{Term: "age", Before: 1.0 / 3}},
		[]ecx.Test{{Hypothesis: "b is 0", F: 1.0 / 3}},
		[]ecx.Gain{{Estimator: "aug-me", SE: 1.0 / 3}},
		simulation, []*sim.Simulation{simulation, simulation},
		&sim.PaperTable{Cells: []sim.PaperCell{{Estimator: "md", Estimand: ecx.ATT, Bias: 1.0 / 3}}},
		&sim.Design{Points: []sim.DesignPoint{{Label: "md", Power: measured(1.0/3, 0.01)}}},
		&sim.NullCheck{Points: []sim.NullPoint{{Label: "md", Bias: measured(1.0/3, 0.01)}}},
	} {
		want := kit.Must(csv.NewReader(strings.NewReader(written(show.CSV, item))).ReadAll())
		kit.Contains(t, strings.Join(want[1], " "), "0.3333333333333333")
		same(t, "the names", kit.Must(show.Frame(item)).Names(), want[0])

		for j, name := range want[0] {
			kind, texts := frame.Numeric, []string{}
			for _, row := range want[1:] {
				texts = append(texts, row[j])
				if _, err := strconv.ParseFloat(row[j], 64); err != nil && row[j] != "" {
					kind = frame.Text
				}
			}
			wantColumn(t, item, name, kind, texts...)
		}
	}
}

func TestWhatDoesNotApplyIsMissingInAFrame(t *testing.T) {
	i := interval(1, 0.1, 0.8, 1.2, 0.5)
	results := []*ecx.Result{result("md", i), result("aug-me", i), result("aug-const", i)}
	results[2].BMean, results[2].BMeanSE = 0.25, 0.125

	wantColumn(t, results, "b_mean", frame.Numeric, "", "0", "0.25")
	wantColumn(t, results, "b_mean_se", frame.Numeric, "", "", "0.125")
	wantColumn(t, results, "randomization_p", frame.Numeric, "", "", "")
	kit.Contains(t, written(show.CSV, results[0]), ",0.5,0,0,0.95,")

	simulation := &sim.Simulation{Analyses: []sim.Performance{{SEMethod: ecx.NoSE}, {Coverage: measured(0.9, 0.01)}}}
	wantColumn(t, simulation, "coverage", frame.Numeric, "", "0.9")
}

func TestFramesHaveWhatCSVLeavesOut(t *testing.T) {
	curve := &ecx.BiasCurve{Covariate: "b"}
	for x := range 7 {
		curve.Points = append(curve.Points, ecx.BiasPoint{X: float64(x), Interval: interval(float64(-x-1), 1, 0, 0, 0)})
	}
	wantColumn(t, curve, "b (covariate)", frame.Numeric, "0", "1", "2", "3", "4", "5", "6")
	wantColumn(t, curve, "b", frame.Numeric, "-1", "-2", "-3", "-4", "-5", "-6", "-7")

	r := result("aug-const", interval(1, 0.1, 0.8, 1.2, 0.5))
	r.Theta = []ecx.Coefficient{{Term: "intercept", Interval: interval(0.5, 0.1, 0.123456789, 0.9, 0.01)}}
	wantColumn(t, r, "estimate", frame.Numeric, "1")
	wantColumn(t, kit.Must(show.Tables(r))[1], "Lower", frame.Numeric, "0.123456789")

	gains := []ecx.Gain{{ExtraControls: 12.5}, {Unmatched: true}}
	wantColumn(t, gains, "Extra randomized controls", frame.Numeric, "12.5", "+Inf")
	wantColumn(t, &sim.Sizing{Needs: []sim.Need{{Reached: true}, {}}}, "reached", frame.Text, "true", "false")
}

func TestOwnTablesConvertToFrames(t *testing.T) {
	table := show.NewTable("Mine", "-text", "x", "seed", "code")
	table.Add("=1+1", show.Rounded(2.0/3, 1), uint64(math.MaxUint64), "1")
	table.Add("", nil, 1)

	wantColumn(t, table, "-text", frame.Text, "=1+1", "")
	wantColumn(t, table, "x", frame.Numeric, "0.6666666666666666", "")
	wantColumn(t, table, "seed", frame.Text, "18446744073709551615", "1")
	wantColumn(t, table, "code", frame.Text, "1", "")
}

func TestItemsWithoutAFrame(t *testing.T) {
	for want, item := range map[string]any{
		"string, which has no table": "words", "Summary, which has no table": ecx.Summary{},
		"Table, which has no table": []*show.Table{}, "nil *ecx.Result": (*ecx.Result)(nil),
		"a table of a complex128": 3i, `duplicate column name "x"`: show.NewTable("", "x", "x"),
	} {
		_, err := show.Frame(item)
		kit.Fails(t, err, want)
	}
}

// gotaLike has the two methods of gota's DataFrame that are used, and its Err field.
type gotaLike struct {
	names []string
	rows  []map[string]any
	Err   error
}

func (g gotaLike) Names() []string        { return g.names }
func (g gotaLike) Maps() []map[string]any { return g.rows }

func TestGotaFramesAreShownAsTheyAre(t *testing.T) {
	data := gotaLike{names: []string{"x", "n", "region", "dose", "ok"}, rows: []map[string]any{
		{"x": 1.0 / 3, "n": 7, "region": "NA", "dose": "1.50", "ok": true},
		{"x": nil, "n": 8, "region": "EU", "dose": "2", "ok": nil},
	}}

	for _, item := range []any{data, &data} {
		wantCells(t, only(t, item), "x | n | region | dose | ok", "0.33333 | 7 | NA | 1.50 | true", "| 8 | EU | 2 |")
		wantCSV(t, item, "x,n,region,dose,ok", "0.3333333333333333,7,NA,1.50,true", ",8,EU,2,")
		wantColumn(t, item, "n", frame.Numeric, "7", "8")
	}
	wantCSV(t, gotaLike{names: data.names}, "x,n,region,dose,ok")
}

func TestFailedGotaFramesGiveTheirCause(t *testing.T) {
	failed := gotaLike{Err: errors.New("no such column")}
	for _, item := range []any{failed, &failed} {
		_, err := show.Tables(item)
		kit.Fails(t, err, "the data frame has no columns", "no such column")
	}

	_, err := frame.From((*gotaLike)(nil))
	kit.Fails(t, err, "the data frame has no columns")
}

// The values are in parquet.mjs, which wrote the file.
func TestFramesShowLabelsAndKeepTimesAndIDs(t *testing.T) {
	data := kit.Must(parquet.ReadFile("../testdata/formats/types.parquet"))
	data = kit.Must(data.Head(3).Select("arm", "stamp_ms", "uint64"))

	wantCells(t, only(t, data), "arm | stamp_ms | uint64",
		"Active | 2019-06-30T12:34:56Z | 18446744073709551615", "| |",
		"Placebo | 1969-12-31T23:59:59Z | 9223372036854775808")
	kit.Contains(t, written(show.CSV, data), "\n1,2019-06-30T12:34:56Z,18446744073709551615\n")

	numbers := kit.Must(frame.New(
		frame.Numbers("id", []float64{1001.00012}), frame.Numbers("x", []float64{1.2345678e300})))
	wantCells(t, only(t, numbers), "id | x", "1001.00012 | 1.2346e+300")
}
