package report_test

import (
	"bytes"
	"fmt"
	"html"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// rawFile is pbc_udca.csv with "raw" in the name of every column and of every value that is not a measurement.
// Every ninth patient's outcome is missing.
func rawFile(t *testing.T) string {
	t.Helper()
	lines := []string{"rawsource,rawarm,rawtime,rawstatus,rawdead,rawbili,rawstage"}
	for i, r := range kit.Records(t, filepath.Join(kit.Root(t), "datasets", "pbc_udca.csv")) {
		if i%9 == 0 {
			r["death"] = ""
		}
		if r["stage34"] != "" {
			lines = append(lines, fmt.Sprintf("raw%s,rawarm%s,%s,rawend%s,%s,%s,rawstage%s",
				r["source"], r["arm"], r["time"], r["status"], r["death"], r["bili"], r["stage34"]))
		}
	}
	return kit.Write(t, "liver.csv", strings.Join(lines, "\n")+"\n")
}

// labelledPlans between them run every tool. The words are given in the order of the keys.
func labelledPlans(t *testing.T, words ...string) map[string]plan.Plan {
	t.Helper()
	p := plan.Plan{
		File: rawFile(t), Source: "rawsource=rawmayo_dpca", Arm: "rawarm=rawarm1", DropExternalTreated: true,
		Covariates: []string{"rawbili", "rawstage"}, BySource: true, Estimator: []string{"md", "aug-const"},
		Diagnostics: true, Sensitivity: true, Borrowing: true, BiasCurve: "rawbili",
		Units: []string{"rawtime=" + words[0], "rawbili=mg/dl"}, TreatmentName: []string{words[1]},
	}
	for k, key := range []string{
		"rawarm=rawarm0", "rawstatus=rawend2", "rawstatus=rawend1", "rawdead", "rawbili", "rawstage",
		"rawstage=rawstage0", "rawstage=rawstage1",
		"rawsource=rawmayo_dpca", "rawsource=rawudca", "rawsource=rawmayo_nonrandomized",
	} {
		p.Label = append(p.Label, key+"="+words[k+2])
	}

	binary, timed := p, p
	binary.Outcome, binary.MissingOutcome, binary.BiasCurve = "rawdead", ecx.WeightOutcomes, "rawstage"
	binary.Prior = "normal:0.05"
	timed.Time, timed.Event, timed.Competing, timed.Horizon = "rawtime", "rawstatus=rawend2", "rawend1", 1095
	timed.Curves, timed.CurveTimes, timed.CensoringCovariates = true, []float64{365, 730, 1095}, []string{"rawbili"}

	cross := timed
	cross.Cross, cross.BySource, cross.DropExternalTreated = true, false, false
	cross.TreatmentName = []string{"rawmayo_dpca=" + words[1], "rawudca=Ursodiol"}
	return map[string]plan.Plan{"binary": binary, "timed": timed, "cross": cross}
}

var english = []string{
	"days", "Penicillamine", "Dummy", "Death", "Transplant", "Died", "Bilirubin", "Stage", "Early", "Late",
	"First", "Second", "Registry",
}

// wordsOfFigure has the lines of text in a figure's SVG.
func wordsOfFigure(f chart.Figure) string {
	var svg strings.Builder
	kit.Must(0, chart.Write(&svg, f.Plot, chart.Options{Format: "svg"}))

	var lines []string
	for _, match := range regexp.MustCompile(`>([^<]*)</text>`).FindAllStringSubmatch(svg.String(), -1) {
		lines = append(lines, html.UnescapeString(match[1]))
	}
	return strings.Join(lines, "\n")
}

func inFormat(format show.Format, item any) string {
	var b strings.Builder
	kit.Must(0, show.Write(&b, format, item))
	return b.String()
}

// Warnings and the notes on coding say how the file was read, so they alone keep its names.
func TestNoRawNameIsLeftInATableOrFigure(t *testing.T) {
	for name, p := range labelledPlans(t, english...) {
		results := kit.Must(plan.Run(t.Context(), p))
		study, config := results.Analyses[0].Primary.Study, sim.Config{Replicates: 2, Seed: 1}
		shown := map[string]string{}
		if name == "timed" {
			null := kit.Must(sim.NullTrials(t.Context(), study, nil, config, ecx.Options{Comparator: ecx.MD}))
			shown["null trials"] = inFormat(show.Text, null) + wordsOfFigure(chart.Figure{Plot: chart.Tails(null)})
		}

		tables := kit.Must(show.Tables(results))
		for _, table := range tables {
			if table.Warnings = nil; strings.HasPrefix(table.Title, "Rows") || table == tables[len(tables)-1] {
				table.Notes = nil
			}
		}
		for _, format := range []show.Format{show.Text, show.Markdown, show.LaTeX, show.HTML} {
			shown[string(format)] = inFormat(format, tables)
		}
		for _, f := range chart.Figures(results) {
			shown[f.Name] = wordsOfFigure(f)
		}

		for where, text := range shown {
			for _, line := range regexp.MustCompile(`.*\braw.*`).FindAllString(text, -1) {
				t.Errorf("%s, %s: %s", name, where, line)
			}
		}
		for where, words := range wantedWords[name] {
			kit.Contains(t, shown[where], words...)
		}

		// CSV is for programs.
		csv := inFormat(show.CSV, results)
		kit.Contains(t, csv, "\n"+p.BiasCurve+",b,SE,Lower,Upper\n", "\ntrial controls,")
		kit.Lacks(t, csv, "Penicillamine", "Dummy", "Bilirubin", "Registry", "Second", "Transplant")
	}
}

var wantedWords = map[string]map[string][]string{
	"binary": {
		"text":             {"Treated: Penicillamine", "\ntrial controls: Dummy ", "Events (Died)", "from Registry"},
		"missing-outcomes": {"treated: Penicillamine"},
		"prior-b":          {"Registry"},
		"weights":          {"trial controls: Dummy"},
	},
	"timed": {
		"text": {
			"Competing events (Transplant) by 1095 days", "Median follow-up (days)", "Time (days)", "Dummy (SE)",
			"There is a competing event, Transplant, so the risks", "158 treated (Penicillamine)",
		},
		"kaplan-meier": {"Competing event: Transplant", "treated: Penicillamine", "Time (days)"},
		"incidence":    {"Competing event: Transplant", "\nPenicillamine", "\nDummy"},
		"null trials":  {"Null trials of Death, risk by 1095 days", "null trials: risk by 1095 days"},
		"difference":   {"Penicillamine minus Dummy"},
	},
	"cross": {
		"text":                {"Trial Second: 86 treated (Ursodiol)", "with the controls of First + Registry"},
		"trial1-kaplan-meier": {"treated: Penicillamine"},
		"trial2-kaplan-meier": {"treated: Ursodiol"},
	},
}

func TestAReportNamesTheCompetingEventAndTheArmsThroughout(t *testing.T) {
	p := labelledPlans(t, english...)["timed"]
	p.TreatmentName, p.BySource, p.Borrowing = nil, false, false
	comparison := kit.Must(plan.Run(t.Context(), p)).Analyses[0].Comparison

	options := report.Options{Treatment: "Chelator", CurveTimes: []float64{365, 1095}}
	kit.Contains(t, finding(t, options, comparison), "“Transplant” is a competing event.", "had “Transplant”")

	var page strings.Builder
	kit.Must(0, report.Write(t.Context(), &page, options, comparison))
	kit.Contains(t, page.String(), "would measure it. “Transplant” is a competing event.",
		">Treated: Chelator<", ">Chelator (SE)<", "Chelator minus Dummy over time")
	kit.Lacks(t, page.String(), ">Treated<", ">Trial controls<", ">treated<", ": rawarm1")
}

var manyScripts = []string{
	"天", "פניצילמין 250 מג", "دواء وهمي", "死亡", "간 이식", "मृत्यु", "血清ビリルビン値", "المرحلة", "מוקדם", "晚期",
	"梅奥试验", "ניסוי 2", "पंजीकरण समूह",
}

func TestEveryFigureShowsAnyScriptOrANameThatCanBeRead(t *testing.T) {
	var all []string
	for name, p := range labelledPlans(t, manyScripts...) {
		results := kit.Must(plan.Run(t.Context(), p))
		for _, f := range chart.Figures(results) {
			var warning bytes.Buffer
			kit.Must(0, chart.Write(new(bytes.Buffer), f.Plot, chart.Options{DPI: 10, Warnings: &warning}))
			if strings.Contains(warning.String(), "[") {
				t.Errorf("%s, %s: %s", name, f.Name, &warning)
			}
			all = append(all, wordsOfFigure(f), warning.String())
		}
	}

	kit.Contains(t, strings.Join(all, "\n"), slices.Concat(manyScripts, []string{
		`"rawbili" stands for 血清ビリルビン値`, `"treated" stands for פניצילמין 250 מג`, "\u2068פניצילמין 250 מג\u2069",
	})...)
}
