package ecx_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

func symptomStudy(at string) *ecx.Study {
	columns := datasets.SyntheticVisitsColumns()
	columns.Visits.At = at
	return kit.Must(ecx.NewStudy(kit.Must(datasets.SyntheticVisits()), columns))
}

// A visitTrial is synthetic, with a column for each visit. Its rows are the treated, the controls and the external.
type visitTrial struct {
	z, a, x []float64
	y       [][]float64
}

// newVisitTrial loses patients with high outcomes, and has some gaps.
func newVisitTrial(n ecx.Sizes, visits int) *visitTrial {
	rng, v := rand.New(rand.NewPCG(27, 1)), &visitTrial{y: make([][]float64, visits)}
	for i := range n.Total() {
		z, a, x := vec.Indicator(i < n.Treated+n.Control), vec.Indicator(i < n.Treated), rng.NormFloat64()
		v.z, v.a, v.x = append(v.z, z), append(v.a, a), append(v.x, x)

		y, left := 0.0, false
		for j := range v.y {
			left = left || rng.Float64() < glm.Expit(-2.5+0.4*y)
			y = 0.6*y + 0.5*x + 0.2*z - 0.3*a + rng.NormFloat64()
			if v.y[j] = append(v.y[j], y); left || rng.Float64() < 0.04 {
				v.y[j][i] = math.NaN()
			}
		}
	}
	return v
}

// change applies a function to every outcome, seen or not.
func (v *visitTrial) change(f func(visit, i int, y float64) float64) *visitTrial {
	for j := range v.y {
		for i, y := range v.y[j] {
			v.y[j][i] = f(j, i, y)
		}
	}
	return v
}

func (v *visitTrial) frame() (*frame.Frame, ecx.Columns) {
	columns := ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Covariates: []string{"x"}}
	all := []*frame.Column{frame.Numbers("z", v.z), frame.Numbers("a", v.a), frame.Numbers("x", v.x)}
	for j, y := range v.y {
		name := fmt.Sprint("y", j+1)
		all, columns.Visits.Outcomes = append(all, frame.Numbers(name, y)), append(columns.Visits.Outcomes, name)
	}
	return kit.Must(frame.New(all...)), columns
}

func (v *visitTrial) study() *ecx.Study { return kit.Must(ecx.NewStudy(v.frame())) }

var visitSizes = ecx.Sizes{Treated: 120, Control: 80, External: 150}

// asEvent keeps a missed visit missing.
func asEvent(_, _ int, y float64) float64 { return vec.Indicator(y > 0) + 0*y }

func TestVisitsMatchTheReference(t *testing.T) {
	data := kit.Must(frame.ReadFile(kit.Shared(t, "data/visits/ctn_visits.csv")))
	data = kit.Must(data.Filter(func(r frame.Row) bool { return r.Text("project") == "51" || r.Text("arm") == "0" }))
	study := kit.Must(ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("project", "51"), Arm: ecx.Level("arm", "1"), ID: "who", Outcome: "neg_share",
		Covariates: []string{"age", "is_male", "injects"}, Visits: ecx.Visits{Column: "week", At: "12"},
	}))

	// These are the validation data's, from an independent prototype.
	for _, c := range []struct {
		bias         ecx.Bias
		estimate, se float64
	}{{ecx.ConstantBias(), -0.01391357802, 0.04373199102}, {ecx.ZeroBias(), 0.1513934033, 0.03831182722}} {
		r := kit.Must(study.Estimate(ecx.Options{Bias: c.bias, SE: ecx.Sandwich}))
		kit.Near(t, r.Label, r.Estimate, c.estimate, 1e-9)
		kit.Near(t, r.Label+": SE", r.SE, c.se, 1e-9)
	}
}

func TestOverVisitsMatchesR(t *testing.T) {
	fromR := func(name string) []float64 { return kit.FromR(t, "visits.csv", name) }
	study := symptomStudy("")
	e := kit.Must(study.OverVisits(t.Context(), ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich}))

	for k, want := range fromR("estimate") {
		p := e.Effect[k]
		kit.Near(t, p.Visit, p.Estimate, want, 1e-7)
		kit.Near(t, p.Visit+": SE", p.SE, fromR("se")[k], 1e-7)
		kit.Near(t, p.Visit+": band", (p.BandUpper-p.BandLower)/2/p.SE, fromR("critical")[0], 2e-3)
	}
	average := fromR("average")
	kit.Near(t, "average", e.Average.Estimate, average[0], 1e-7)
	kit.Near(t, "its upper limit", e.Average.Upper, average[0]+1.959963985*average[1], 1e-6)
	kit.Near(t, "theta", kit.Must(study.Estimate(ecx.Options{})).BMean, fromR("theta")[0], 1e-7)

	// The average's test is of the options' hypothesis: at its own upper limit, 2.5% one-sided.
	margin := ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich, Null: e.Average.Upper}
	for side, want := range map[ecx.Alternative]float64{ecx.Less: 0.025, ecx.Greater: 0.975, ecx.TwoSided: 0.05} {
		margin.Alternative = side
		kit.Near(t, string(side), kit.Must(study.OverVisits(t.Context(), margin)).Average.P, want, 1e-8)
	}
}

func TestEachVisitIsTheOrdinaryEstimate(t *testing.T) {
	study := symptomStudy("")
	for _, o := range []ecx.Options{
		{}, {Bias: ecx.ZeroBias()}, {Bias: ecx.FreeBias(), Estimand: ecx.ATO}, {Comparator: ecx.ANCOVA},
		{Bias: ecx.BoundedBias(1)}, {Bias: ecx.PriorBias(ecx.Prior{Scale: 1})}, {Dropout: ecx.CopyIncrements},
	} {
		e := kit.Must(study.OverVisits(t.Context(), o))
		kit.Near(t, "the visits", float64(len(e.Effect)+len(e.B)), 8, 0)

		var lower float64
		for k, p := range e.Effect {
			alone := symptomStudy(p.Visit)
			if want := kit.Must(alone.Estimate(o)).Interval; p.Interval != want {
				t.Errorf("%s at %s: got %v, want %v", e.Estimator, p.Visit, p.Interval, want)
			}
			if o.Dropout == "" {
				b := kit.Must(alone.Diagnose(t.Context(), ecx.Options{})).WeightedB
				kit.Near(t, "b", e.B[k].Upper, b.Upper, 1e-10)
			}
			for _, q := range []ecx.VisitPoint{p, e.B[k]} {
				kit.Between(t, "a band over its interval", (q.BandUpper-q.BandLower)/(q.Upper-q.Lower), 1.05, 1.4)
			}
			lower += p.Lower / 4
		}

		text := string(kit.Must(json.Marshal(e)))
		if name := e.Estimator; name == "aug-bounded" || name == "aug-prior" {
			kit.Near(t, name+": the average's limit", e.Average.Lower, lower, 1e-12)
			kit.Contains(t, text, `"simultaneous":"bonferroni"`, `"p":null`)
		} else {
			kit.Contains(t, text, `"simultaneous":"max-t"`, `"band_upper":`)
		}
	}
}

func TestAtNamesItsVisit(t *testing.T) {
	study := newVisitTrial(visitSizes, 3).study()
	first := kit.Must(study.At("Y1"))
	s := first.Summary()
	kit.Near(t, "the names", vec.Indicator(s.Outcome+s.Names.Outcome+s.Attendance.At == "y1y1y1"), 1, 0)
	kit.Contains(t, study.Summary().Attendance.At, "y3")

	_, err := study.At("y4")
	kit.Fails(t, err, `no visit "y4"`, "y1")
	_, err = kit.Must(ecx.NewStudy(synthetic(100, 1, false))).OverVisits(t.Context(), ecx.Options{})
	kit.Fails(t, err, "several visits", "--visit")
}

func TestVisitsWithoutDropoutAreThePlainAnalysis(t *testing.T) {
	data, columns := newVisitTrial(visitSizes, 3).change(func(visit, i int, y float64) float64 {
		if visit == 2 && math.IsNaN(y) {
			return math.Sin(float64(i))
		}
		return y
	}).frame()
	got := kit.Must(kit.Must(ecx.NewStudy(data, columns)).Estimate(ecx.Options{}))

	columns.Visits, columns.Outcome = ecx.Visits{}, "y3"
	want := kit.Must(kit.Must(ecx.NewStudy(data, columns)).Estimate(ecx.Options{}))
	kit.Near(t, "lower", got.Lower, want.Lower, 1e-12)
	kit.Near(t, "upper", got.Upper, want.Upper, 1e-12)
}

func TestVisitsDependOnNeitherOrderNorUnits(t *testing.T) {
	o := ecx.Options{SE: ecx.Bootstrap, Replicates: 100, Seed: 4, RandomizationTest: 50}
	v := newVisitTrial(visitSizes, 4)
	want := kit.Must(v.study().Estimate(o))

	for _, column := range append([][]float64{v.z, v.a, v.x}, v.y...) {
		slices.Reverse(column)
	}
	got := kit.Must(v.change(func(_, _ int, y float64) float64 { return 1e6 + 10*y }).study().Estimate(o))
	kit.Near(t, "lower", got.Lower/10, want.Lower, 1e-6)
	kit.Near(t, "the randomization test", got.Randomization.P, want.Randomization.P, 0)

	// The bootstrap refits the completion, and should agree with the formula.
	kit.Between(t, "SEs", want.SE/kit.Must(v.study().Estimate(ecx.Options{})).SE*10, 0.8, 1.2)
}

func TestAVisitThatAllButOneOfAGroupMissed(t *testing.T) {
	for name, rows := range map[string][2]int{"trial controls": {120, 200}, "external controls": {200, 350}} {
		study := newVisitTrial(visitSizes, 3).change(func(visit, i int, y float64) float64 {
			switch {
			case visit != 1 || i < rows[0] || i >= rows[1]:
				return y
			case i == rows[0]:
				return 0
			}
			return math.NaN()
		}).study()

		e := kit.Must(study.OverVisits(t.Context(), ecx.Options{}))
		if len(e.Effect) != 2 || len(e.B) != 2 || e.Average != nil {
			t.Fatalf("%s: got %+v, want two visits and no average", name, e)
		}
		kit.Contains(t, strings.Join(e.Warnings, " "), "no average", `"y2"`, "observed for 1 of the", name)

		// The true effect at the third visit is -0.3 (1 + 0.6 + 0.36).
		kit.Near(t, name, e.Effect[1].Estimate, -0.588, 2.5*e.Effect[1].SE)
		kit.Between(t, name+": SE", e.Effect[1].SE, 0.15, 0.3)
	}
}

func TestAnArmWithNoEventsAtAVisit(t *testing.T) {
	v := newVisitTrial(visitSizes, 3).change(asEvent)
	v.change(func(visit, i int, y float64) float64 { return y * vec.Indicator(visit != 1 || i >= 120) })
	study := v.study()

	e := kit.Must(study.OverVisits(t.Context(), ecx.Options{Comparator: ecx.MD}))
	r := e.Results[1]
	kit.Near(t, "the treated risk", r.TreatedMean, 0, 0)
	kit.Between(t, "the band", e.Effect[1].BandLower, -1, r.Lower)
	kit.Contains(t, strings.Join(e.Warnings, " "), `At the visit "y2": All the treated have the same outcome`)

	ratios := kit.Must(study.OverVisits(t.Context(), ecx.Options{Scale: ecx.RiskRatio}))
	kit.Contains(t, strings.Join(ratios.Warnings, " "), "no average", `"y2"`)
}

// The allowance for unseen events belongs to one visit, so the same values at two visits are not one outcome.
func TestJoinTellsVisitsApart(t *testing.T) {
	v := newVisitTrial(ecx.Sizes{Treated: 30, Control: 30, External: 30}, 2).change(func(_, i int, _ float64) float64 {
		return vec.Indicator(i%10 == 0)
	})
	columns := ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), ID: "id", Outcome: "y"}
	columns.Visits.Column = "visit"

	var id, visit []float64
	for i := range 2 * len(v.z) {
		id, visit = append(id, float64(i%len(v.z))), append(visit, float64(i/len(v.z)))
	}
	study := kit.Must(ecx.NewStudy(kit.Must(frame.New(
		frame.Numbers("id", id), frame.Numbers("visit", visit), frame.Numbers("y", slices.Concat(v.y...)),
		frame.Numbers("z", slices.Repeat(v.z, 2)), frame.Numbers("a", slices.Repeat(v.a, 2)),
	)), columns))

	results := kit.Must(study.OverVisits(t.Context(), ecx.Options{Comparator: ecx.MD})).Results
	kit.Between(t, "two visits", kit.Must(ecx.Join(results...)).Correlation[0][1], 0.8, 0.95)
	kit.Near(t, "one visit", kit.Must(ecx.Join(results[0], results[0])).Correlation[0][1], 1, 1e-12)
}

func TestThinCompletionsAreWarnedOf(t *testing.T) {
	warningsOf := func(s *ecx.Study) string { return strings.Join(s.Summary().Warnings, " ") }
	kit.Lacks(t, warningsOf(newVisitTrial(visitSizes, 4).study()), "visit")

	small := newVisitTrial(ecx.Sizes{Treated: 20, Control: 5, External: 100}, 5).study()
	kit.Contains(t, warningsOf(small), `Too few of the trial's patients were seen at the visit "y5"`)
	kit.Lacks(t, warningsOf(kit.Must(small.At("y1"))), "Too few")

	// All with a high first outcome leave, but for one.
	v := newVisitTrial(visitSizes, 2)
	v.y[0][0], v.y[1][0] = 4, 4
	steep := v.change(func(visit, i int, y float64) float64 {
		if visit == 1 && i > 0 && v.y[0][i] > 0.5 {
			return math.NaN()
		}
		return y
	}).study()
	kit.Contains(t, warningsOf(steep), `staying until the visit "y2"`, "large weights")

	// That patient's weight is at most √200 log 200 / 5 = 15, among 120 treated.
	treatedMean := func(s *ecx.Study) float64 {
		return kit.Must(s.Estimate(ecx.Options{Comparator: ecx.MD})).TreatedMean
	}
	v.y[1][0]++
	kit.Between(t, "its weight", 120*(treatedMean(v.study())-treatedMean(steep)), 1, 15)
}
