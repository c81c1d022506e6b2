package trial

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// folderOf writes files, whose lines are given apart by spaces, and gives the origin of a plan beside them.
func folderOf(t *testing.T, files map[string]string) Origin {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		kit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(strings.ReplaceAll(text, " ", "\n")), 0o600))
	}
	return Origin{Path: filepath.Join(dir, "trial.yaml")}
}

func TestBaselineIsTheSameHoweverOutcomesArrive(t *testing.T) {
	const blind = "id,study,age,other 1,A,50,x 2,A,61,x 3,A,80,x 1,B,55,x"
	for name, c := range map[string]struct {
		files map[string]string
		join  []string
	}{
		"none yet":     {files: map[string]string{"d.csv": blind}},
		"file awaited": {files: map[string]string{"d.csv": blind}, join: []string{"y.csv"}},
		"file joined": {
			files: map[string]string{"d.csv": blind, "y.csv": "id,visit,y,arm 1,1,3,T 1,2,4,T"},
			join:  []string{"y.csv"},
		},
		"visits": {files: map[string]string{"d.csv": "id,study,visit,age,arm,y 1,A,1,50,T,1 1,A,2,50,T,9 2,A,1,,C,1 " +
			"2,A,2,61,C,#VALUE! 3,A,2,80,T,2 1,B,1,55,C,3"}},
	} {
		t.Run(name, func(t *testing.T) {
			b := kit.Must(Plan{
				Origin: folderOf(t, c.files),
				Common: plan.Plan{
					File: "d.csv", Join: c.join, ID: "id", Source: "study=A", Arm: "arm=T", NA: []string{"y=9"},
					Where: []string{"age<70", "visit=2", "y>0"}, Covariates: []string{"log(age)"},
				},
				Analyses: []Analysis{{Name: "a", Plan: plan.Plan{Outcome: "y"}}},
			}.baseline(nil))

			want := [][]string{{"id", "age", "study"}, {"1", "50", "A"}, {"2", "61", "A"}, {"1", "55", "B"}}
			if diff := cmp.Diff(want, b.Data.Records()) +
				cmp.Diff([]cohort.Standing{cohort.InTrial, cohort.InTrial, cohort.IsExternal}, b.Standing) +
				cmp.Diff([]string{"visit=2", "y>0"}, b.Later) + cmp.Diff(4, b.Everyone.Data.Len()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestBaselineJoinsAndStacksItsFiles(t *testing.T) {
	b := kit.Must(Plan{
		Origin: folderOf(t, map[string]string{
			"d.csv": "id,age 1,50 2,61",
			"e.csv": "id,age,base 1,70,7",
			"q.csv": "id,paramcd,visit,base,y 1,P,1,5,0 1,P,2,5,1 1,Q,1,90,1 2,Q,1,91,0",
		}),
		Common: plan.Plan{
			File: "d.csv", External: []string{"e.csv"}, Join: []string{"q.csv"}, ID: "id", Arm: "arm=T",
			Where: []string{"paramcd=P", "visit=2"}, Covariates: []string{"age:base"},
		},
		Analyses: []Analysis{{Name: "a", Plan: plan.Plan{Outcome: "y"}}},
	}.baseline(nil))

	want := [][]string{
		{"source", "id", "age", "base"},
		{"trial", "1", "50", "5"}, {"trial", "2", "61", "NaN"}, {"external", "1", "70", "7"},
	}
	if diff := cmp.Diff(want, b.Data.Records()); diff != "" {
		t.Error(diff)
	}
}

func TestBaselineHidesAnArmThatIsInTheSource(t *testing.T) {
	for source, want := range map[string][]string{"group=T": {"T", "C", "E"}, "group=T,C": {"T", "T", "E"}} {
		b := kit.Must(Plan{
			Origin:   folderOf(t, map[string]string{"d.csv": "id,group 1,T 2,C 3,E"}),
			Analyses: []Analysis{{Plan: plan.Plan{File: "d.csv", Source: source, Arm: "group=T", Outcome: "y"}}},
		}.baseline(nil))

		for row, value := range want {
			if got := kit.Must(b.Data.Column("group")).Text(row); got != value {
				t.Errorf("%s: row %d has %s, want %s", source, row, got, value)
			}
		}
	}
}

func TestBaselineRefuses(t *testing.T) {
	const data = "id,study,age 1,A,50 2,A,61 3,B,55"
	for want, c := range map[string]struct {
		data   string
		change func(*Plan)
	}{
		`did you mean "age"`:              {data, func(p *Plan) { p.Common.Covariates = []string{"agee"} }},
		`where: column "y" is an outcome`: {data, func(p *Plan) { p.Selecting = &Selecting{Where: []string{"y>1"}} }},
		`column "arm" is the arm`:         {data, func(p *Plan) { p.Selecting = &Selecting{Exact: []string{"arm"}} }},
		"name that column with":           {"n,study,age 1,A,50 2,B,61", func(*Plan) {}},
		`the id "id" is missing`:          {data + " ,B,3", func(*Plan) {}},
		"differs between the rows of id":  {data + " 3,B,56", func(*Plan) {}},
		"would count each":                {data + " 3,B,55", func(p *Plan) { p.Common.AllowRepeats = true }},
		`under several values of "site"`:  {"id,study,age,site 1,A,50,1 1,A,50,2 3,B,55,1", func(*Plan) {}},
	} {
		p := Plan{
			Origin:   folderOf(t, map[string]string{"d.csv": c.data}),
			Common:   plan.Plan{File: "d.csv", Source: "study=A", Arm: "arm=1", Covariates: []string{"age"}},
			Analyses: []Analysis{{Name: "a", Plan: plan.Plan{Outcome: "y"}}},
		}
		c.change(&p)
		if _, err := p.baseline(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}
