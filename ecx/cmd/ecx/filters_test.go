package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// In visit_absent_a.csv 35 treated, 24 trial controls and 35 external controls have no row at week 24.
// Its clean twin has those rows, with no outcome.
const (
	absentFile, absentTwin = "visit_absent_a.csv", "visit_absent_a_clean.csv"
	adamFlags              = " --arm TRT01P=Active --outcome AVAL --covariates BASE " +
		"--estimator md,aug-const --format json "
	weightFlag = " --missing-outcome weight "
)

func atWeek24(t *testing.T, file, flags string, more ...string) outcome {
	line := changed("analyze "+file+" --source STUDYID=trial"+adamFlags, flags)
	return invoke(t, "", line, append([]string{"--where", "AVISIT=Week 24"}, more...)...)
}

// rewritten writes some columns of those rows of a CSV file that pass a test, each distinct row once.
func rewritten(t *testing.T, path, columns string, keep func(kit.Record) bool) string {
	lines := []string{columns}
	for _, record := range kit.Records(t, path) {
		var cells []string
		for name := range strings.SplitSeq(columns, ",") {
			cells = append(cells, record[name])
		}
		if line := strings.Join(cells, ","); keep(record) && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return kit.Write(t, "part.csv", strings.Join(lines, "\n"))
}

func everyRecord(kit.Record) bool { return true }

func inStudy(name string) func(kit.Record) bool {
	return func(r kit.Record) bool { return r["STUDYID"] == name }
}

func (o outcome) summary(t *testing.T) ecx.Summary {
	t.Helper()
	o.json(t)

	var printed struct{ Data ecx.Summary }
	kit.Must(0, json.Unmarshal([]byte(o.stdout), &printed))
	return printed.Data
}

func TestAPatientWithNoRowAtTheVisitHasAMissingOutcome(t *testing.T) {
	enterCases(t)
	weighted := atWeek24(t, absentFile, weightFlag)
	weighted.agrees(t, atWeek24(t, absentTwin, weightFlag))
	kit.Near(t, "md, as the case's notes give it", weighted.json(t).Estimates[0].Estimate, -1.393, 5e-4)

	dropped := atWeek24(t, absentFile, "")
	dropped.warns(t, "59 of the 190 randomized", "--missing-outcome weight")
	wantSame(t, "dropped", dropped.summary(t).Dropped, atWeek24(t, absentTwin, "").summary(t).Dropped)
	atWeek24(t, absentFile, "--missing refuse").refused(t, exitBadData, `"AVAL"`, "94 rows", `"AVISIT" kept no row`)

	// A rule on the patients holds for the absent too, though it is written after the visit's.
	for _, rule := range []string{"--where", "--where-external"} {
		atWeek24(t, absentFile, weightFlag, rule, "BASE<26").
			agrees(t, atWeek24(t, absentTwin, weightFlag, rule, "BASE<26"))
	}

	// Neither the id nor the visit needs a known name.
	renamed := edited(t, absentFile, "USUBJID", "token", "AVISIT", "Besuch")
	line := "analyze " + renamed + " --source STUDYID=trial" + adamFlags + weightFlag
	invoke(t, "", line, "--id", "token", "--where", "Besuch=Week 24").agrees(t, weighted)
	atWeek24(t, edited(t, absentFile, "USUBJID", "token"), weightFlag).agrees(t, weighted)

	// With no id at all, they can only be missed.
	const anonymous = "STUDYID,TRT01P,BASE,AVISIT,AVAL"
	cells := strings.Split(string(kit.Must(os.ReadFile(absentFile))), "\n")
	for k, line := range cells[:len(cells)-1] {
		cells[k] = strings.Join(slices.Delete(strings.Split(line, ","), 1, 2), ",")
	}
	wantSame(t, "columns", cells[0], anonymous)
	atWeek24(t, kit.Write(t, "anonymous.csv", strings.Join(cells, "\n")), "").warns(t, "another visit has 300", "--id")
}

func TestAbsentPatientsAreFoundAcrossFiles(t *testing.T) {
	enterCases(t)
	want := atWeek24(t, absentTwin, weightFlag)
	const all, visits = "USUBJID,TRT01P,BASE,AVISIT,AVAL", "USUBJID,AVISIT,AVAL"
	analyze := func(files ...string) outcome {
		return invoke(t, "", "analyze --id USUBJID"+adamFlags+weightFlag, append(files, "--where", "AVISIT=Week 24")...)
	}
	part := func(columns string, keep func(kit.Record) bool) string {
		return rewritten(t, absentFile, columns, keep)
	}

	analyze(part(all, inStudy("trial")), "--external", part("USUBJID,BASE,AVISIT,AVAL", inStudy("registry"))).
		agrees(t, want)

	// Either file may come first, and any number may be joined.
	patients, bases := part("USUBJID,STUDYID,TRT01P", everyRecord), part("USUBJID,BASE", everyRecord)
	long, source := part(visits, everyRecord), "--source=STUDYID=trial"
	analyze(source, patients, "--join", long, "--join", bases).agrees(t, want)
	analyze(source, long, "--join", patients, "--join", bases).agrees(t, want)

	// The baseline and the arm may be on the visits alone, as they are in ADaM.
	analyze(source, part("USUBJID,STUDYID", everyRecord), "--join", part(all, everyRecord)).agrees(t, want)

	// Each source may have its own file of outcomes.
	analyze(part("USUBJID,TRT01P,BASE", inStudy("trial")), "--external", part("USUBJID,BASE", inStudy("registry")),
		"--join", part(visits, inStudy("trial")), "--join", part(visits, inStudy("registry"))).agrees(t, want)

	// A rule for the external rows may be on a joined column.
	analyze(source, patients, "--join", long, "--join", bases, "--where-external", "BASE<26").
		agrees(t, atWeek24(t, absentTwin, weightFlag, "--where-external", "BASE<26"))
	analyze(source, patients, "--join", long, "--join", bases, "--where", "BASE<26").
		warns(t, "only a joined file", "BASE")
}

func TestAVisitIsChosenInOtherLayouts(t *testing.T) {
	enterCases(t)
	const columns = "STUDYID,USUBJID,TRT01P,BASE,AVISIT,AVAL"

	// Each patient has one row, that of the last visit.
	seen, days := map[string]bool{}, "STUDYID,USUBJID,TRT01P,BASE,AVAL,time\n"
	for k, r := range kit.Records(t, absentFile) {
		day := 80 + k%9
		if r["AVISIT"] == "Week 24" {
			seen[r["USUBJID"]], day = true, day+84
		}
		days += fmt.Sprintf("%s,%s,%s,%s,%s,%d\n", r["STUDYID"], r["USUBJID"], r["TRT01P"], r["BASE"], r["AVAL"], day)
	}
	isLast := func(r kit.Record) bool { return r["AVISIT"] == "Week 24" || !seen[r["USUBJID"]] }
	want := atWeek24(t, absentTwin, weightFlag)
	atWeek24(t, rewritten(t, absentFile, columns, isLast), weightFlag).agrees(t, want)

	// A window of days may be a visit or not. Following the advice gives the twin's result.
	line, file := "analyze --source STUDYID=trial --where time>160"+adamFlags+weightFlag, kit.Write(t, "days.csv", days)
	invoke(t, "", line, file).warns(t, "only some rows of others", "--join")
	invoke(t, "", line, rewritten(t, file, "STUDYID,USUBJID,TRT01P,BASE", everyRecord), "--id=USUBJID", "--join", file).
		agrees(t, want)
}

// A second parameter has other baselines, and a row at every visit.
func TestAnAbsentPatientKeepsTheBaselineOfTheChosenParameter(t *testing.T) {
	enterCases(t)
	text := "STUDYID,USUBJID,TRT01P,BASE,AVISIT,AVAL,PARAMCD\n"
	for file, format := range map[string]string{
		absentFile: "%s,%s,%s,%s,%s,%s,SCORE\n", absentTwin: "%s,%s,%s,1%s,%s,1%s,SBP\n",
	} {
		for _, r := range kit.Records(t, file) {
			text += fmt.Sprintf(format, r["STUDYID"], r["USUBJID"], r["TRT01P"], r["BASE"], r["AVISIT"], r["AVAL"])
		}
	}

	file, want := kit.Write(t, "two.csv", text), atWeek24(t, absentTwin, weightFlag)
	atWeek24(t, file, weightFlag, "--where", "PARAMCD=SCORE").agrees(t, want)
	atWeek24(t, edited(t, file, "PARAMCD", "scale"), weightFlag, "--where", "scale=SCORE").agrees(t, want)

	patients := rewritten(t, file, "STUDYID,USUBJID", everyRecord)
	atWeek24(t, patients, weightFlag+"--id USUBJID --join "+file, "--where", "PARAMCD=SCORE").agrees(t, want)
}

// The counts are from R's table(arm, randomized, age >= 60).
func TestAFilterCountsThePatientsWhomItLeavesOut(t *testing.T) {
	pbc := kit.Root(t) + "/datasets/pbc_2y.csv"

	both := analyzePBCIn(t, pbc, "--where age<60")
	both.warns(t, `filter on "age"`, "57 patients of the trial (37 treated, 20 control)", "--where-external")
	wantSame(t, "left out", both.summary(t).Filtered[0].Sizes, ecx.Sizes{Treated: 37, Control: 20, External: 31})

	analyzePBCIn(t, pbc, "--where age<60 --where sex=f").warns(t, `"age", "sex" left out 78 patients of the trial`)

	external := analyzePBCIn(t, pbc, "--where-external age<60")
	external.omits(t, "of the trial (")
	wantSame(t, "left out", external.summary(t).Filtered[0].Sizes, ecx.Sizes{External: 31})
	all := analyzePBCIn(t, pbc, "").json(t)
	wantSame(t, "md", external.json(t).Estimates[0].Estimate, all.Estimates[0].Estimate)

	pair := invoke(t, "", "cross --source study=synthetic-TECOS --arm arm=active --outcome mace --estimator md "+
		"--where age<70 --format json", kit.Root(t)+"/datasets/synthetic_pair.csv")
	pair.warns(t, `filter on "age"`)
	pair.omits(t, "--where-external")

	// No group may be chosen by its outcome, so the advice must not be to move such a rule.
	for _, flag := range []string{"--where", "--where-external"} {
		byOutcome := analyzePBCIn(t, pbc, "--outcome albumin --covariates age "+flag+" albumin>3")
		byOutcome.warns(t, "by their outcome")
		byOutcome.omits(t, "--where-external")
	}

	// To pick the trial from a file leaves none of it out.
	const alone = "analyze --arm arm=1 --outcome death_2y --format json "
	invoke(t, "", alone+"--where randomized=1", pbc).omits(t, "of the trial (")
	invoke(t, "", alone+"--where-external age<60", pbc).refused(t, exitBadUsage, "external patients")
	analyzePBCIn(t, pbc, "--where-external sex=x").refused(t, exitBadData, `--where-external "sex=x"`, `"f"`)
}

func TestImputedRecordsAreCounted(t *testing.T) {
	enterCases(t)

	// The twin's missing outcomes are carried forward from week 12.
	text, last := "STUDYID,USUBJID,TRT01P,BASE,AVISIT,AVAL,DTYPE\n", ""
	for _, r := range kit.Records(t, absentTwin) {
		cells := last + ",LOCF"
		if r["AVAL"] != "" {
			last, cells = r["AVAL"], r["AVAL"]+","
		}
		text += fmt.Sprintf("%s,%s,%s,%s,%s,%s\n",
			r["STUDYID"], r["USUBJID"], r["TRT01P"], r["BASE"], r["AVISIT"], cells)
	}
	file := kit.Write(t, "locf.csv", text)

	report := t.TempDir() + "/report.html"
	atWeek24(t, file, "--report "+report).
		warns(t, "94 of the 300", "35 treated, 24 trial control, 35 external", "--where 'DTYPE!=LOCF'")
	kit.Contains(t, string(kit.Must(os.ReadFile(report))), "Some outcomes were imputed.")
	kit.Contains(t, invoke(t, "", "inspect "+file).stdout, "marks 94 rows as imputed")
	atWeek24(t, edited(t, file, "LOCF", "AVERAGE"), "").omits(t, "imputed")

	// Following the advice gives what the observed values do, even from a file of that visit alone.
	want := atWeek24(t, absentTwin, weightFlag)
	atWeek24(t, file, weightFlag, "--where", "DTYPE!=LOCF").agrees(t, want)
	flagged := edited(t, edited(t, file, "LOCF", "Y"), "DTYPE", "LOCFFL")
	atWeek24(t, flagged, "").warns(t, "94 of the 300", "LOCFFL!=Y")
	atWeek24(t, edited(t, flagged, "LOCFFL", "AVAL_imputed"), "").warns(t, "94 of the 300")
	atWeek24(t, flagged, weightFlag, "--where", "LOCFFL!=Y").agrees(t, want)
	oneVisit := rewritten(t, file, "STUDYID,USUBJID,TRT01P,BASE,AVISIT,AVAL,DTYPE",
		func(r kit.Record) bool { return r["AVISIT"] == "Week 24" })
	atWeek24(t, oneVisit, weightFlag, "--where", "DTYPE=").agrees(t, want)
}

func TestHeavyRepeatsWithNoID(t *testing.T) {
	pbc := strings.Split(strings.TrimSpace(string(kit.Must(os.ReadFile(kit.Root(t)+"/datasets/pbc_2y.csv")))), "\n")

	weeks, copies := pbc[0]+",week\n", pbc[0]+"\n"
	for week := range 23 {
		weeks += strings.Join(append(pbc[1:], ""), fmt.Sprintf(",%d\n", week))
		copies += strings.Join(append(pbc[1:], ""), "\n")
	}

	for text, finding := range map[string]string{
		weeks: `each value of "week"`, strings.Replace(weeks, "week", "time", 1): `each value of "time"`,
		copies: "repeated patients",
	} {
		file := kit.Write(t, "long.csv", text)
		kit.Contains(t, invoke(t, "", "inspect "+file).stdout, finding)
		for _, covariates := range []string{"age,bili", "sex"} {
			analyzePBCIn(t, file, "--estimator md --covariates "+covariates).warns(t, finding, "--allow-repeats")
		}
	}
}

// A small trial in a large survey makes the source and the arm rare, and rare together.
func TestCoarseColumnsAreNotRepeats(t *testing.T) {
	lines := []string{"source,arm,age,education,black,married"}
	for _, r := range kit.Records(t, kit.Shared(t, "data/nsw_cps.csv")) {
		k := len(lines) % 80
		lines = append(lines, fmt.Sprintf("%t,%t,%s,%s,%s,%s",
			k < 2, k < 1, r["age"], r["education"], r["black"], r["married"]))
	}
	kit.Lacks(t, invoke(t, strings.Join(lines, "\n"), "inspect -").stdout, "repeated")
}

func TestATableOfSummariesIsNotPatients(t *testing.T) {
	enterCases(t)
	const line = "analyze trial_20_5.csv --arm arm=1 --outcome chg --format json --external "
	invoke(t, "", line+"published_means.csv").refused(t, exitBadData, "published_means.csv line 2", "137 patients")
	kit.Contains(t, invoke(t, "", "inspect published_means.csv").stdout, "published summaries")

	// That is the cause though the outcome is missing too.
	events := kit.Write(t, "events.csv", "Study,Responders,Total\nA,3,40\nB,9,61\n")
	invoke(t, "", line+events).refused(t, exitBadData, "published summaries", `"Total"`)

	for _, size := range []string{"Sample size (n)", "n.c", "n_pbo", "Group size"} {
		invoke(t, "", line+edited(t, "published_means.csv", `"n"`, size)).refused(t, exitBadData, "137 patients")
	}

	invoke(t, "", line+kit.Write(t, "estimates.csv", "study,chg,se\nA,-28,6.6\nB,-41,6.4\nC,-35,5.7\n")).
		refused(t, exitBadData, "published summaries", `"se"`, "3 rows.")

	// A patient may have a count of readings and their SD, or a total score.
	for _, patients := range []string{
		"study,chg,se\nA,-28,1\nA,-41,0\nB,-35,1\n",
		"total,chg,upper_limb,mean_bp\n30,-28,4,90\n24,-41,3,95\n41,-35,5,88\n",
		"n,chg,sd\n3,-28,4\n4,-41,3\n3,-35,5\n", "patient,n,chg,sd\na,30,-28,4\nb,40,-41,3\nc,32,2,1\n",
	} {
		invoke(t, "", line+kit.Write(t, "readings.csv", patients)).omits(t, "summaries")
	}
}

func TestAnErrorCarriesTheNotesThatExplainIt(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "clean.csv", "--where arm=Placebo").refused(t, exitBadData, `"Active"`, "A filter kept")
	analyzeCase(t, "clean.csv", "--where sex=F --where sex=M").
		refused(t, exitBadData, "keeps no row", "A filter kept 0")

	titled := kit.Write(t, "titled.csv", "Study 12\n\n"+string(kit.Must(os.ReadFile("clean.csv"))))
	analyzeCase(t, titled, "--outcome score").refused(t, exitBadData, `no column "score"`, "Skipped 1 line")
	analyzeCase(t, titled, "--where score=1").refused(t, exitBadData, `no column "score"`, "Skipped 1 line")
}
