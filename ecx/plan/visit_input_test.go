package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// adamFiles writes synthetic patients numbered from first: a list, and a long file of two parameters. Patient 0 has no
// row in that, and patient 1 only a baseline. BASE is under 25 for the even ones of parameter A. SEX is on their
// first row alone.
func adamFiles(t *testing.T, first, n int, arms string) (list, long string) {
	random := rand.New(rand.NewPCG(uint64(first), 1))
	patients, visits := "USUBJID,ARM,AGE\n", "USUBJID,PARAMCD,AVISIT,AVAL,BASE,SEX,RESP\n"
	for k := range n {
		patients += fmt.Sprintf("%d,%c,%d\n", first+k, arms[k/2%len(arms)], 40+k)
		sex := string("FM"[k/4%2])
		for p, parameter := range []string{"A", "B"} {
			for v, visit := range []string{"Baseline", "Week 8", "Week 16"} {
				if k > 1 || (k == 1 && v == 0) {
					visits += fmt.Sprintf("%d,%s,%s,%.2f,%d,%s,%s\n", first+k, parameter, visit, random.NormFloat64(),
						20+10*((k+p)%2)+k%3, sex, []string{"CR", "PR", "SD"}[random.IntN(3)])
					sex = ""
				}
			}
		}
	}
	return kit.Write(t, fmt.Sprint("adsl", first, ".csv"), patients), kit.Write(t, fmt.Sprint("adqs", first, ".csv"),
		visits)
}

func adamPlan(file string, join ...string) plan.Plan {
	return plan.Plan{
		File: file, Join: join, ID: "USUBJID", Arm: "ARM=T", Outcome: "AVAL", Visit: "AVISIT",
		Where: []string{"AVISIT!=Baseline", "PARAMCD=A"},
	}
}

func summaryOfPlan(t *testing.T, p plan.Plan) ecx.Summary {
	t.Helper()
	study, _, err := plan.Runner{}.Study(p)
	if err != nil {
		t.Fatal(err)
	}
	return study.Summary()
}

func TestAListJoinsALongFileEitherWayRound(t *testing.T) {
	list, long := adamFiles(t, 100, 40, "TC")
	for _, c := range []struct {
		rule    string
		n, seen ecx.Sizes
	}{
		{"AGE>0", ecx.Sizes{Treated: 20, Control: 20}, ecx.Sizes{Treated: 18, Control: 20}},
		{"AGE<60", ecx.Sizes{Treated: 10, Control: 10}, ecx.Sizes{Treated: 8, Control: 10}},
		// Patient 1 meets these on the baseline's row, and nothing says that patient 0 does.
		{"BASE>=25", ecx.Sizes{Treated: 10, Control: 10}, ecx.Sizes{Treated: 9, Control: 10}},
		{"SEX=F", ecx.Sizes{Treated: 9, Control: 10}, ecx.Sizes{Treated: 8, Control: 10}},
	} {
		for _, p := range []plan.Plan{adamPlan(list, long), adamPlan(long, list)} {
			p.Where = append(p.Where, c.rule)
			if s := summaryOfPlan(t, p); s.N != c.n || s.Attendance.Visits[1].Seen != c.seen {
				t.Errorf("%s: analysed %v and saw %v, want %v and %v", c.rule, s.N, s.Attendance.Visits[1].Seen, c.n,
					c.seen)
			}
		}
	}
}

func TestPatientsWhomTheListLacksAreCounted(t *testing.T) {
	list, _ := adamFiles(t, 100, 36, "TC")
	_, long := adamFiles(t, 100, 40, "TC")
	_, findings, err := plan.Runner{}.Study(adamPlan(list, long))
	kit.Contains(t, fmt.Sprint(kit.Must(findings, err)), "has no row for 4 patients")
}

func TestEventsOfExternalPatientsWhoWereNotChosenArePassedOver(t *testing.T) {
	list, long := adamFiles(t, 100, 40, "TC")
	_, external := adamFiles(t, 200, 30, "C")

	p := adamPlan(list, long)
	p.External, p.IntercurrentFile = []string{external}, kit.Write(t, "ice.csv",
		"USUBJID,AVISIT\n205,Week 16\n229,Week 8\n")
	p.ExternalIDs = kit.Write(t, "ids.csv", "USUBJID\n201\n202\n203\n204\n205\n206\n207\n")
	s := summaryOfPlan(t, p)
	if s.N.External != 7 || s.Attendance.Intercurrent != (ecx.Sizes{External: 1}) {
		t.Errorf("analysed %v, with events in %v", s.N, s.Attendance.Intercurrent)
	}

	p.IntercurrentFile = kit.Write(t, "ice.csv", "USUBJID,AVISIT\n999,Week 8\n")
	_, _, err := plan.Runner{}.Study(p)
	kit.Fails(t, err, `no patient "999"`)
}

func TestEventsAreNamedInEitherLayout(t *testing.T) {
	list, long := adamFiles(t, 100, 40, "TC")
	p := adamPlan(list, long)
	p.Outcome = "RESP=CR,PR"
	kit.Contains(t, strings.Join(summaryOfPlan(t, p).Coding, "\n"), `event is "CR", "PR"; no event is "SD"`)

	wide := "arm,r1,r2\n" + strings.Repeat("T,CR,PR\nT,SD,SD\nT,PR,CR\nT,SD,\nC,SD,SD\nC,PR,SD\nC,SD,CR\n", 5)
	s := summaryOfPlan(t, plan.Plan{File: kit.Write(t, "d.csv", wide), Arm: "arm=T",
		VisitColumns: []string{"r1", "r2=CR", "PR"}})
	if s.Events != (ecx.Sizes{Treated: 10, Control: 5}) ||
		!slices.Contains(s.Coding, `Visits, in order: "r1", "r2". The outcome is analysed at "r2".`) {
		t.Errorf("got the events %v, with %q", s.Events, s.Coding)
	}
}

func TestAListOfEventsMayHaveNone(t *testing.T) {
	p := adamPlan(adamFiles(t, 100, 40, "TC"))
	p.IntercurrentFile = kit.Write(t, "ice.csv", "USUBJID,AVISIT\n")
	study, findings, err := plan.Runner{}.Study(p)
	kit.Contains(t, fmt.Sprint(kit.Must(findings, err)), "no patient has an intercurrent event")
	if seen := study.Summary().Attendance.Visits[1].Seen; seen != (ecx.Sizes{Treated: 18, Control: 20}) {
		t.Errorf("saw %v", seen)
	}
}
