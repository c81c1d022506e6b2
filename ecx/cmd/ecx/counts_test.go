package main

import (
	"os"
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const cgdPath = "../../../datasets/cgd_counts.csv"

// The arms have 20 infections in 18953 days, and 56 in 18524.
func TestACountIsShownAsARate(t *testing.T) {
	const line = "analyze " + cgdPath + " --arm treat=rIFN-g --outcome infections --exposure days --estimator md"
	report := filepath.Join(t.TempDir(), "report.html")

	text := invoke(t, "", line+" --units days=days --report "+report).stdout
	kit.Contains(t, text, "Difference in rate of infections per day", "-0.00197", "18953", "0.00106", "0.00302")
	kit.Contains(t, string(kit.Must(os.ReadFile(report))),
		"1.97 per 1000 days lower", "The count of “infections” over the exposure “days”", "56 events")

	ratio := invoke(t, "", line+" --scale ratio").stdout
	kit.Contains(t, ratio, "Rate ratio of infections", "per unit of days", "0.35")
	kit.Lacks(t, ratio, "isk ratio")

	kit.Contains(t, invoke(t, "", line+" --format json").stdout, `"exposure": 18524`)
	table := parseCSV(invoke(t, "", line+" --format csv").stdout)
	wantSame(t, "the last column", table[0][len(table[0])-1]+" "+table[1][len(table[1])-1], "exposure days")
}

func TestAPlanTakesTheExposureAsPartOfTheOutcome(t *testing.T) {
	common := "ecx-plan: 1\ncommon:\n  file: " + kit.Must(filepath.Abs(cgdPath)) + `
  id: id
  arm: treat=rIFN-g
  outcome: infections
  exposure: days
  missing-outcome: weight
  estimator: [md]
  scale: ratio
analyses:
`
	path := kit.Write(t, "plan.yaml",
		common+"  - name: rate\n    subgroups: [inherit]\n  - name: mean\n    exposure: []\n")
	kit.Contains(t, invoke(t, "", "plan run", path).stdout,
		"Rate ratio of infections", "Ratio of means of infections", "X-linked")

	path = kit.Write(t, "plan.yaml", common+"  - name: rate\n    subgroups: [days>=300]\n")
	if got := invoke(t, "", "plan run", path); got.code == exitOK {
		t.Error("a subgroup was made by the exposure")
	} else {
		kit.Contains(t, got.stderr, `"days" is the exposure`)
	}
}
