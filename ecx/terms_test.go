package ecx_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
)

// withOnly replaces the covariates.
func (c referenceCase) withOnly(covariates ...string) referenceCase {
	c.columns.Covariates = covariates
	return c
}

// precomputed has a column for each of log(bili), age^2, age:bili and age:sex.
func precomputed() referenceCase {
	return albumin().
		derive("lbili", func(r frame.Row) float64 { return math.Log(r.Float("bili")) }).
		derive("age2", func(r frame.Row) float64 { return r.Float("age") * r.Float("age") }).
		derive("product", func(r frame.Row) float64 { return r.Float("age") * r.Float("bili") }).
		derive("men", func(r frame.Row) float64 {
			return r.Float("age") * vec.Indicator(r.Is("sex", "m"))
		})
}

func wantSameEstimate(t *testing.T, what string, got, want *ecx.Result) {
	t.Helper()
	kit.Near(t, what, got.Estimate, want.Estimate, 1e-8)
	kit.Near(t, what+"'s SE", got.SE, want.SE, 1e-8)
}

func designNames(c referenceCase) string {
	names, _ := c.study().DesignMatrix()
	return strings.Join(names, ", ")
}

// The expected values are those of model.matrix and lm, which testdata/terms.R wrote.
func TestTermsAgainstR(t *testing.T) {
	for _, record := range kit.Records(t, "testdata/terms.csv") {
		formula := record["name"]
		want, c := kit.FromR(t, "terms.csv", formula), albumin().withOnly(strings.Split(formula, " + ")...)
		if strings.Contains(formula, "edema") {
			c.columns.Categorical = []string{"edema"}
		}

		names, _ := c.study().DesignMatrix()
		kit.Near(t, "the rank of "+formula, float64(1+len(names)), want[0], 0)
		kit.Near(t, formula, c.estimate(ecx.Options{Comparator: "ancova"}).Estimate, want[1], 1e-9)
	}
}

func TestTermsInEveryModel(t *testing.T) {
	columns := precomputed().withOnly("age", "lbili", "age2", "product", "men")
	terms := albumin().withOnly("age", "log(bili)", "age^2", "age:bili", "age:sex")

	// An option may spell a covariate otherwise than the study does. An interaction brings its margin.
	for _, pick := range []struct{ terms, columns []string }{
		{[]string{"LOG( Bili )", "I(age^2)"}, []string{"lbili", "age2"}},
		{[]string{"bili:age"}, []string{"product"}},
		{[]string{"sex:age"}, []string{"age", "men"}},
		{[]string{"age"}, []string{"age"}},
	} {
		for name, options := range map[string]func(names []string) ecx.Options{
			"outcome": func(n []string) ecx.Options { return ecx.Options{OutcomeModel: ecx.Model{Covariates: n}} },
			"source":  func(n []string) ecx.Options { return ecx.Options{SourceModel: ecx.Model{Covariates: n}} },
			"arm":     func(n []string) ecx.Options { return ecx.Options{ArmModel: ecx.Model{Covariates: n}} },
			"b(X)":    func(n []string) ecx.Options { return ecx.Options{Bias: ecx.LinearBias(n...)} },
		} {
			wantSameEstimate(t, fmt.Sprint(name, pick.terms),
				terms.estimate(options(pick.terms)), columns.estimate(options(pick.columns)))
		}
	}

	kit.Fails(t, terms.refusal(ecx.Options{Bias: ecx.LinearBias("bili")}), `"bili" is not one of`, "log(bili)")
}

func TestTermsInTheCensoringModel(t *testing.T) {
	estimate := func(covariate string) *ecx.Result {
		c := referenceCase{kit.Must(datasets.GBSG()), datasets.GBSGColumns()}.
			derive("lage", func(r frame.Row) float64 { return math.Log(r.Float("age")) }).withOnly("nodes", covariate)
		c.columns.TimeToEvent.CensoringModel, c.columns.TimeToEvent.Covariates = ecx.CoxCensoring, []string{covariate}
		return c.estimate(ecx.Options{})
	}
	wantSameEstimate(t, "the risk difference", estimate("log(age)"), estimate("lage"))
}

func TestATermCannotHideACopyOfFollowUp(t *testing.T) {
	c := referenceCase{kit.Must(datasets.GBSG()), datasets.GBSGColumns()}.
		derive("died", func(r frame.Row) float64 { return r.Float("status") }).
		derive("years", func(r frame.Row) float64 { return r.Float("rfstime") / 365 })

	kit.Fails(t, c.withOnly("age:died").refusal(ecx.Options{}), `"died" is a copy of the outcome`)
	kit.Fails(t, c.withOnly("log(years)").refusal(ecx.Options{}), `"years" is a copy of the time`)
	kit.Fails(t, c.withOnly("age:status").refusal(ecx.Options{}), "says how follow-up ended")
}

// The column's name does not say that it holds sites, but no two sources share a value.
func TestSitesUnderAnotherName(t *testing.T) {
	row := counter()
	c := albumin().derive("randomized", func(r frame.Row) float64 {
		return r.Float("randomized") + (1-r.Float("randomized"))*float64(2+row()%3)
	}).deriveText("ward", func(r frame.Row) string { return "w" + r.Text("randomized") })

	err := c.withOnly("ward").refusal(ecx.Options{})
	kit.Fails(t, err, "different sites or studies, make it a covariate of the trial alone",
		`only the external data have "w2", "w3", "w4"`)
}

func TestTermsWithMissingValues(t *testing.T) {
	row := counter()
	gaps := albumin().derive("bili", func(r frame.Row) float64 {
		if row()%10 == 0 {
			return math.NaN()
		}
		return r.Float("bili")
	}).derive("lbili", func(r frame.Row) float64 { return math.Log(r.Float("bili")) }).
		derive("product", func(r frame.Row) float64 { return r.Float("age") * r.Float("bili") })

	for _, policy := range []ecx.MissingPolicy{ecx.DropMissing, ecx.IndicateMissing} {
		gaps.columns.Missing = policy
		terms, columns := gaps.withOnly("log(bili)", "age:bili"), gaps.withOnly("lbili", "product")
		wantSameEstimate(t, string(policy), terms.estimate(ecx.Options{}), columns.estimate(ecx.Options{}))
	}

	// Covariates of one column share its indicator, and each brings it to a model.
	both := gaps.withOnly("bili", "log(bili)")
	kit.Contains(t, designNames(both)+".", "bili, bili (missing), log(bili).")
	kit.Lacks(t, joined(both.study().Summary().Warnings), "collinear")
	ancova := ecx.Options{Comparator: "ancova", OutcomeModel: ecx.Model{Covariates: []string{"log(bili)"}}}
	wantSameEstimate(t, "one of two", both.estimate(ancova),
		gaps.withOnly("lbili").estimate(ecx.Options{Comparator: "ancova"}))

	curve := kit.Must(both.study().BiasCurve(t.Context(), ecx.Options{}, "log(bili)"))
	if curve.Covariate != "log(bili)" || curve.Points[0].X >= 0 {
		t.Errorf("the curve is along %s from %v", curve.Covariate, curve.Points[0].X)
	}

	gaps.columns.Missing = ecx.RefuseMissing
	kit.Fails(t, gaps.withOnly("log(bili)").refusal(ecx.Options{}), `column "bili" is missing`)
}

func TestBiasCurveAlongATerm(t *testing.T) {
	study := albumin().withOnly("age", "log(bili)", "age:sex").study()
	got := kit.Must(study.BiasCurve(t.Context(), ecx.Options{}, "log(bili)"))
	columns := precomputed().withOnly("age", "lbili", "men").study()
	want := kit.Must(columns.BiasCurve(t.Context(), ecx.Options{}, "lbili"))
	for k, point := range want.Points {
		kit.Near(t, "x", got.Points[k].X, point.X, 1e-9)
		kit.Near(t, "b", got.Points[k].Estimate, point.Estimate, 1e-9)
	}

	_, err := study.BiasCurve(t.Context(), ecx.Options{}, "age:sex")
	kit.Fails(t, err, `"age:sex" is an interaction with a category`)
}

func TestAColumnComesBeforeATerm(t *testing.T) {
	for _, name := range []string{"age:bili", "age^2", "log(age)", "age*bili", "sqrt(age)"} {
		c := albumin().derive(name, func(r frame.Row) float64 { return r.Float("edema") })
		options := ecx.Options{Bias: ecx.LinearBias(name)}
		wantSameEstimate(t, name, c.withOnly("bili", name).estimate(options),
			c.withOnly("bili", "edema").estimate(ecx.Options{Bias: ecx.LinearBias("edema")}))
	}

	// Such a name may be part of a term, too.
	c := precomputed().derive("bili: mg", func(r frame.Row) float64 { return r.Float("bili") })
	wantSameEstimate(t, "a colon in a factor", c.withOnly("age:bili: mg", "log(bili: mg)").estimate(ecx.Options{}),
		c.withOnly("product", "lbili").estimate(ecx.Options{}))
}

func TestTermsRefused(t *testing.T) {
	row, treated := counter(), func(r frame.Row) float64 { return vec.Indicator(r.Is("arm", "1")) }
	c := albumin().
		derive("change", func(r frame.Row) float64 { return r.Float("bili") - 0.35 }).
		derive("copy", func(r frame.Row) float64 { return 10 * r.Float("albumin") }).
		derive("unlogged", func(r frame.Row) float64 { return math.Exp(r.Float("albumin")) }).
		derive("treated", func(r frame.Row) float64 { return 1 + treated(r) }).
		derive("period", func(frame.Row) float64 { return float64(row()%2*2 - 1) }).
		derive("sequence", func(r frame.Row) float64 { return r.Float("period") * (2*treated(r) - 1) }).
		deriveText("start", func(r frame.Row) string { return frame.Date(100 * math.Round(r.Float("age"))).String() })

	for covariate, want := range map[string][]string{
		"log(edema)":     {"line 3", `"log(edema)"`, `"edema" is 0`, "above 0"},
		"log(change)":    {"line 9", `"change" is -0.0`, "3 rows"},
		"change^0.5":     {"line 9", "not a finite number"},
		"edema^-1":       {"line 3", "not a finite number"},
		"age^400":        {"line 2", "not a finite number"},
		"log(sex)":       {`"sex" is a category`},
		"log(start)":     {`"start" holds dates`},
		"bili:start":     {`"start" holds dates`},
		"log(bilj)":      {`"log(bilj)"`, `no column "bilj"`},
		"age:":           {`covariate "age:"`},
		"age:age":        {"write age^2"},
		"age*bili":       {"the list a, b, a:b"},
		"I(age*bili)":    {"product of a and b is a:b"},
		"sqrt(age)":      {"age^0.5"},
		"log10(age)":     {`"log10" is not known`, "Frame.Derive"},
		"log(age+1)":     {"Frame.Derive"},
		"poly(age, 2)":   {"Frame.Derive"},
		"(age+bili)^2":   {"Frame.Derive"},
		"age^2^3":        {"a power of a power"},
		"factor(edema)":  {"Columns.Categorical"},
		"log(albumin)":   {"is the outcome"},
		"age:arm":        {"is the arm"},
		"age:randomized": {"is the source"},
		"copy^2":         {`"copy" is a copy of the outcome`},
		"age:copy":       {`"copy" is a copy of the outcome`},
		"log(unlogged)":  {`"log(unlogged)" is a copy of the outcome`},
		"age:treated":    {`"treated" determines the arm`},

		"period:sequence": {`"period:sequence" determines the arm`},
	} {
		t.Run(covariate, func(t *testing.T) { kit.Fails(t, c.withOnly(covariate).refusal(ecx.Options{}), want...) })
	}

	c.columns.Categorical = []string{"period", "sequence"}
	kit.Fails(t, c.withOnly("period:sequence").refusal(ecx.Options{}), `"period:sequence" determines the arm`)
}

func TestTermsAreLabelled(t *testing.T) {
	c := albumin().withOnly("sex", "log(bili)", "age^2", "sex:age", "age:bili")
	c.columns.Labels = map[string]string{"age": "Age", "sex": "Sex", "sex=m": "men", "bili:age": "Exposure"}
	c.columns.Units = map[string]string{"bili": "mg/dl", "AGE^2": "square years"}

	study := c.study()
	names, _ := study.DesignMatrix()
	for j, name := range names {
		names[j] = naming.Term(study.Summary(), name)
	}
	want := []string{"Sex: men", "log(bili)", "Age^2 (square years)", "Age", "Sex: men × Age", "Exposure"}
	if !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestJoinOfStudiesWithTerms(t *testing.T) {
	a, b := albumin().withOnly("log(bili)"), albumin().withOnly("age:bili")
	kit.Must(ecx.Join(a.estimate(ecx.Options{}), b.estimate(ecx.Options{})))

	others := b.derive("bili", func(r frame.Row) float64 { return r.Float("bili") + 1 })
	_, err := ecx.Join(a.estimate(ecx.Options{}), others.estimate(ecx.Options{}))
	kit.Fails(t, err, "bili")
}
