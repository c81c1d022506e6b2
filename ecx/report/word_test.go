package report_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

func planForWord(t *testing.T) trial.Plan {
	return trial.Plan{
		Common: plan.Plan{
			File: filepath.Join(kit.Root(t), "datasets", "pbc_udca.csv"), ID: "id", Source: "source=mayo_dpca",
			Arm: "arm=1", DropExternalTreated: true, Covariates: []string{"bili"},
		},
		Analyses: []trial.Analysis{
			{Name: "time", Plan: plan.Plan{Time: "time", Event: "death=1", Horizon: 1000, Curves: true}},
			{
				Name: "days", Role: trial.Primary, Subgroups: []string{"stage34"}, EstimateDecimals: new(0),
				Plan: plan.Plan{Outcome: "time", Estimator: []string{"md"}},
			},
		},
		Report: trial.Report{EstimateDecimals: new(4), PDecimals: new(2), PercentDecimals: new(0)},
	}
}

// textOfWord has a line for each paragraph, or for each row of a table with its cells apart by bars.
func textOfWord(file []byte) string {
	archive := kit.Must(zip.NewReader(bytes.NewReader(file), int64(len(file))))
	body := string(kit.Must(fs.ReadFile(archive, "word/document.xml")))
	body = strings.NewReplacer("</w:p></w:tc>", "|", "</w:tr>", "\n", "</w:p>", "\n").Replace(body)
	return regexp.MustCompile(`<w:instrText[^/]*/w:instrText>|<[^>]*>`).ReplaceAllString(body, "")
}

// The figures are from R: by arm among the rows of mayo_dpca, the mean and sd of time, and the table of stage34.
func TestWordHasTheStudyReport(t *testing.T) {
	var files [2][]byte
	for k := range files {
		path := filepath.Join(t.TempDir(), "tables.docx")
		if err := report.SaveWord(path, kit.Must(planForWord(t).Run(t.Context()))); err != nil {
			t.Fatal(err)
		}
		files[k] = kit.Must(os.ReadFile(path))
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("two runs gave different files")
	}

	text := textOfWord(files[0])
	kit.Contains(t, text, "The plan has no lock.", "Table 1. Disposition", "In the data|158|154|312|",
		"Table 3. Analysis days (primary)", "Mean (SD)|2016 (1094)|1997 (1156)|", "Difference|19|", "p|0.88|",
		"1|111 (70%)|118 (77%)|229 (73%)|", "Figure 1. Kaplan-Meier", "Figure 2. Forest plot",
		"days|0|0|", "time|4|4|2|", "p-values have 2 decimals, and percentages 0.", "away from zero")
	for _, caption := range regexp.MustCompile(`(?m)^(Table|Figure) \d.*`).FindAllString(text, -1) {
		kit.Lacks(t, caption, "pbc_udca")
	}
}

func TestWordIsNeverWrittenOverAnInput(t *testing.T) {
	p := planForWord(t)
	data := kit.Must(os.ReadFile(p.Common.File))
	p.Common.File = kit.Write(t, "data.csv", string(data))
	results := kit.Must(p.Run(t.Context()))

	link := filepath.Join(filepath.Dir(p.Common.File), "link.docx")
	if err := os.Link(p.Common.File, link); err != nil {
		t.Skip(err)
	}
	kit.Fails(t, report.SaveWord(link, results), "data.csv")
	kit.Fails(t, report.SaveWord(link+".pdf", results), "end its name in .docx")
	kit.Fails(t, report.SaveWord(link, nil), "nothing to report")
	if !bytes.Equal(data, kit.Must(os.ReadFile(link))) {
		t.Error("the data were changed")
	}
}

func wordText(t *testing.T, p trial.Plan) string {
	path := filepath.Join(t.TempDir(), "tables.docx")
	kit.Must(0, report.SaveWord(path, kit.Must(p.Run(t.Context()))))
	return textOfWord(kit.Must(os.ReadFile(path)))
}

// A reader of the summary alone must not take a margin's p-value, or an unadjusted one, for a proven difference.
func TestWordSummarySaysWhatWasTestedAndShown(t *testing.T) {
	summaryOf := func(rest string) (summary, later string) {
		summary, later, _ = strings.Cut(wordText(t, smallPlan(t, rest)), "Disposition")
		return summary, later
	}

	summary, _ := summaryOf(`analyses: [{name: main, role: primary, outcome: none, "null": -1, alternative: greater}]`)
	kit.Contains(t, summary, "(95% interval \u22120.45 to 0.45)", "one-sided, for an effect above \u22121")
	kit.Lacks(t, summary, "confirms nothing")

	summary, later := summaryOf(`analyses: [{name: main, role: primary, outcome: marginal, doses: [Low, High]}]`)
	kit.Contains(t, summary, "confirms nothing")
	kit.Contains(t, later, "confirms nothing")

	summary, later = summaryOf(`
analyses: [{name: first, outcome: none}, {name: main, role: primary, outcome: clear}]
testing: {method: sequence, family: [first, main]}`)
	kit.Contains(t, summary, "The null hypothesis (effect = 0) is not tested.")
	kit.Contains(t, later, "Null hypothesis (effect = 0)|not tested|", "Null hypothesis (effect = 0)|not rejected|")
}

// Numbers that are codes do not say which of several arms an analysis takes for its control.
func TestWordNamesCodedArmsIfThereAreSeveralPairs(t *testing.T) {
	text := "arm,y\n"
	for k := range 30 {
		text += fmt.Sprintf("%d,%d\n", k%3, k*k%7)
	}
	kit.Contains(t, wordText(t, trial.Plan{
		Common: plan.Plan{File: kit.Write(t, "synthetic.csv", text), Outcome: "y", Estimator: []string{"md"}},
		Analyses: []trial.Analysis{
			{Name: "active", Plan: plan.Plan{Arm: "arm=2", Control: "1"}},
			{Name: "placebo", Plan: plan.Plan{Arm: "arm=1", Control: "0"}},
		},
	}), "arm=2 against arm=1", "Statistic|arm=2|arm=1|", "Statistic|arm=1|arm=0|")
}

// R's survfit and survdiff give the trial's medians as 3282 and 3428 days, and a chi-squared of 0.1017.
func TestWordKeepsToTheStatedDecimals(t *testing.T) {
	p := planForWord(t)
	p.Analyses = p.Analyses[:1]
	p.Analyses[0].Scale = ecx.RiskRatio
	p.Selecting = &trial.Selecting{Method: trial.Trim}
	p.Report = trial.Report{EstimateDecimals: new(3), PercentDecimals: new(2), TimeDecimals: new(1)}

	text := wordText(t, p)
	kit.Contains(t, text, "|3282.0|", "|3428.0|", "|0.102|", "Median times have 1 decimal.")
	for _, row := range []string{`trial\|312(\|0\.\d{4}){3}\|`, `treated\|1000\|\d+\|\d+\|0\.\d{4}\|`} {
		if !regexp.MustCompile(row).MatchString(text) {
			t.Errorf("no row is like %s", row)
		}
	}
}

func TestWordNamesNoExternalFile(t *testing.T) {
	p := smallPlan(t, "analyses: [{name: main, outcome: clear}]")
	for k, name := range []string{"zeta.csv", "alpha.csv", "labelled.csv"} {
		text := "id,arm,clear\n"
		for i := range 10 + k {
			text += fmt.Sprintf("%d,Placebo,%d\n", 1000*(k+1)+i, i%3)
		}
		kit.Must(0, os.WriteFile(filepath.Join(filepath.Dir(p.Origin.Path), name), []byte(text), 0o600))
		p.Common.External = append(p.Common.External, name)
	}
	p.Common.Label = []string{"source=labelled.csv=Registry"}

	text := wordText(t, p)
	kit.Contains(t, text, "|External: file 1|External: file 2|External: Registry|", "|10|11|12|")
	kit.Lacks(t, text, "zeta", "alpha")

	// The plan is run from another folder than its own, where its paths start.
	p.Common.ExternalValue = "alpha.csv,labelled.csv"
	kit.Contains(t, wordText(t, p), "Patients analysed|40|40|23|")
}
