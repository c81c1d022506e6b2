package show_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

func withVisits(change func(*ecx.Columns)) *ecx.Study {
	columns := datasets.SyntheticVisitsColumns()
	change(&columns)
	return kit.Must(ecx.NewStudy(kit.Must(datasets.SyntheticVisits()), columns))
}

func TestEffectsOverVisits(t *testing.T) {
	effects := &ecx.VisitEffects{
		Estimator: "aug-const", Estimand: ecx.ATT, Scale: ecx.RiskRatio, Level: 0.9,
		Effect: []ecx.VisitPoint{
			{Visit: "=early", Interval: interval(1.2, 0.25, 0.8, 1.8, 0.4), BandLower: 0.7, BandUpper: 2.1},
			{Visit: "late", Interval: interval(2, 0.3, 1.25, 3.2, 0.02), BandLower: 1.1, BandUpper: 3.6},
		},
		B: []ecx.VisitPoint{
			{Visit: "late", Interval: interval(0.1, 0.05, 0.02, 0.18, 0.045), BandLower: math.NaN()},
		},
		Average: new(interval(1.55, 0.2, 1.1, 2.2, 0.03)),
	}

	tables := kit.Must(show.Tables(effects))
	wantCells(t, tables[0], "Visit | Estimate | SE | 90% interval | Simultaneous | p",
		"=early | 1.20 | 0.25 | 0.80 to 1.80 | 0.70 to 2.10 | 0.400",
		"late | 2.00 | 0.30 | 1.25 to 3.20 | 1.10 to 3.60 | 0.020",
		"Average | 1.55 | 0.20 | 1.10 to 2.20 | | 0.030")
	wantLines(t, tables[0].Notes, "all 2 visits at once. The average counts each visit equally. That of ratios is geo")
	wantCells(t, tables[1], "Visit | b | SE | 90% interval | Simultaneous | p",
		"late | 0.100 | 0.050 | 0.020 to 0.180 | | 0.045")
	wantCSV(t, tables[0],
		"estimator,quantity,visit,estimate,se,lower,upper,band_lower,band_upper,p,level,estimand,scale,dropout,label",
		"aug-const,effect,'=early,1.2,0.25,0.8,1.8,0.7,2.1,0.4,0.9,att,ratio,mar,aug-const",
		"aug-const,effect,late,2,0.3,1.25,3.2,1.1,3.6,0.02,0.9,att,ratio,mar,aug-const",
		"aug-const,average,,1.55,0.2,1.1,2.2,,,0.03,0.9,att,ratio,mar,aug-const")

	_, err := show.Tables([]*ecx.VisitEffects{effects, nil})
	kit.Fails(t, err, "cannot show a nil")
}

// Patient 2 misses week 4, 3 leaves after it, and 6 is rescued before week 12. The means are of the values below.
func TestDropoutTable(t *testing.T) {
	read := func(text string) *frame.Frame { return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "")) }
	data := read("id,arm,week,y\n1,1,4,10\n1,1,12,13\n2,1,12,16\n3,1,4,20\n4,1,4,12\n4,1,12,10\n" +
		"5,0,4,1\n5,0,12,2\n6,0,4,3\n6,0,12,99\n7,0,4,8\n7,0,12,5\n")
	study := kit.Must(ecx.NewStudy(data, ecx.Columns{
		Arm: ecx.Level("arm", "1"), ID: "id", Outcome: "y",
		Visits: ecx.Visits{Column: "week", Intercurrent: read("id,week,why\n6,12,rescue\n")},
	}))

	table := show.Dropout(study)
	wantCells(t, table, "Group | Visit (week) | Seen | Gaps | Dropped out | Set aside | Observed mean",
		"Treated (N = 4) | 4 | 3 (75.0%) | 1 | 0 | 0 | 14.0",
		"| 12 | 3 (75.0%) | 0 | 1 | 0 | 13.0",
		"Trial controls (N = 3) | 4 | 3 (100.0%) | 0 | 0 | 0 | 4.0",
		"| 12 | 2 (66.7%) | 0 | 1 | 1 | 3.5")
	wantLines(t, table.Notes, "set aside after an intercurrent event", `"rescue" for 1 trial control`, "mean y among")
	wantCells(t, only(t, study), "Patients | Treated | Trial controls | External | Total",
		"Analysed | 4 | 3 | 0 | 7", "Seen at week 12 | 3 | 2 | 0 | 5", "Dropped out by week 12 | 1 | 1 | 0 | 2",
		"Of those, set aside after an intercurrent event | 0 | 1 | 0 | 1")
	kit.Contains(t, written(show.CSV, study.Summary().Attendance), "trial controls,12,3,2,0,1,1,3.5")
	wantLines(t, show.Dropout(nil).Notes, "no visits")
}

func TestEveryTitleNamesTheVisitAndTheAssumption(t *testing.T) {
	ctx, study := t.Context(), withVisits(func(c *ecx.Columns) { c.Visits.At = "Week 12" })
	jump := ecx.Options{Dropout: ecx.JumpToReference}
	for _, item := range []any{
		kit.Must(study.Estimate(jump)), kit.Must(study.Sensitivity(ctx, jump, 0, 1)),
		kit.Must(study.Borrowing(ctx, jump)), kit.Must(study.MissingSensitivity(ctx, jump, 0, 1)),
	} {
		kit.Contains(t, kit.Must(show.Tables(item))[0].Title,
			"Difference in mean change from baseline in AVAL at Week 12", "dropout: jump to reference")
	}

	// Results that differ in either say so in their rows.
	early := kit.Must(kit.Must(study.At("Week 4")).Estimate(ecx.Options{}))
	mixed := only(t, []*ecx.Result{kit.Must(study.Estimate(jump)), early})
	kit.Lacks(t, mixed.Title, "Week", "dropout")
	kit.Contains(t, strings.Join(strings.Fields(written(show.Text, mixed)), " "),
		"AVAL at Week 12 aug-const jump to reference", "AVAL at Week 4 aug-const missing at random")
}

func TestAnEstimateAfterACrossoverSaysWhatItRestsOn(t *testing.T) {
	study := withVisits(func(c *ecx.Columns) { c.Outcome, c.Visits.Crossover = "AVALOLE", "Week 8" })
	const unprotected = "A later estimate is not protected by randomization: it assumes that b stays within 0.5 of"

	kit.Contains(t, written(show.Text, kit.Must(study.Estimate(ecx.Options{Drift: 0.5}))),
		unprotected, "Significance is lost if b may drift by", "The test that b was steady")
	kit.Contains(t, written(show.Text, kit.Must(study.OverVisits(t.Context(), ecx.Options{Drift: 0.5}))),
		unprotected, "It cannot be estimated after the crossover.")
	kit.Lacks(t, written(show.Text, kit.Must(kit.Must(study.At("Week 8")).Estimate(ecx.Options{}))), "not protected")
}

func TestMixedModelsFit(t *testing.T) {
	r := result("mmrm", interval(1, 0.5, 0, 2, 0.05))
	r.DF, r.MixedModel = 41.26, &ecx.MixedModel{
		Deviance: 3494.203, Visits: []string{"a", "b"}, Covariance: [][]float64{{19.684, 16.515}, {16.515, 34.21}},
	}

	tables := kit.Must(show.Tables(r))
	kit.Contains(t, written(show.Text, tables[0]), "-2 REML log-likelihood of 3494.20", "degrees of freedom are 41.3")
	wantCells(t, tables[1], "Visit | a | b", "a | 19.68 | 16.52", "b | 16.52 | 34.21")
}

func TestTheLongTableKeysNumbersByVisit(t *testing.T) {
	results := kit.Must(trial.OfAnalysis(plan.Plan{
		File: filepath.Join(kit.Root(t), "datasets", "synthetic_visits.csv"), Source: "STUDYID=synthetic-trial",
		Arm: "TRT01P=Active", ID: "USUBJID", Outcome: "AVAL", Visit: "AVISIT", Baseline: "Baseline",
	}).Run(t.Context()))

	// The file has 107 rows of Active at Week 12.
	rows := longRows(t, results)
	same(t, "the treated who were seen", rows["data.attendance.visits main treated Week 12 seen"], "107")
	if last := rows["visits.effect main aug-const Week 16 estimate"]; last == "" {
		t.Error("the effect at Week 16 has no row")
	} else {
		same(t, "the effect at the last visit", last, rows["estimates main aug-const estimate"])
	}
}
