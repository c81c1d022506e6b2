package report_test

import (
	"fmt"
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// planWithSites has 80 synthetic trial patients at sites 1 to 4, and 40 external ones whose file numbers its own
// sites 1 and 2. The first patient has no ward.
func planWithSites(t *testing.T, rest string) trial.Plan {
	text := "id,study,arm,age,site,ward,y\n"
	for id := range 120 {
		study, arm, site, ward := "A", id%2, 1+id/20, "w"
		if id >= 80 {
			study, arm, site = "B", 0, site-4
		}
		if id == 0 {
			ward = ""
		}
		text += fmt.Sprintf("%d,%s,%d,%d,%d,%s,%d\n", id, study, arm, 30+id*7%41, site, ward, id*id%17)
	}

	dir := filepath.Dir(kit.Write(t, "d.csv", text))
	return kit.Must(planfile.Parse([]byte("ecx-plan: 1\ncommon: {file: d.csv, id: id, source: study=A, arm: arm=1, "+
		"outcome: y, covariates: [age]}\n"+rest), filepath.Join(dir, "p.yaml")))
}

func TestTheTrialsOwnCovariatesAndSharedClustersAreToldApart(t *testing.T) {
	p := planWithSites(t, `
analyses:
  - {name: main, role: primary, trial-covariates: [site], stratified-by: [site]}
  - {name: pooled, trial-covariates: [site], estimator: aug-me}
  - {name: sampled, cluster: site}`)

	kit.Contains(t, words(trialPage(t, p)), `"age"; and in the trial alone, "site".`, "site, in the trial alone",
		"This estimator does not adjust for those of the trial alone.", `Only the trial has "site".`,
		`allows for the strata of "site" assumes`, `the clusters of "site" to be independent`,
		"The trial and the external data share 2 clusters")

	site := kit.Must(p.Run(t.Context())).Baseline.Columns[1]
	if got := fmt.Sprint(site.N, site.Missing, len(site.Categories)); got != "[40 40 80 0] [0 0 0 0] 4" {
		t.Errorf("the site's patients, missing values and levels are %s", got)
	}
}

func TestCheckWarnsOfABlankStratumOrCluster(t *testing.T) {
	for key, part := range map[string]string{"stratified-by": "stratum", "cluster": "cluster"} {
		checked := kit.Must(planWithSites(t, "analyses: [{name: main, "+key+": ward}]").Check(t.Context()))
		kit.Contains(t, fmt.Sprint(checked.Findings), "would fail", "line 2: the "+part+` "ward" is missing`)
	}
}

func TestAFoldedReportNamesTheAnalysisWhoseTestFailed(t *testing.T) {
	text := words(trialPage(t, smallPlan(t, `
analyses:
  - {name: main, role: primary, outcome: none}
  - {name: other, sensitivity-of: main, outcome: clear}`)))
	kit.Contains(t, text, "the test of “main”, which failed")
	kit.Lacks(t, text, "“”")
}
