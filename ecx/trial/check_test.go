package trial_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// checkedCommon takes seven lines.
const checkedCommon = `ecx-plan: 1
common:
  file: d.csv
  id: id
  source: study=A
  arm: arm=T
  covariates: [age, sex]
`

// planToCheck reads a plan beside 90 synthetic patients. later gives the header and each row's other cells.
func planToCheck(t *testing.T, text string, later func(row int) string) trial.Plan {
	data := "id,study,age,sex,nodes" + later(-1)
	for row := range 90 {
		data += fmt.Sprintf("\n%d,%c,%d,%c,%d%s", row, "AAB"[row%3], 30+row*7%41, "FMMFF"[row%5], row%4, later(row))
	}
	dir := filepath.Dir(kit.Write(t, "d.csv", data))
	return kit.Must(planfile.Parse([]byte(text), filepath.Join(dir, "p.yaml")))
}

func stillBlind(int) string { return "" }

func unblinded(row int) string {
	if row < 0 {
		return ",arm,y,days,died"
	}
	return fmt.Sprintf(",%c,%d,%d,%d", "TCC"[row%3], row*row%17, 10+row*13%97, row/3%2)
}

// wantRemarks checks that there is one remark for each line that ends with a comment, and that it has those words.
func wantRemarks(t *testing.T, text string, remarks []string) {
	t.Helper()
	for k, line := range strings.Split(text, "\n") {
		if _, words, found := strings.Cut(line, "# "); found {
			at := slices.IndexFunc(remarks, func(r string) bool {
				return strings.Contains(r, fmt.Sprintf("p.yaml:%d: ", k+1)) && strings.Contains(r, words)
			})
			if at < 0 {
				t.Errorf("nothing is said of line %d: %s", k+1, line)
				continue
			}
			kit.Lacks(t, remarks[at], "--", "Plan.", "Options.")
			remarks = slices.Delete(remarks, at, at+1)
		}
	}
	for _, remark := range remarks {
		t.Errorf("not expected: %s", remark)
	}
}

func TestCheckFindsEveryFaultAtOnceAndNoOther(t *testing.T) {
	for name, text := range map[string]string{
		"sections": `
select:
  method: trim
  ratio: 2              # ratio is for matching
  where:
    - age               # is not a rule
    - agee>3            # did you mean "age"
    - y>3               # is an outcome
report:
  baseline: [age, sx]   # did you mean "sex"
analyses:
  - name: a/b           # holds a /
    role: primry        # unknown role
    outcome: y
  - name: one
    outcome: y
    sensitivity-of: tw  # did you mean "two"
  - name: ONE           # is also that of analysis 2
    outcome: y
    role: sensitivity   # name the analysis that it varies
  - name: two
    outcome: y
    sensitivity-of: two # leads back
    control: C
    doses:
      - T
      - t               # twice
      - C               # is the control
  - outcome: y          # has no name`,

		"options": `
  level: 95             # the confidence level is 95
analyses:
  - name: a
    outcome: y
    estimator:
      - md
      - aug-cnst        # did you mean "aug-const"
      - aug-known       # aug-known needs known-b
    scale: ration       # unknown scale
    se: bootsrap        # unknown standard error
    bca: true
    where: [sex]        # is not a rule
  - name: b             # give outcome
    prior: normal:0.1
    vague-weight: 2     # the vague weight is 2
    cross: true         # cross is not for a plan
  - name: c             # needs a horizon
    time: days
    event: died
    summary: median     # unknown summary
  - name: d
    outcome: y
    scale: ratio
    "null": 0           # no ratio can be
    curves: true        # need a time to an event
    arm-covariates: []  # would mean all the covariates
    vague-sd: 1         # vague-sd needs prior
  - name: e
    outcome: y
    file: "-"           # cannot read standard input`,

		"data": `
analyses:
  - name: a
    outcome: y
    covariates:
      - log(agee)       # did you mean "age"
      - sex
      - node            # did you mean "nodes"
    categorical: age    # is not a covariate
    subgroups:
      - age             # too many for a subgroup
      - age>=50
      - arm             # is the arm
  - name: b
    outcome: y
    source: study=C     # has no value "C"
    id: idd             # did you mean "id"
    where: sex=X        # has no value "X"
    outcome-covariates: nodes # is not one of the study's covariates`,

		"family": `
analyses:
  - {name: a, outcome: y, doses: [T]}
  - {name: b, outcome: y, bound: 1, primary: aug-bounded}
  - {name: c, outcome: y, level: 0.9}
  - {name: d, outcome: y, alternative: less}
  - {name: e, outcome: y, se: bootstrap}
  - {name: f, outcome: y, cluster: nodes}
testing:
  method: max-t
  family:
    - a
    - f                 # differ in their strata or clusters
    - a/T               # twice
    - a/X               # did you mean "a/T"
    - b                 # max-t cannot take b
    - c                 # give a family one level
    - d                 # one-sided
    - e                 # from a bootstrap`,
	} {
		for state, later := range map[string]func(int) string{"blind": stillBlind, "unblinded": unblinded} {
			t.Run(name+", "+state, func(t *testing.T) {
				text := checkedCommon + text[1:]
				_, err := planToCheck(t, text, later).Check(t.Context())
				faults, _ := errors.AsType[trial.Faults](err)

				var remarks []string
				for _, f := range faults {
					remarks = append(remarks, f.String())
				}
				wantRemarks(t, text, remarks)
			})
		}
	}
}

func TestCheckWarnsOfWhatIsLeftOpen(t *testing.T) {
	const text = checkedCommon + `  horizon: 50     # No analysis takes horizon
analyses:
  - name: a             # give scale, intercurrent-events
    role: primary
    estimand: att
    population: Adults
    outcome: y
    replicates: 500     # there is no bootstrap
  - name: b
    outcome: yy         # No file has the column "yy" yet (the nearest is "y")
    primary: aug-prior
    prior: normal:1     # vague-sd is not stated
    type-i-cap: 0.1     # would choose the vague weight
  - name: c
    outcome: y
    bound: 1            # is that of aug-const, which does not use bound
  - name: d
    outcome: y
    covariates: log(nodes) # a log needs a number above 0`

	var remarks []string
	for _, f := range kit.Must(planToCheck(t, text, unblinded).Check(t.Context())).Findings {
		remarks = append(remarks, f.Text)
	}
	wantRemarks(t, text, remarks)
}

func TestCheckSeesNoOutcomeAndLetsTheArmBeMasked(t *testing.T) {
	const text = checkedCommon + `  horizon: 50
  missing-outcome: weight
select: {method: match}
analyses:
  - {name: a, outcome: y, subgroups: sex, where: y>1}
  - {name: b, time: days, event: died, sensitivity-of: a}`

	review := func(later func(int) string) string {
		r := kit.Must(planToCheck(t, text, later).Check(t.Context()))
		return string(kit.Must(json.Marshal(r)))
	}
	garbled := func(row int) string {
		if row < 0 {
			return unblinded(row)
		}
		return ",?,#VALUE!,-1,"
	}

	got := review(unblinded)
	kit.Contains(t, got, `"findings":[]`, `"role":"sensitivity"`, `"outcome":"died, risk by days 50"`)
	if other := review(garbled); other != got {
		t.Errorf("the values changed the review:\n%s\n%s", got, other)
	}
	kit.Lacks(t, review(stillBlind), `"warning"`)

	// One common serves both kinds of outcome.
	kit.Must(planToCheck(t, text, unblinded).Run(t.Context()))
}

func TestCheckLooksForTheArmsOnceTheyAreThere(t *testing.T) {
	const text = checkedCommon + `  join: later.csv  # There is no file
analyses:
  - {name: a, outcome: y, where: [y>100, flag=Y]}  # No file has the column "flag"
  - {name: b, outcome: y, arm: arm=t1}             # column "arm" has no value "t1"
  - {name: c, outcome: y, control: Placebo, arm: arm=T} # has no value "Placebo"
  - {name: d, outcome: y, arm: arm, doses: [T, U]} # has no value "U"
  - {name: e, outcome: y, arm: arm=C}              # an external row is treated
  - {name: f, outcome: y, arm: arm, doses: T}
  - {name: g, outcome: y==3}                       # with one = and no quotes
report:
  baseline: [age, crp]                             # column "crp" holds "<5"`

	withCRP := func(row int) string {
		return unblinded(row) + "," + cmp.Or(map[int]string{-1: "crp", 4: "<5"}[row], fmt.Sprint(row))
	}
	var remarks []string
	for _, f := range kit.Must(planToCheck(t, text, withCRP).Check(t.Context())).Findings {
		remarks = append(remarks, f.Text)
	}
	wantRemarks(t, text, remarks)
}

func TestARunWarnsOfAKeyThatNoAnalysisTakes(t *testing.T) {
	p := planToCheck(t, checkedCommon+"  strata: sex\nanalyses: {name: a, outcome: y}", unblinded)
	kit.Contains(t, fmt.Sprint(kit.Must(p.Run(t.Context())).Findings), "p.yaml:8: No analysis takes strata")
}

func TestCheckKnowsThePlansLock(t *testing.T) {
	p := planToCheck(t, checkedCommon+"analyses: {name: a, outcome: y}", stillBlind)
	twin := strings.TrimSuffix(p.Origin.Path, "aml") + "ml"
	kit.Must(0, cmp.Or(os.WriteFile(p.Origin.Path, nil, 0o600), os.WriteFile(twin, nil, 0o600)))
	_, err := p.Lock(t.Context())
	kit.Fails(t, err, "p.yml too; rename one")

	kit.Must(0, os.Remove(twin))
	kit.Must(p.Lock(t.Context()))
	kit.Lacks(t, fmt.Sprint(kit.Must(p.Check(t.Context())).Findings), "amended")

	p.Common.Level = 0.9
	kit.Contains(t, fmt.Sprint(kit.Must(p.Check(t.Context())).Findings), "p.lock is amended: analysis a: level")

	kit.Must(0, os.WriteFile(p.LockPath(), []byte("{"), 0o600))
	_, err = p.Check(t.Context())
	kit.Fails(t, err, "p.lock")
	kit.Lacks(t, err.Error(), "analysis a")
}

func TestLockingGivesAChecksWarnings(t *testing.T) {
	const analyses = "analyses: [{name: a, outcome: yy}, {name: b, outcome: y, arm: arm=U}]"
	p := planToCheck(t, checkedCommon+analyses, unblinded)
	kit.Contains(t, fmt.Sprint(kit.Must(p.Lock(t.Context())).Findings), `the column "yy" yet`, `no value "U"`)
}

func TestCheckTellsAMissingFileFromOneToCome(t *testing.T) {
	p := planToCheck(t, checkedCommon+"  join: y.csv\nanalyses: {name: a, outcome: y}", stillBlind)
	kit.Contains(t, fmt.Sprint(kit.Must(p.Check(t.Context())).Findings), "p.yaml:8: There is no file")

	kit.Must(0, os.Rename(p.Files()[0], strings.TrimSuffix(p.Files()[0], ".csv")+"2.csv"))
	_, err := p.Check(t.Context())
	kit.Fails(t, err, "p.yaml:3: file: there is no file", `the nearest is "d2.csv"`)
}

func TestCheckRefusesAMisspeltRuleOnceNoColumnIsToCome(t *testing.T) {
	const text = checkedCommon + "  where: agee<60\nanalyses: {name: a, outcome: y}"
	kit.Contains(t, fmt.Sprint(kit.Must(planToCheck(t, text, stillBlind).Check(t.Context())).Findings), `is "age"`)

	_, err := planToCheck(t, text, unblinded).Check(t.Context())
	kit.Fails(t, err, `p.yaml:8: where: no file has a column "agee"`)
}

func TestARunChecksAPlanBeforeItReadsAFile(t *testing.T) {
	_, err := trial.OfAnalysis(plan.Plan{File: "none.csv", Arm: "a=1", Outcome: "y", Level: 95}).Run(t.Context())
	kit.Fails(t, err, "analysis main: level: the confidence level is 95")
}

func TestCheckNeedsNoIDs(t *testing.T) {
	p := trial.OfAnalysis(plan.Plan{
		File: kit.Write(t, "d.csv", "s,x\n1,1\n1,2\n0,2\n0,4"), Source: "s=1", Arm: "a=1", Outcome: "y",
	})
	kit.Contains(t, fmt.Sprint(kit.Must(p.Check(t.Context())).Findings), "can be run, but not locked")

	p.Common.Covariates = []string{"xx"}
	_, err := p.Check(t.Context())
	kit.Fails(t, err, `did you mean "x"`)
}

func TestTheDataNeverChooseThePrimaryEstimator(t *testing.T) {
	oneControl := kit.Write(t, "d.csv", "s,a,y\n1,1,3\n1,1,4\n1,1,6\n1,0,2\n0,0,2\n0,0,3\n0,0,5")
	p := trial.OfAnalysis(plan.Plan{File: oneControl, Source: "s=1", Arm: "a=1", Outcome: "y"})
	_, err := p.Run(t.Context())
	kit.Fails(t, err, "its primary estimator, aug-const, cannot be used", "only 1 patient")

	p.Analyses[0].Primary = "aug-me"
	kit.Must(p.Run(t.Context()))
}

func TestCheckTakesATermAsAnAnalysisDoes(t *testing.T) {
	kit.Must(trial.OfAnalysis(plan.Plan{
		File: kit.Write(t, "d.csv", "id,a,y,\"x, mg\"\n1,1,1,1\n2,1,2,2\n3,0,2,3\n4,0,4,5"), Arm: "a=1", Outcome: "y",
		Covariates: []string{"log(x", " mg)"}, Label: []string{"log(x, mg)=Log dose"},
	}).Check(t.Context()))
}
