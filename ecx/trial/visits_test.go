package trial_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const planOfVisits = `ecx-plan: 1
common:
  file: long.csv
  join: [d.csv]
  id: id
  source: study=A
  arm: arm=T
  covariates: [age]
  estimator: [aug-const]
  visit: week
  outcome: score
  at: 16
  baseline: 0
  change: true
  intercurrent-file: events.csv
  where: [PARAMCD=A]
select:
  method: match
analyses:
  - {name: long, subgroups: [sex], missing-shifts: [-1, 1]}
  - {name: other, where: [PARAMCD=B], at: 8, dropout: jump-to-reference}
  - {name: mixed, estimator: [mmrm]}
testing: {method: holm, family: [long, other]}
`

// longScores has synthetic scores of two parameters up to some week. Every seventh patient misses week 16.
func longScores(lastWeek int) string {
	text := "id,PARAMCD,week,score\n"
	for k := range 120 {
		for p, parameter := range []string{"A", "B"} {
			for week := 0; week <= lastWeek && (week < 16 || k%7 > 0); week += 8 {
				score := rand.New(rand.NewPCG(uint64(k), uint64(p+week))).NormFloat64()
				text += fmt.Sprintf("p%d,%s,%d,%.3f\n", k, parameter, week, score)
			}
		}
	}
	return text
}

func TestALockCoversTheBaselineVisitAndNoLaterOne(t *testing.T) {
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.write("trial.yaml", planOfVisits)
	f.write("d.csv", f.rows.csv(blindColumns))
	_, err := f.plan().Lock(t.Context())
	kit.Fails(t, err, "long.csv")

	f.write("long.csv", longScores(0))
	f.write("trial.yaml", strings.Replace(planOfVisits, "  at: 16\n", "", 1))
	_, err = f.plan().Lock(t.Context())
	kit.Fails(t, err, `analysis "long" has no key at`)

	f.write("trial.yaml", planOfVisits)
	if lock := kit.Must(f.plan().Lock(t.Context())); strings.Contains(fmt.Sprint(lock.Findings),
		"already had outcomes") {
		t.Errorf("a baseline was taken for an outcome: %v", lock.Findings)
	}

	f.save()
	f.write("long.csv", longScores(16))
	f.write("events.csv", "id,week\np2,16\np119,8\np118,8\np117,8\n")
	results := f.runsAsLocked()

	long := results.Analyses[0]
	if long.N != (ecx.Sizes{Treated: 20, Control: 20, External: 40}) || long.Data.Attendance.Intercurrent.Treated != 1 {
		t.Errorf("analysed %v, with %+v", long.N, long.Data.Attendance)
	}
	if at := results.Analyses[1].Data.Attendance.At; at != "8" {
		t.Errorf("the second analysis is at %s", at)
	}

	f.write("long.csv", strings.Replace(longScores(16), "p3,B,8,", "p3,B,8,1", 1))
	f.write("long.csv", strings.Replace(f.read("long.csv"), ",1-", ",-1", 1))
	f.runsAsLocked()

	lines := strings.Split(longScores(16), "\n")
	lines[1] = "p0,A,0,7"
	f.write("long.csv", strings.Join(lines, "\n"))
	f.isRefused("score_at_0")
}

func TestTheOutlineNamesACrossover(t *testing.T) {
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.save()
	f.write("long.csv", longScores(0))
	f.write("trial.yaml", strings.Replace(planOfVisits, "{name: mixed, estimator: [mmrm]}",
		"{name: open, crossover: 8, drift: 0.5}", 1))
	review := fmt.Sprint(kit.Must(f.plan().Check(t.Context())))
	kit.Contains(t, review, "crossover after 8, drift 0.5")
	kit.Lacks(t, review, "was not used")
}

func TestAWideFileIsLockedByItsBaselineColumn(t *testing.T) {
	f, _ := lockedBlind(t, `ecx-plan: 1
common: {file: d.csv, id: id, source: study=A, arm: arm=T, outcome: y, missing-outcome: weight, estimator: [aug-const]}
analyses:
  - {name: wide, visit-columns: [y, z], baseline: age, subgroups: [site]}
  - {name: plain}
`)
	results := f.runsAsLocked()
	if wide, plain := results.Analyses[0].Data, results.Analyses[1].Data; wide.Outcome != "z" ||
		plain.Attendance != nil {
		t.Errorf("analysed %s, and the other has %v", wide.Outcome, plain.Attendance)
	}

	f.rows[0]["age"] = "99"
	f.save()
	f.isRefused("age")
}

func TestTheBaselineVisitIsDescribedForEveryDose(t *testing.T) {
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	for k := 0; k < 40; k += 4 {
		f.rows[k]["arm"] = "H"
	}
	f.save()
	f.write("long.csv", longScores(16))
	f.write("trial.yaml", `ecx-plan: 1
common: {file: d.csv, join: [long.csv], id: id, source: study=A, arm: arm, visit: week, outcome: score, baseline: 0}
analyses:
  - {name: a, where: [PARAMCD=A], doses: [T, H], estimator: [ancova]}
  - {name: b, where: [PARAMCD=B], doses: [T, H], estimator: [ancova]}
`)

	columns := kit.Must(f.plan().Run(t.Context())).Baseline.Columns
	if len(columns) != 2 {
		t.Fatalf("described %+v, want each parameter's baseline", columns)
	}
	for _, c := range columns {
		if c.Column != "score at 0" || slices.Max(c.Missing) > 0 {
			t.Errorf("%s is missing for %v", c.Column, c.Missing)
		}
	}
}
