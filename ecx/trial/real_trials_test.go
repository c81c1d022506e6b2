package trial_test

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// wantAsInR compares each result and the levels of its subgroup with those of ecx/testdata/doses.R.
func wantAsInR(t *testing.T, results *trial.Results, count int) {
	t.Helper()
	if len(results.Analyses) != count {
		t.Fatalf("there are %d results, want %d", len(results.Analyses), count)
	}

	for _, a := range results.Analyses {
		want := kit.FromR(t, "doses.csv", a.Name)
		kit.Near(t, a.Name, a.Primary.Estimate, want[0], 1e-8)
		for k, level := range want[1:] {
			l := a.Subgroups[0].Levels[k]
			kit.Near(t, a.Name+", "+l.Level, l.Primary.Estimate, level, 1e-8)
		}
	}
}

func TestDosesAndSubgroupsOfACTG175(t *testing.T) {
	doses, gender := []string{"1", "2", "3"}, []string{"gender"}
	results := ran(t, trial.Plan{
		Common: plan.Plan{
			File: kit.Shared(t, "data/actg175.csv"), ID: "pidnum", Arm: "arms", Estimator: []string{"md"},
		},
		Analyses: []trial.Analysis{
			{Name: "plain", Doses: doses, Subgroups: gender, Plan: plan.Plan{Outcome: "cd420"}},
			{Name: "cd4", Doses: doses, Subgroups: gender, Plan: plan.Plan{
				Outcome: "cd420", Covariates: []string{"age", "cd40"}, Estimator: []string{"ancova"},
			}},
			{Name: "event", Doses: doses, Subgroups: []string{"age>=35"}, Plan: plan.Plan{
				Time: "days", Event: "cens", Horizon: 730,
			}},
		},
		Testing: &trial.Testing{Method: trial.MaxT, Family: []string{"plain", "event"}},
	})
	wantAsInR(t, results, 9)

	for _, dose := range doses {
		p := *results.Named("plain/" + dose).Subgroups[0].PInteraction
		kit.Near(t, "the interaction of dose "+dose, p, kit.FromR(t, "doses.csv", "interaction/"+dose)[0], 1e-3)
	}
	for k, want := range kit.FromR(t, "doses.csv", "correlation") {
		kit.Near(t, "the correlation of two doses", results.Testing.Correlation[0][k+1], want, 1e-6)
	}
}

func TestDosesAndSubgroupsOfTheCDISCPilot(t *testing.T) {
	file := func(name string) string { return kit.Shared(t, "formats/cdisc-pilot/"+name+".xpt") }
	doses, sex := []string{"Xanomeline Low Dose", "Xanomeline High Dose"}, []string{"SEX"}

	wantAsInR(t, ran(t, trial.Plan{
		Common: plan.Plan{File: file("adsl"), ID: "USUBJID", Arm: "TRT01P"},
		Analyses: []trial.Analysis{
			{Name: "cibic", Doses: doses, Subgroups: sex, Plan: plan.Plan{
				Join: []string{file("adqscibc")}, Where: []string{"AVISIT=Week 24", "ANL01FL=Y", "DTYPE="},
				Outcome: "AVAL", Covariates: []string{"AGE"}, Estimator: []string{"ancova"},
			}},
			{Name: "skin", Doses: doses, Subgroups: sex, Plan: plan.Plan{
				Join: []string{file("adtte")}, Where: []string{"PARAMCD=TTDE"},
				Time: "AVAL", Censored: "CNSR", Horizon: 30, Estimator: []string{"md"},
			}},
		},
		Testing: &trial.Testing{Method: trial.MaxT, Family: []string{"cibic", "skin"}},
	}), 4)
}
