package report_test

import (
	"context"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// smallPlan writes a plan beside a synthetic trial with 40 patients an arm. Every outcome is the same noise, with
// a mean square of 1, plus an effect. So each difference in means has a standard error of √(2/39) = 0.226.
//
//	clear     1 in both doses, with p < 0.001
//	marginal  0.5 in both doses, with p = 0.03
//	none      0
//	reversed  1 overall: 3 if flag is 0, and −1 if it is 1
func smallPlan(t *testing.T, rest string) trial.Plan {
	text := "id,arm,<b>sex,flag,clear,marginal,none,reversed\n"
	for id := range 120 {
		arm, noise, flag := id/40, float64(id%2*2-1)*[]float64{0.2, 1.4}[id/20%2], id/2%2
		treated := float64(min(arm, 1))
		text += fmt.Sprintf("%d,%s,%s,%d,%g,%g,%g,%g\n", id, []string{"Placebo", "Low", "High"}[arm],
			[]string{"f", "<i>m"}[id/4%2], flag, noise+treated, noise+treated/2, noise, noise+treated*float64(3-4*flag))
	}

	path := filepath.Join(filepath.Dir(kit.Write(t, "synthetic.csv", text)), "trial.yaml")
	kit.Must(0, os.WriteFile(path, []byte("ecx-plan: 1\ncommon: {file: synthetic.csv, id: id, arm: arm=High, "+
		"control: Placebo, estimator: [md]}\n"+rest), 0o600))
	return kit.Must(planfile.Read(path))
}

func trialPage(t *testing.T, p trial.Plan) string {
	path := filepath.Join(t.TempDir(), "report.html")
	kit.Must(0, report.SaveTrial(t.Context(), path, kit.Must(p.Run(t.Context()))))
	return string(kit.Must(os.ReadFile(path)))
}

var markup = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)

func words(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(page, ""))), " ")
}

func TestNoPartOfThePageClaimsWhatTheTestingDenies(t *testing.T) {
	for method, want := range map[string]string{
		"holm":     "the test fails after Holm's adjustment for 3 tests (adjusted p = 0.09",
		"sequence": "fixed sequence of tests stopped before this one, at “first”",
	} {
		text := words(trialPage(t, smallPlan(t, `
analyses:
  - {name: first, outcome: none}
  - {name: main, role: primary, outcome: marginal, doses: [Low, High], subgroups: [flag]}
  - {name: varied, sensitivity-of: main, outcome: marginal, doses: [Low, High], se: sandwich}
  - {name: extra, outcome: clear}
testing: {method: `+method+`, family: [first, main]}`)))

		kit.Contains(t, text, want, "main/Low. The average", "main/High. The average", "but a difference is not shown",
			"cannot make up for the plan's test of “main/Low”", "by itself it confirms nothing",
			"Subgroups are exploratory")
		if claim := success.FindString(text); claim != "" {
			t.Errorf("by %s nothing is shown, and the page says %q", method, claim)
		}
	}
}

// The interval of none is from −0.45 to 0.45, and that of marginal from 0.05 to 0.95.
func TestSensitivityAnalysesAreHeldAgainstTheMainHypothesis(t *testing.T) {
	kit.Contains(t, words(trialPage(t, smallPlan(t, `
analyses:
  - {name: alike, role: primary, outcome: none, "null": -1, alternative: greater}
  - {name: bare, sensitivity-of: alike, outcome: none}
  - {name: apart, sensitivity-of: alike, outcome: clear}
  - {name: better, outcome: marginal}
  - {name: eased, sensitivity-of: better, outcome: marginal, level: 0.999, "null": -1}`))),
		"The conclusion holds: its unadjusted interval rejects the margin of 1 lower too.",
		"only one has a margin",
		"The conclusion does not hold: its unadjusted interval does not reject “no difference”.")
}

func TestSensitivityAnalysesSayWhetherTheConclusionHolds(t *testing.T) {
	page := trialPage(t, smallPlan(t, `
analyses:
  - {name: main, role: primary, outcome: reversed}
  - {name: same, sensitivity-of: main, outcome: reversed, level: 0.9}
  - {name: strict, sensitivity-of: main, outcome: reversed, level: 0.9999}
  - {name: flagged, sensitivity-of: main, outcome: reversed, where: [flag=1]}`))

	opening, rest, _ := strings.Cut(words(page), "Contents")
	kit.Contains(t, opening, "A sensitivity analysis disagrees", "“strict” finds", "“flagged” finds 1.00 lower")
	kit.Lacks(t, opening, "“same”")
	kit.Contains(t, rest, "same differs from main in level. The conclusion holds",
		"strict differs from main in level. The conclusion does not hold",
		"flagged differs from main in where. The conclusion does not hold: its unadjusted interval rejects "+
			"“no difference” in the opposite direction")
}

func TestANoteOnSomePrimaryResultsNamesThem(t *testing.T) {
	opening, _, _ := strings.Cut(words(trialPage(t, smallPlan(t, `
analyses:
  - {name: superior, role: primary, outcome: clear}
  - {name: close, role: primary, outcome: none, null: -0.5, doses: [Low, High]}`))), "Contents")

	kit.Contains(t, opening, "close/Low, close/High: p is two-sided, and tests the hypothesis of 0.5 lower",
		". The intervals and p are unadjusted")
}

func TestThePageGivesTheLockAndEveryAmendment(t *testing.T) {
	p := smallPlan(t, "# As agreed <script>\nanalyses: [{name: <u>a, outcome: clear, subgroups: [<b>sex]}, "+
		"{name: b, outcome: none}]")
	page := trialPage(t, p)
	kit.Contains(t, words(page), "marks none of its 2 analyses as primary, so the report takes the first, “<u>a”",
		"The plan was not locked", "ecx plan run trial.yaml", "# As agreed <script>")
	kit.Lacks(t, page, "<script", "<u>", "<b>sex", "<i>", filepath.Dir(p.Origin.Path)+"/trial")

	first := kit.Must(p.Lock(t.Context()))
	p.Analyses[1].Outcome = "marginal"
	kit.Must(p.Amend(t.Context(), "The <em>wrong column"))
	p.Analyses[1].Level = 0.9
	lock := kit.Must(p.Amend(t.Context(), "The agency asked"))

	page = trialPage(t, p)
	opening, rest, _ := strings.Cut(words(page), "Contents")
	kit.Contains(t, opening, "with 2 amendments", "The <em>wrong column", "The agency asked")
	kit.Contains(t, rest, first.Hash, lock.Last().Hash, lock.Last().Hashes.Baseline, "no proof of when it was made",
		lock.Amendments[0].Differences[0], lock.Amendments[1].Differences[0], lock.Last().Time.Format("15:04:05"))

	// The file is no longer the plan that ran.
	kit.Contains(t, rest, `"level": 0.9`)
	kit.Lacks(t, page, "<em>", "As agreed", "ecx plan run", "was not locked")

	ids := map[string]int{}
	for _, match := range regexp.MustCompile(` id="([^"]+)"`).FindAllStringSubmatch(page, -1) {
		ids[match[1]]++
	}
	for _, match := range regexp.MustCompile(`(?: id="|href="#)([^"]+)"`).FindAllStringSubmatch(page, -1) {
		kit.Near(t, "places called "+match[1], float64(ids[match[1]]), 1, 0)
	}
}

func TestMoreAnalysesAddNoFiguresToTheDetails(t *testing.T) {
	analyses := "analyses:\n  - {name: main, role: primary, outcome: clear}\n"
	for k := range 12 {
		analyses += fmt.Sprintf("  - {name: other%d, outcome: marginal}\n", k)
	}

	_, details, _ := strings.Cut(trialPage(t, smallPlan(t, analyses)), "Each analysis in detail</h2>")
	kit.Near(t, "figures", float64(strings.Count(details, "<img")), 1, 0)
	kit.Near(t, "folded analyses", float64(strings.Count(details, `<details class="analysis"`)), 13, 0)
}

func TestSaveTrialLeavesOtherFilesAlone(t *testing.T) {
	p := smallPlan(t, "analyses: [{name: a, outcome: clear}]")
	results, dir := kit.Must(p.Run(t.Context())), filepath.Dir(p.Origin.Path)
	kit.Must(p.Lock(t.Context()))

	for _, name := range []string{"trial.yaml", "trial.lock", "synthetic.csv", "report.pdf", "absent/report.html"} {
		kit.Fails(t, report.SaveTrial(t.Context(), filepath.Join(dir, name), results), filepath.Base(name))
	}
	kit.Fails(t, report.SaveTrial(t.Context(), filepath.Join(dir, "report.html"), nil), "nothing to report")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	kit.Fails(t, report.SaveTrial(ctx, filepath.Join(dir, "report.html"), results), "canceled")
	kit.Near(t, "files", float64(len(kit.Must(os.ReadDir(dir)))), 3, 0)
}
