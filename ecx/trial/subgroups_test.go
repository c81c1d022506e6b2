package trial_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// lowDose is the first subgroup of the first result.
func lowDose(t *testing.T, p trial.Plan) trial.Subgroup {
	t.Helper()
	return ran(t, p).Analyses[0].Subgroups[0]
}

func levelsOf(s trial.Subgroup) string {
	var levels []string
	for _, l := range s.Levels {
		levels = append(levels, l.Level)
	}
	return strings.Join(levels, " | ")
}

func TestEveryPatientIsInALevelOrIsCounted(t *testing.T) {
	s := lowDose(t, dosesPlan(subjectsFile(t, func(s *subject) string {
		switch {
		case s.id < 6 || s.id >= 350:
			return ""
		case s.id < 18:
			return ">80"
		case s.id >= 330:
			return "unknown"
		}
		return []string{"65-80", "<65"}[s.id/6%2]
	}), "g"))

	kit.Contains(t, levelsOf(s), "<65 | 65-80 | >80")
	wantSizes(t, "no value", s.NoValue, 2, 2, 10)
	wantSizes(t, "<65", s.Levels[0].N, 38, 38, 42)
	wantSizes(t, "65-80", s.Levels[1].N, 36, 36, 48)
	wantSizes(t, ">80", s.Levels[2].N, 4, 4, 0)
	if len(s.Levels) != 3 || s.ExternalOnly != 20 || len(s.Levels[2].Estimates) != 0 {
		t.Fatalf("the subgroup is %+v", s)
	}

	kit.Contains(t, s.Levels[2].NotAnalysed, "fewer than 5 treated")
	kit.Contains(t, textsOf(s.Findings), `level-left-out: The test of interaction leaves out ">80"`, "20 external")
	kit.Near(t, "p", *s.PInteraction, kit.Must(ecx.Interaction(s.Levels[0].Primary, s.Levels[1].Primary)).P, 0)
}

func TestARuleHasTwoLevelsAndNeitherTakesTheBlanks(t *testing.T) {
	file := subjectsFile(t, func(s *subject) string { return []string{"", "1", "2", "3"}[s.id/3%4] })
	for rule, want := range map[string]string{
		"g>=2": "g<2 | g>=2", "g < 2": "g<2 | g>=2", "g>1": "g<=1 | g>1", "g=1": "g=1 | g!=1",
		"g!=2,3": "g!=2,3 | g=2,3",
	} {
		s := lowDose(t, dosesPlan(file, rule))
		kit.Contains(t, levelsOf(s), want)
		wantSizes(t, rule+", no value", s.NoValue, 20, 20, 30)
		wantSizes(t, rule+", first", s.Levels[0].Primary.Study.Summary().N, 20, 20, 30)
		wantSizes(t, rule+", second", s.Levels[1].Primary.Study.Summary().N, 40, 40, 60)
	}
}

func TestWhatIsNoSubgroupIsRefused(t *testing.T) {
	file := subjectsFile(t, func(s *subject) string { return fmt.Sprint("site ", s.id%31) })
	for by, want := range map[string]string{
		"x": "give a rule, such as x>=", "g": "merge them", "y>0": "is the outcome", "arm": "is the arm",
		"sx": `"sex"`, "sex=f,x": `no value "x"`, "sex=": "needs a value",
	} {
		runFails(t, dosesPlan(file, by), want)
	}
	runFails(t, dosesPlan(subjectsFile(t, asTheyAre), "g"), "no patient of the trial has a value")
}

func TestALevelKeepsTheCodingOfTheWhole(t *testing.T) {
	// In level "few" the count is 0 or 1, and the external controls lack one of the control's two values.
	p := dosesPlan(subjectsFile(t, func(s *subject) string {
		if s.y = math.Abs(math.Round(s.y)); s.id/6%2 == 0 {
			s.y = min(s.y, 1)
			return "few"
		}
		if s.id > 340 {
			s.arm = "Usual"
		}
		return "many"
	}), "g", "sex")
	p.Common.Control, p.Common.Label = "Placebo,Usual", []string{"g=few=Few", "sex=F=Women", "sex=Sex"}

	subgroups := ran(t, p).Analyses[0].Subgroups
	if few := subgroups[0].Levels[0]; few.Primary == nil || few.Primary.Study.Summary().Binary || few.Label != "Few" {
		t.Errorf("the level should be analysed as a count: %+v", few)
	}

	sex := subgroups[1]
	kit.Contains(t, sex.Label+textsOf(sex.Findings), "Sex", `note dropped-covariate: Level Women: Covariate "sex"`)
	kit.Lacks(t, textsOf(sex.Findings), "filtered-patients")
}

// A rule on a joined file's column takes only that file's values, so it would leave every patient in each level.
func TestALevelOfAJoinedColumnHasOnlyItsPatients(t *testing.T) {
	traits := "id,smokes\n"
	for i := range 360 {
		traits += fmt.Sprintf("%d,%t\n", i, i/6%2 == 0)
	}
	file := subjectsFile(t, func(s *subject) string { return fmt.Sprint(s.id/6%2 == 0) })
	p := dosesPlan(file, "smokes")
	p.Common.Join = []string{kit.Write(t, "traits.csv", traits)}

	got, want := lowDose(t, p), lowDose(t, dosesPlan(file, "g"))
	for k, l := range got.Levels {
		wantSizes(t, l.Level, l.N, 40, 40, 60)
		kit.Near(t, l.Level, l.Primary.Estimate, want.Levels[k].Primary.Estimate, 0)
	}
}

func TestALevelWithoutExternalsHasTheTrialsOwnEstimateUnlessOneIsNamed(t *testing.T) {
	p := dosesPlan(subjectsFile(t, func(s *subject) string {
		return map[bool]string{true: fmt.Sprint("site ", s.id/6%2)}[s.inTrial()]
	}), "g")
	s := lowDose(t, p)
	kit.Contains(t, textsOf(s.Findings), "no-externals: Level site 0", "by mdp and not aug-const")

	p.Common.Primary = "aug-const"
	if s := lowDose(t, p); s.Levels[0].Primary != nil || s.PInteraction != nil {
		t.Errorf("another estimator stood in for the one that was named: %+v", s)
	}
}

func TestAnAbsurdIntervalIsNoResult(t *testing.T) {
	// With five or six patients an arm, some of mdp's intervals have about one degree of freedom.
	absurd := 0
	for _, size := range []int{15, 18} {
		p := dosesPlan(subjectsFile(t, func(s *subject) string { return fmt.Sprint("site ", s.id/size) }), "g")
		p.Common.Covariates, p.Common.Estimator = []string{"x", "sex"}, []string{"mdp"}

		for _, a := range ran(t, p).Analyses {
			for _, l := range a.Subgroups[0].Levels {
				one := a.Alone.Plan
				one.Where = []string{"g=" + l.Level}
				alone, err := plan.Run(t.Context(), one)

				// The outcomes lie within ±5.
				if err == nil && alone.Analyses[0].Primary.Upper-alone.Analyses[0].Primary.Lower > 20 {
					absurd++
					kit.Contains(t, l.NotAnalysed, "too few patients or events for an interval")
				}
			}
		}
	}
	if absurd == 0 {
		t.Error("no level had an absurd interval to refuse")
	}
}
