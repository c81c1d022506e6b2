package plan_test

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// The handling of files, rules and names is tested through the command, which only fills in a plan.

func pbc(change func(p *plan.Plan)) plan.Plan {
	p := plan.Plan{
		File: "../../datasets/pbc_2y.csv", Source: "randomized=1", Arm: "arm=1", Outcome: "death_2y",
		Covariates: []string{"age", "bili", "albumin"},
	}
	change(&p)
	return p
}

func analysis(t *testing.T, change func(p *plan.Plan)) *plan.Analysis {
	return kit.Must(plan.Run(t.Context(), pbc(change))).Analyses[0]
}

func codes(findings []ecx.Finding) (all []string) {
	for _, f := range findings {
		all = append(all, f.Code)
	}
	return all
}

func TestEveryFieldGoesToJSONAndBack(t *testing.T) {
	var full plan.Plan
	for _, field := range reflect.ValueOf(&full).Elem().Fields() {
		var given bool
		for _, value := range []string{`"text"`, `7`, `true`, `["007", "NO"]`, `[0, 0.1]`} {
			if field.SetZero(); json.Unmarshal([]byte(value), field.Addr().Interface()) == nil {
				given = true
				break
			}
		}
		if !given {
			t.Errorf("a field of type %s is not plain data", field.Type())
		}
	}
	full.Bound = new(0.0) // a bound of 0 is not the lack of one

	var back plan.Plan
	kit.Must(0, json.Unmarshal(kit.Must(json.Marshal(full)), &back))
	if diff := cmp.Diff(full, back); diff != "" {
		t.Error(diff)
	}
	if empty := string(kit.Must(json.Marshal(plan.Plan{}))); empty != "{}" {
		t.Errorf("an empty plan is %s", empty)
	}
}

// The expected values are the R reference's.
func TestRunGivesTheReference(t *testing.T) {
	for _, want := range kit.Records(t, "../testdata/augmented.csv") {
		if want["single_arm"] == "true" {
			continue
		}
		got := analysis(t, func(p *plan.Plan) {
			p.Estimator, p.KnownB, p.SE = []string{want["estimator"]}, new(want.Float("known_b")), ecx.Sandwich
			p.Fit, p.VarianceRatio = ecx.Fit(want["fit"]), want["variance_ratio"]
			p.Estimand, p.Scale = ecx.Estimand(want["estimand"]), ecx.Scale(want["scale"])
		}).Primary
		kit.Near(t, got.Label, got.Estimate, want.Float("estimate"), 1e-6)
		kit.Near(t, got.Label+"'s SE", got.SE, want.Float("se"), 1e-6)
	}
}

// By the file, 14 of 157 treated patients with a known outcome died, and 19 of 154 controls.
func TestWithoutASourceEveryRowIsInTheTrial(t *testing.T) {
	a := analysis(t, func(p *plan.Plan) { p.Source, p.Where = "", []string{"randomized=1"} })
	if a.N != (ecx.Sizes{Treated: 157, Control: 154}) || a.Results[0].Label != "md" {
		t.Fatalf("analysed %v by %s", a.N, a.Results[0].Label)
	}
	kit.Near(t, "md", a.Results[0].Estimate, 14.0/157-19.0/154, 1e-9)

	if got := codes(a.Findings); slices.Contains(got, "no-externals") || slices.Contains(got, "unnamed-source") {
		t.Errorf("a trial alone raises %v", got)
	}
	forgotten := analysis(t, func(p *plan.Plan) { p.Source = "" })
	kit.Contains(t, strings.Join(codes(forgotten.Findings), " "), "unnamed-source")
}

func TestAFrameStandsForTheFile(t *testing.T) {
	data := kit.Must(datasets.PBC())
	young := func(p *plan.Plan) { p.Where = []string{"age<60"} }
	p := pbc(young)

	_, err := plan.Runner{Data: data}.Run(t.Context(), p)
	kit.Fails(t, err, "either Plan.File or Runner.Data")

	p.File = ""
	got := kit.Must(plan.Runner{Data: data}.Run(t.Context(), p)).Analyses[0]
	kit.Near(t, "aug-const", got.Primary.Estimate, analysis(t, young).Primary.Estimate, 0)
	if data.Len() != 418 {
		t.Errorf("the caller's frame has %d rows left", data.Len())
	}
}

func TestErrorsAndFindingsNameFields(t *testing.T) {
	for want, change := range map[string]func(p *plan.Plan){
		"aug-known needs Plan.KnownB":            func(p *plan.Plan) { p.Estimator = []string{"aug-known"} },
		"Plan.VagueWeight needs Plan.Prior":      func(p *plan.Plan) { p.VagueWeight = 0.2 },
		`Plan.Where "--age" is not a rule`:       func(p *plan.Plan) { p.Where = []string{"--age"} },
		"either Plan.Arm COL=TREATED or Plan.Si": func(p *plan.Plan) { p.Arm = "" },
	} {
		_, err := plan.Run(t.Context(), pbc(change))
		if kit.Fails(t, err, want); !errors.Is(err, ecx.ErrOptions) {
			t.Errorf("%v is not a fault of the options", err)
		}
	}

	a := analysis(t, func(p *plan.Plan) { p.Replicates = 500 })
	unused := a.Findings[slices.Index(codes(a.Findings), "unused-option")]
	kit.Contains(t, unused.Text, "(Options.Replicates)")
	kit.Contains(t, strings.Join(a.Warnings, "\n"), "(Options.Replicates, --replicates)")
}

func TestToolsFollowThePrimaryResult(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	ratio := kit.Must(study.Estimate(ecx.Options{Label: "ratio", Scale: ecx.RiskRatio}))
	difference := kit.Must(study.Estimate(ecx.Options{Label: "difference"}))

	comparison := &ecx.Comparison{Results: []*ecx.Result{ratio, difference}}
	before := kit.Must(plan.ResultsOf(plan.Plan{Primary: "ratio"}, comparison))
	after := kit.Must(before.With(t.Context(), plan.Sensitivity, plan.TrialOnly)).Analyses[0]
	if after.Sensitivity.Scale != ecx.RiskRatio || after.TrialOnly.Scale != ecx.RiskRatio {
		t.Errorf("the tools are on the scales %s and %s", after.Sensitivity.Scale, after.TrialOnly.Scale)
	}
	if before.Analyses[0].Sensitivity != nil {
		t.Error("With changed the results that it copied")
	}
}

func TestAToolThatFailsIsAnErrorOnlyIfAskedFor(t *testing.T) {
	_, err := plan.Run(t.Context(), pbc(func(p *plan.Plan) { p.BiasCurve = "height" }))
	kit.Fails(t, err, "height")

	results := kit.Must(plan.Run(t.Context(), pbc(func(*plan.Plan) {})))
	results.Plan.BiasCurve = "height"
	results = kit.Must(results.With(t.Context(), plan.BiasCurve))
	kit.Fails(t, results.Failure(plan.BiasCurve), "height")
	kit.Contains(t, strings.Join(codes(results.Findings()), " "), "part-left-out")
}
