package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// enterDosedTrial writes pbc.csv, in which the treated are given two synthetic doses by turns, and a plan of it.
func enterDosedTrial(t *testing.T, analyses string) {
	t.Helper()
	csv := "id,randomized,arm,time,death,age,sex,bili,albumin,stage\n"
	for k, r := range kit.Records(t, filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv")) {
		if r["arm"] = map[string]string{"1": []string{"Low", "High"}[k%2]}[r["arm"]]; r["arm"] == "" {
			r["arm"] = "Placebo"
		}
		csv += cells(r, "id,randomized,arm,time,death,age,sex,bili,albumin,stage") + "\n"
	}

	t.Chdir(filepath.Dir(kit.Write(t, "pbc.csv", csv)))
	const common = "ecx-plan: 1\ncommon:\n  file: pbc.csv\n  id: id\n  source: randomized=1\n  arm: arm\n" +
		"  covariates: [age, sex, bili]\nanalyses:\n"
	if err := os.WriteFile("trial.yaml", []byte(common+analyses), 0o600); err != nil {
		t.Fatal(err)
	}
}

// decoded keeps every digit of the numbers, as text.
func decoded(t *testing.T, o outcome) (document map[string]any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(o.stdout))
	decoder.UseNumber()
	if err := decoder.Decode(&document); err != nil || o.code != exitOK {
		t.Fatalf("exit %d, %v\n%s", o.code, err, o.stderr)
	}
	return document
}

func objectsUnder(document map[string]any, key string) (objects []map[string]any) {
	for _, item := range document[key].([]any) {
		objects = append(objects, item.(map[string]any))
	}
	return objects
}

func TestEachAnalysisOfAPlanIsThatOfAnalyze(t *testing.T) {
	kinds := []struct{ name, options string }{
		{"continuous", "outcome albumin,diagnostics true"},
		{"binary", "outcome death,scale ratio"},
		{"censored", "time time,event death,horizon 1500"},
		{"prior", "outcome death,prior normal:0.05,primary aug-prior"},
		{"bound", "outcome albumin,bound 0.1,primary aug-bounded"},
		{"bootstrap", "outcome albumin,estimator aug-const,se bootstrap,replicates 100,seed 7"},
	}
	var analyses string
	for _, kind := range kinds {
		analyses += "  - name: " + kind.name + "\n    doses: [Low, High]\n    subgroups: [age>=50]\n    " +
			strings.NewReplacer(" ", ": ", ",", "\n    ").Replace(kind.options) + "\n"
	}
	enterDosedTrial(t, analyses)

	results := objectsUnder(decoded(t, invoke(t, "", "plan run trial.yaml --format json")), "analyses")
	if len(results) != 2*len(kinds) {
		t.Fatalf("there are %d analyses", len(results))
	}

	for k, got := range results {
		line := fmt.Sprintf("analyze pbc.csv --id id --source randomized=1 --arm arm=%s --control Placebo "+
			"--covariates age,sex,bili --format json --%s", []string{"Low", "High"}[k%2],
			strings.NewReplacer(" ", "=", ",", " --").Replace(kinds[k/2].options))

		for key, want := range decoded(t, invoke(t, "", line)) {
			if diff := cmp.Diff(want, got[key]); diff != "" {
				t.Errorf("%s differs from analyze in %s:\n%s", got["name"], key, diff)
			}
		}

		for j, rule := range []string{"age<50", "age>=50"} {
			level := objectsUnder(objectsUnder(got, "subgroups")[0], "levels")[j]
			want := decoded(t, invoke(t, "", line, "--where", rule))
			diff := cmp.Diff([]any{want["n"], want["estimates"]}, []any{level["n"], level["estimates"]})
			if diff != "" {
				t.Errorf("%s differs from analyze where %s:\n%s", got["name"], rule, diff)
			}
		}
	}
}

func TestPlanRunPrintsThePrimaryResultFirstAndEachWarningOnce(t *testing.T) {
	enterDosedTrial(t, `  - {name: protein, outcome: albumin, doses: [Low, High], bound: 0.1}
  - {name: death, role: primary, outcome: death, scale: ratio, doses: [Low, High], subgroups: [stage, sex]}
testing:
  method: sequence
  family: [death/High, protein]
`)
	o := invoke(t, "", "plan run trial.yaml --figures figures --figure-format svg")

	rest := o.stdout
	for _, part := range []string{
		"no lock", "Primary result\ndeath/Low: Risk ratio of death, Low against Placebo", "Analyses", "aug-bounded",
		"Testing by a fixed sequence, two-sided at 5%", "not rejected", "not tested", "Subgroups of death/Low",
		"not analysed: fewer than 5", "(no value)", `leaves out "1"`, "Subgroups of death/High",
	} {
		kit.Contains(t, rest, part)
		_, rest, _ = strings.Cut(rest, part)
	}
	if kit.Lacks(t, o.stdout+o.stderr, "aug-me ", "pbc.csv", "Plan."); strings.Count(o.stderr, "(few-events)") != 1 {
		t.Errorf("the levels' few events should be warned of once:\n%s", o.stderr)
	}

	kit.Contains(t, contentsOf("figures/death-Low-subgroups.svg"), "interaction p = ", "not analysed", "no value")
	kit.Contains(t, contentsOf("figures/analyses.svg"), "protein/High, aug-bounded", "Standard errors from no effect")
	kit.Contains(t, invoke(t, "", "plan run trial.yaml --details").stdout, "Analysis protein/Low:", "aug-me ")
}

func TestPlanRunNamesEachAnalysisThatFails(t *testing.T) {
	enterDosedTrial(t, `  - {name: first, outcome: albumen, doses: [Low, High]}
  - {name: second, outcome: albumin, doses: [Low, High]}
  - name: third
    outcome: death
    doses: [Low, High]
    subgroups: [bili]
`)
	invoke(t, "", "plan run trial.yaml").refused(t, exitBadData,
		"trial.yaml:9: analyses first/Low, first/High", `"albumin"`, "trial.yaml:14: analysis third/Low", "bili>=")
}
