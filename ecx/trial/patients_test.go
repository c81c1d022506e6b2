package trial

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// groupsCSV is synthetic. Each of its groups has 20 patients, aged 41 to 60, and the studies share ids.
// The youngest of every group has no y. With visits, each has two rows, of which the second youngest lacks the last.
func groupsCSV(visits int, groups ...string) string {
	random := rand.New(rand.NewPCG(1, uint64(len(groups))))
	rows, ids := []string{"id,study,arm,visit,age,base,y"}, map[string]int{}
	for _, group := range groups {
		study, _, _ := strings.Cut(group, ",")
		for age := 41; age <= 60; age++ {
			ids[study]++
			for visit := 1; visit <= visits && (visit == 1 || age != 42); visit++ {
				y := fmt.Sprintf("%.2f", random.NormFloat64())
				if age == 41 {
					y = ""
				}
				id := ids[study] + int(study[0]-'A')
				rows = append(rows, fmt.Sprintf("%d,%s,%d,%d,%d,%s", id, group, visit, age, age%7, y))
			}
		}
	}
	return strings.Join(rows, " ")
}

// lines writes a disposition, once it has seen that every count follows from those above it.
func lines(t *testing.T, r *Results) (all []string) {
	t.Helper()
	d := r.Disposition
	if d == nil {
		t.Fatalf("there is no disposition: %v", r.Findings)
	}

	follow := func(from []int, steps []Tally) []int {
		left := append([]int(nil), from...)
		for _, step := range steps {
			all = append(all, fmt.Sprint(step.What, step.N))
			for k, n := range step.N {
				switch {
				case step.LeftOut:
					left[k] -= n
				case step.Added:
					left[k] += n
				case left[k] != n:
					t.Errorf("%s has %d of %s, where %d remain", step.What, n, d.Groups[k].Name, left[k])
				}
			}
		}
		return left
	}

	all = append(all, fmt.Sprint(d.Groups))
	start := follow(d.Steps[0].N, d.Steps)
	for _, a := range d.Analyses {
		follow(start, a.Steps)
	}
	return all
}

// The expected counts follow from the description of groupsCSV.
func TestDispositionFollowsEachPatient(t *testing.T) {
	y := plan.Plan{Outcome: "y"}
	for name, c := range map[string]struct {
		files map[string]string
		plan  Plan
		want  []string
	}{
		"doses and sources": {
			map[string]string{"d.csv": groupsCSV(1, "A,Low", "A,High", "A,Pbo", "B,Pbo", "B,Low", "C,Pbo", "D,Pbo")},
			Plan{
				Common: plan.Plan{
					File: "d.csv", Source: "study=A", ExternalValue: "B,C", Arm: "arm", Control: "Pbo",
					DropExternalTreated: true,
				},
				Selecting: &Selecting{Where: []string{"age<=55"}},
				Analyses: []Analysis{
					{Name: "a", Doses: []string{"Low", "High"}, Plan: y},
					{Name: "b", Plan: plan.Plan{Outcome: "y", Arm: "arm=High", Where: []string{"age>50"}}},
				},
			},
			[]string{
				"[{Low arm} {High arm} {Pbo arm} {Trial total trial} {External: B external} {External: C external} " +
					"{Other or no source other}]",
				"In the data[20 20 20 60 40 20 20]", "from another source, or none[0 0 0 0 0 0 20]",
				"fails age<=55[0 0 0 0 10 5 0]", "Randomized, or external and eligible[20 20 20 60 30 15 0]",
				"external, but not a control[0 0 0 0 15 0 0]", "Available for analysis[20 20 20 60 15 15 0]",
				"missing y[1 1 1 3 1 1 0]", "Analysed[19 19 19 57 14 14 0]",
				"in another arm[20 0 0 20 0 0 0]", "fails age>50[0 10 10 20 10 10 0]", "Analysed[0 10 10 20 5 5 0]",
			},
		},
		"visits in two files": {
			map[string]string{"d.csv": groupsCSV(2, "A,1", "A,0"), "registry.csv": groupsCSV(2, "B,0")},
			Plan{
				Common: plan.Plan{
					File: "d.csv", External: []string{"registry.csv"}, Arm: "arm=1",
					Where: []string{"visit=2", "age<60"},
				},
				Analyses: []Analysis{
					{Name: "a", Plan: y},
					{Name: "b", Plan: plan.Plan{
						Outcome: "y", Where: []string{"visit=2"}, MissingOutcome: ecx.WeightOutcomes,
					}},
				},
			},
			[]string{
				"[{Treated arm} {Control arm} {Trial total trial} {External external}]",
				"In the data[20 20 40 20]", "fails age<60[1 1 2 1]", "Meeting the plan's rules[19 19 38 19]",
				"missing y[2 2 4 2]", "Analysed[17 17 34 17]",
				"left out above, but not from this analysis[1 1 2 1]", "Analysed[20 20 40 20]",
			},
		},
		"doses that miss a visit": {
			map[string]string{"d.csv": groupsCSV(2, "A,Low", "A,High", "A,Pbo")},
			Plan{
				Common:   plan.Plan{File: "d.csv", Arm: "arm", Outcome: "y", Where: []string{"visit=2"}},
				Analyses: []Analysis{{Name: "a", Doses: []string{"Low", "High"}}},
			},
			[]string{
				"[{Low arm} {High arm} {Pbo arm} {Trial total trial}]", "In the data[20 20 20 60]",
				"Randomized[20 20 20 60]", "missing y[2 2 2 6]", "Analysed[18 18 18 54]",
			},
		},
		"a file for each analysis": {
			map[string]string{"d.csv": groupsCSV(1, "A,1", "A,0"), "e.csv": groupsCSV(1, "A,1", "A,0", "A,0")},
			Plan{Common: plan.Plan{Arm: "arm=1", Outcome: "y"}, Analyses: []Analysis{
				{Name: "a", Plan: plan.Plan{File: "d.csv"}}, {Name: "b", Plan: plan.Plan{File: "e.csv"}},
			}},
			[]string{
				"[{Treated arm} {Control arm} {Trial total trial}]", "In the data[20 40 60]", "Randomized[20 40 60]",
				"not in this analysis's data[0 20 20]", "missing y[1 1 2]", "Analysed[19 19 38]",
				"missing y[1 2 3]", "Analysed[19 38 57]",
			},
		},
		"a single arm without ids": {
			map[string]string{"d.csv": strings.Replace(groupsCSV(1, "A,1", "B,0"), "id,", "rank,", 1)},
			Plan{
				Common: plan.Plan{
					File: "d.csv", Source: "study=A", SingleArm: true, WhereExternal: []string{"age>45"},
				},
				Analyses: []Analysis{{Name: "a", Plan: y}},
			},
			[]string{
				"[{Treated arm} {External external}]", "In the data[20 20]",
				"fails age>45, for external patients only[0 5]",
				"Enrolled, or external and eligible[20 15]", "missing y[1 0]", "Analysed[19 15]",
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.plan.Origin = folderOf(t, c.files)
			if diff := cmp.Diff(c.want, lines(t, kit.Must(c.plan.Run(t.Context())))); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestBaselineTableHasEachPatientOnce(t *testing.T) {
	p := Plan{
		Origin:   folderOf(t, map[string]string{"d.csv": groupsCSV(2, "A,1", "A,0", "B,0", "B,1")}),
		Common:   plan.Plan{File: "d.csv", Source: "study=A", Arm: "arm=1", DropExternalTreated: true},
		Analyses: []Analysis{{Name: "a", Plan: plan.Plan{Outcome: "y", Where: []string{"visit=2"}}}},
	}
	p.Common.Covariates = []string{"log(age)"}
	p.Common.Label, p.Common.Units = []string{"age=Age"}, []string{"age=years"}

	// The variance of 20 whole numbers in a row is 20 × 21 / 12.
	b := kit.Must(p.Run(t.Context())).Baseline
	age := b.Columns[0]
	if diff := cmp.Diff([]int{20, 20, 40, 20}, b.N) + cmp.Diff(b.N, age.N) +
		cmp.Diff("Age years {1 2 0}", fmt.Sprint(age.Label, " ", age.Units, " ", age.Decimals)); diff != "" {
		t.Error(diff)
	}
	kit.Near(t, "mean", *age.Numbers[3].Mean, 50.5, 1e-12)
	kit.Near(t, "variance", *age.Numbers[3].SD**age.Numbers[3].SD, 35, 1e-12)
	kit.Near(t, "median", *age.Numbers[3].Median, 50.5, 0)

	// Of the ages 41 to 60, those of 42, 49 and 56 leave 0 when divided by 7.
	p.Report = Report{Baseline: []string{"base"}, Categorical: []string{"base"}}
	first := kit.Must(p.Run(t.Context())).Baseline.Columns[0].Categories[0]
	if got := fmt.Sprint(first.Level, first.N, *first.Percent[2]); got != "0[3 3 6 3] 15" {
		t.Errorf("the first category is %s", got)
	}

	for want, report := range map[string]Report{
		`did you mean "age"`:     {Baseline: []string{"agee"}},
		"is an outcome":          {Baseline: []string{"y"}},
		"is not of the baseline": {Baseline: []string{"visit"}},
		"not under baseline":     {Categorical: []string{"base"}},
		"from 1 to 10":           {PDecimals: new(0)},
		"from 0 to 10":           {EstimateDecimals: new(-1)},
	} {
		p.Report = report
		_, err := p.Run(t.Context())
		kit.Fails(t, err, want)
	}
}

func TestEachParameterHasItsOwnBaseline(t *testing.T) {
	data := "id,arm,paramcd,base,y"
	for id := 1; id <= 40; id++ {
		data += fmt.Sprintf(" %d,%d,P,%d,%d %[1]d,%[2]d,Q,%[5]d,%[4]d", id, id%2, id%5, id*id%11, 100+id%5)
	}
	of := func(parameter string) Analysis {
		return Analysis{Name: parameter, Plan: plan.Plan{Where: []string{"paramcd=" + parameter}}}
	}

	var got []string
	for _, c := range kit.Must(Plan{
		Origin:   folderOf(t, map[string]string{"d.csv": data}),
		Common:   plan.Plan{File: "d.csv", Arm: "arm=1", Outcome: "y", Covariates: []string{"base"}},
		Analyses: []Analysis{of("P"), of("Q")},
	}.Run(t.Context())).Baseline.Columns {
		got = append(got, fmt.Sprint(c.Analysis, c.N, *c.Numbers[2].Mean))
	}
	if diff := cmp.Diff([]string{"P[20 20 40] 2", "Q[20 20 40] 102"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestRowsOfVisitsAreNotCountedAsPatients(t *testing.T) {
	results := kit.Must(Plan{
		Origin: folderOf(t,
			map[string]string{"d.csv": strings.Replace(groupsCSV(2, "A,1", "A,0"), "id,", "rank,", 1)}),
		Common:   plan.Plan{File: "d.csv", Arm: "arm=1", Outcome: "y", Where: []string{"visit=2"}},
		Analyses: []Analysis{{Name: "a"}},
	}.Run(t.Context()))

	if results.Disposition != nil || results.Baseline != nil {
		t.Error("rows were taken for patients")
	}
	kit.Contains(t, fmt.Sprint(results.Findings), "lacks a table", "name that column")
}

// The expected values are from R 4's mean, sd, median, range and table, after read.csv and haven's read_xpt.
func TestBaselineTableEqualsR(t *testing.T) {
	run := func(common plan.Plan, doses []string, columns ...string) *Characteristics {
		common.File = kit.Shared(t, common.File)
		return kit.Must(Plan{
			Common: common, Analyses: []Analysis{{Name: "a", Doses: doses}}, Report: Report{Baseline: columns},
		}.Run(t.Context())).Baseline
	}
	check := func(c Characteristic, group int, want ...float64) {
		d := c.Numbers[group]
		got := []float64{float64(c.N[group]), float64(c.Missing[group]), *d.Mean, *d.SD, *d.Median, *d.Min, *d.Max}
		for k := range want {
			kit.Near(t, fmt.Sprint(c.Column, " figure ", k), got[k], want[k], 1e-10)
		}
	}

	actg := run(plan.Plan{File: "data/actg175.csv", Arm: "arms", Outcome: "cd496"}, []string{"1", "2", "3"}, "wtkg")
	check(actg.Columns[0], 0, 522, 0, 74.870585134099613, 13.621323324636771, 74.3904, 31, 159.93936)
	check(actg.Columns[0], 4, 2139, 0, 75.125310518934086, 13.263164003518359, 74.3904, 31, 159.93936)

	pilot := run(plan.Plan{File: "formats/cdisc-pilot/adsl.xpt", Arm: "TRT01P", Outcome: "TRTDUR"},
		[]string{"Xanomeline Low Dose", "Xanomeline High Dose"}, "WEIGHTBL", "AGEGR1")
	check(pilot.Columns[0], 0, 83, 1, 67.27951807228915, 14.123598648690905, 64.9, 45.4, 106.1)

	var got []string
	for _, c := range pilot.Columns[1].Categories {
		got = append(got, fmt.Sprintf("%s %d %.6f", c.Level, c.N[0], *c.Percent[0]))
	}
	if diff := cmp.Diff([]string{"<65 8 9.523810", "65-80 47 55.952381", ">80 29 34.523810"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestDecimalsOfData(t *testing.T) {
	for want, values := range map[int][]float64{
		0: {1, 250, 3}, 1: {89.8128, 49.4424, 70}, 2: {1.234567, 2.5, 0}, 4: {0.0123, 0.05, 0.02},
	} {
		if got := decimalsOf(values); got != want {
			t.Errorf("%v have %d decimals, want %d", values, got, want)
		}
	}
}
