package trial_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A subject is one of 360 synthetic patients. The first 240 are in the trial, in three arms by turns.
type subject struct {
	id         int
	study, arm string
	x, y       float64
}

func (s subject) inTrial() bool { return s.study == "trial" }

// subjectsFile has the subjects that edit leaves with a study, and under the header "g" what edit returns.
func subjectsFile(t *testing.T, edit func(*subject) string) string {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 4))
	csv := "id,study,arm,x,y,sex,g\n"
	for i := range 360 {
		s := subject{id: i, study: "registry", arm: "Placebo", x: random.NormFloat64()}
		if s.y = s.x + random.NormFloat64(); i < 240 {
			s.study, s.arm, s.y = "trial", []string{"Placebo", "Low", "High"}[i%3], s.y+0.3*float64(i%3)
		}
		if g := edit(&s); s.study != "" {
			csv += fmt.Sprintf("%d,%s,%q,%.3f,%.3f,%s,%q\n", i, s.study, s.arm, s.x, s.y, []string{"F", "M"}[i/3%2], g)
		}
	}
	return kit.Write(t, "subjects.csv", csv)
}

func asTheyAre(*subject) string { return "" }

// dosesPlan has one analysis, of both doses.
func dosesPlan(file string, subgroups ...string) trial.Plan {
	return trial.Plan{
		Common: plan.Plan{File: file, ID: "id", Source: "study=trial", Arm: "arm", Covariates: []string{"x", "sex"}},
		Analyses: []trial.Analysis{
			{Name: "y", Doses: []string{"Low", "High"}, Subgroups: subgroups, Plan: plan.Plan{Outcome: "y"}},
		},
	}
}

func ran(t *testing.T, p trial.Plan) *trial.Results {
	t.Helper()
	results, err := p.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func runFails(t *testing.T, p trial.Plan, parts ...string) {
	t.Helper()
	_, err := p.Run(t.Context())
	kit.Fails(t, err, parts...)
}

func wantSizes(t *testing.T, what string, got ecx.Sizes, treated, control, external int) {
	t.Helper()
	if want := (ecx.Sizes{Treated: treated, Control: control, External: external}); got != want {
		t.Errorf("%s has %+v, want %+v", what, got, want)
	}
}

func textsOf(findings []ecx.Finding) (text string) {
	for _, f := range findings {
		text += fmt.Sprintf("%s %s: %s\n", f.Severity, f.Code, f.Text)
	}
	return text
}

func TestDosesShareTheControlsAndAreNeverAmongThem(t *testing.T) {
	for name, c := range map[string]struct {
		external string
		edit     func(*trial.Plan)
	}{
		"externals with the control's label": {"Placebo", func(*trial.Plan) {}},
		"externals with no arm":              {"", func(*trial.Plan) {}},
		"an arm with a value":                {"Placebo", func(p *trial.Plan) { p.Common.Arm = "arm=High" }},
		"two stated controls, one with a comma": {"Usual, oral", func(p *trial.Plan) {
			p.Common.Control = "Placebo,Usual, oral"
		}},
		"the other dose in another analysis": {"Placebo", func(p *trial.Plan) {
			p.Analyses = append(p.Analyses, p.Analyses[0])
			p.Analyses[0].Doses, p.Analyses[1].Doses, p.Analyses[1].Name = []string{"Low"}, []string{"High"}, "z"
		}},
	} {
		p := dosesPlan(subjectsFile(t, func(s *subject) string {
			if !s.inTrial() {
				s.arm = c.external
			}
			return ""
		}))
		c.edit(&p)

		results := ran(t, p)
		for k, dose := range []string{"Low", "High"} {
			a := results.Analyses[k]
			wantSizes(t, name, a.N, 80, 80, 120)
			if a.Dose != dose || a.Data.Names.Treatment != dose || !strings.HasSuffix(a.Name, "/"+dose) {
				t.Errorf("%s: %s is of dose %q, called %q", name, a.Name, a.Dose, a.Data.Names.Treatment)
			}
		}
	}
}

func TestDosesMayHoldCommasSpacesAndSlashes(t *testing.T) {
	names := map[string]string{"Low": "1,5 mg/kg", "High": "3 mg/kg, daily", "Placebo": "Placebo, daily"}
	p := dosesPlan(subjectsFile(t, func(s *subject) string { s.arm = names[s.arm]; return "" }))
	p.Analyses[0].Doses, p.Common.TreatmentName = []string{names["Low"], names["High"]}, []string{"Drug"}
	p.Testing = &trial.Testing{Method: trial.Sequence, Family: []string{"y/3 mg/kg, daily", "y/1,5 mg/kg"}}

	got, plain := ran(t, p), ran(t, dosesPlan(subjectsFile(t, asTheyAre)))
	for k, a := range got.Analyses {
		kit.Near(t, a.Name, a.Primary.Estimate, plain.Analyses[k].Primary.Estimate, 0)
		kit.Near(t, "p of "+a.Name, got.Testing.Hypotheses[1-k].P, a.Primary.P, 0)
		kit.Contains(t, a.Data.Names.Treatment, "Drug "+a.Dose)
	}
}

func TestDosesRefuseToGuessTheControl(t *testing.T) {
	p := dosesPlan(subjectsFile(t, asTheyAre))
	p.Analyses[0].Doses = []string{"High"}
	runFails(t, p, "y/High", `holds "Low", "Placebo"`, "control")

	p.Analyses[0].Doses = []string{"Low", "High", "Placebo"}
	runFails(t, p, "no control")

	p.Analyses[0].Doses = []string{"Low", "Hihg"}
	runFails(t, p, `no value "Hihg"`)

	p.Analyses[0].Doses, p.Common.Control = []string{"Low", "High"}, "Placebo,low"
	runFails(t, p, `"Low"`, "control")
}

func TestEveryFailureIsNamedWithItsLine(t *testing.T) {
	p := dosesPlan(subjectsFile(t, asTheyAre))
	p.Common.Arm, p.Common.Control = "arm=Low", "Placebo"
	p.Analyses = nil
	for _, outcome := range []string{"first", "y", "third"} {
		p.Analyses = append(p.Analyses, trial.Analysis{Name: "of-" + outcome, Plan: plan.Plan{Outcome: outcome}})
	}
	p.Origin = trial.Origin{Path: p.Common.File + ".yaml", Lines: map[string]int{"analyses.0": 7, "analyses.2": 11}}

	_, err := p.Run(t.Context())
	kit.Fails(t, err, ".yaml:7: analysis of-first", `"first"`, ".yaml:11: analysis of-third")
	kit.Lacks(t, err.Error(), "of-y")
}

func TestARunIsTheSameOnAnyNumberOfCores(t *testing.T) {
	p := dosesPlan(subjectsFile(t, asTheyAre), "sex", "x>=0")
	p.Analyses = append(p.Analyses, p.Analyses[0])
	p.Analyses[1].Name, p.Analyses[1].SE, p.Analyses[1].Replicates = "resampled", ecx.Bootstrap, 100
	p.Analyses[1].Estimator, p.Analyses[1].Where = []string{"aug-const"}, []string{"x<2"}
	p.Testing = &trial.Testing{Method: trial.MaxT, Family: []string{"y"}}

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	onOne := kit.Must(json.Marshal(ran(t, p)))
	runtime.GOMAXPROCS(8)
	if !slices.Equal(kit.Must(json.Marshal(ran(t, p))), onOne) {
		t.Error("8 cores gave other results than 1")
	}
}

func TestARunHasOneProgressAndCanBeStopped(t *testing.T) {
	p := dosesPlan(subjectsFile(t, asTheyAre), "sex")

	var shares []float64
	record := func(done, total int) { shares = append(shares, float64(done)/float64(total)) }
	kit.Must(trial.Runner{Progress: record}.Run(t.Context(), p))
	if len(shares) != 2+4 || !slices.IsSorted(shares) || slices.Index(shares, 1) != len(shares)-1 {
		t.Errorf("the progress of two doses and their four levels was %v", shares)
	}

	for _, stopAt := range []int{1, 3} {
		ctx, stop := context.WithCancel(t.Context())
		_, err := trial.Runner{Progress: func(int, int) {
			if stopAt--; stopAt == 0 {
				stop()
			}
		}}.Run(ctx, p)
		if stop(); !errors.Is(err, context.Canceled) {
			t.Errorf("a stopped run gave %v", err)
		}
	}
}

func TestABoundOrAPriorIsRefusedOrWarnedOfByName(t *testing.T) {
	p := dosesPlan(subjectsFile(t, asTheyAre), "sex")
	p.Testing, p.Common.Bound = &trial.Testing{Method: trial.Holm, Family: []string{"y"}}, new(0.1)
	kit.Contains(t, textsOf(ran(t, p).Findings), "default-tested: y/Low is tested by aug-const", "not by aug-bounded")

	p.Common.Primary = "aug-bounded"
	results := ran(t, p)
	low, high := results.Analyses[0], results.Analyses[1]
	kit.Near(t, "Holm's first p", results.Testing.AdjustedP["y/High"], 2*high.Primary.P, 1e-15)
	kit.Contains(t, textsOf(results.Findings), "correlation is left out", "y/Low")
	kit.Contains(t, textsOf(low.Subgroups[0].Findings), "no-interaction-test: aug-bounded")
	if s := low.Subgroups[0]; s.PInteraction != nil || s.Levels[0].Primary.Bound == nil {
		t.Errorf("the levels should be bounded and untested: %+v", s)
	}

	p.Common.Bound, p.Common.Prior, p.Common.Primary = nil, "normal:0.1", "aug-prior"
	kit.Contains(t, textsOf(ran(t, p).Findings), "posterior-in-family", "y/Low")

	p.Testing.Method = trial.MaxT
	runFails(t, p, "max-t cannot take", "y")
}
