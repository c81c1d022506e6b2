package main

// Each file in ecx/testdata/cases stands for a kind of ordinary input that once gave a wrong number or a misleading
// error. The right result is that of its clean twin, or a message that names the cause, the place and the remedy.

import (
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// analyzeCase runs the usual analysis of a file that has both sources, with some flags added or changed.
func analyzeCase(t *testing.T, file, flags string, more ...string) outcome {
	return invoke(t, "", changed("analyze "+file+oneFileFlags, flags), more...)
}

// augmentCase does the same for trial.csv and external files.
func augmentCase(t *testing.T, flags string) outcome {
	return invoke(t, "", changed("analyze trial.csv"+twoFileFlags, flags))
}

// analyzePBCIn runs the usual analysis of a copy of the PBC data.
func analyzePBCIn(t *testing.T, path, flags string) outcome {
	return invoke(t, "", changed("analyze --format json"+pbcColumns, flags), path)
}

// The difference in the trial's means is from R.
func TestCleanCases(t *testing.T) {
	enterCases(t)
	clean := analyzeCase(t, "clean.csv", "")
	kit.Near(t, "md", clean.json(t).Estimates[0].Estimate, -0.736, 1e-9)

	for _, o := range []outcome{
		clean, analyzeCase(t, "clean.xlsx", ""),
		augmentCase(t, "--external external_clean.csv"), augmentCase(t, "--external external_clean.xlsx"),
	} {
		o.agrees(t, clean)
		o.omits(t, "--na")
		o.omits(t, "units")
	}
}

func TestAPatientCountedTwice(t *testing.T) {
	enterCases(t)
	const file = "three_visits_per_subject.csv"
	for _, flags := range []string{"", "--id USUBJID"} {
		analyzeCase(t, file, flags).refused(t, exitBadData, `"S-001"`, "line 2", "AVISIT", "--where")
	}
	analyzeCase(t, edited(t, file, "USUBJID", "token"), "--id token").refused(t, exitBadData, `"token"`, `"S-001"`)

	wantSame(t, "treated at one visit", analyzeCase(t, file, "", "--where", "AVISIT=Week 24").json(t).N.Treated, 50)
	wantSame(t, "treated with repeats", analyzeCase(t, file, "--allow-repeats").json(t).N.Treated, 150)
}

func TestACodeForMissing(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "outcome_999.csv", "").warns(t, "999", `"y"`, "--na")
	for _, flags := range []string{"--na 999", "--na y=999"} {
		analyzeCase(t, "outcome_999.csv", flags).agrees(t, analyzeCase(t, "outcome_999_clean.csv", ""))
	}

	kit.Contains(t, analyzeCase(t, "binary_9_unknown.csv", "--outcome resp").stderr, "--na resp=9")
	analyzeCase(t, "binary_9_unknown.csv", "--outcome resp --na resp=9").
		agrees(t, analyzeCase(t, "binary_9_unknown_clean.csv", "--outcome resp"))
}

func TestSourcesThatDisagreeInOneFile(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "one_file_outcome_other_units.csv", "").warns(t, "units", `"y"`)
}

func TestACensoringFlagAsTheOutcome(t *testing.T) {
	enterCases(t)
	kit.Contains(t, analyzeCase(t, "adtte_cnsr.csv", "--outcome CNSR").stderr, `"CNSR"`, "--censored")
	kit.Contains(t, analyzeCase(t, edited(t, "adtte_cnsr.csv", ",y,", ",AVAL,"), "--outcome AVAL").stderr,
		`"AVAL"`, "--time AVAL", "--censored")
}

func TestARepeatedFlag(t *testing.T) {
	enterCases(t)
	both := augmentCase(t, "--external external_part1.csv --external external_part2.csv")
	both.agrees(t, analyzeCase(t, "clean.csv", ""))
	both.omits(t, "pooled as one")

	invoke(t, "", "analyze clean.csv"+oneFileFlags+"--outcome resp").
		refused(t, exitBadUsage, "--outcome is given twice")
}

// By R, 89 trial and 41 external patients have a date from June 2019 on, and 89 in all one from 2020 on.
func TestDatesInEveryFormat(t *testing.T) {
	enterCases(t)
	const rule = "--where dt>=2019-06-01"
	want := analyzeCase(t, "dates.csv", rule)
	n := want.json(t).N
	wantSame(t, "trial and external patients", []int{n.Treated + n.Control, n.External}, []int{89, 41})

	analyzeCase(t, "dates.xlsx", rule).agrees(t, want)
	invoke(t, "", "analyze dates_trial.xpt --external dates_external.xlsx"+twoFileFlags+rule).agrees(t, want)

	analyzeCase(t, "dates.xlsx", "--where dt>=2020").refused(t, exitBadData, "such as 2020-01-01")
	n = analyzeCase(t, "dates.xlsx", "--where dt>=2020-01-01").json(t).N
	wantSame(t, "patients from 2020", n.Treated+n.Control+n.External, 89)

	first, _, _ := strings.Cut(invoke(t, "", "inspect dates_1904.xlsx --dump").column(t, "date"), " ")
	wantSame(t, "the first date of the 1904 workbook", first, "2020-03-01")

	types := map[bool]int{}
	for _, c := range inspected(t, "date_formats.xpt").Columns {
		types[c.Type == "date" || c.Type == "datetime" || c.Type == "time"]++
	}
	wantSame(t, "the SAS formats that are dates or times", types, map[bool]int{true: 23})
}

func TestAFilterThatSkipsAFile(t *testing.T) {
	enterCases(t)
	augmentCase(t, "--external external_age_renamed.csv --covariates sex,base --where age>=55").
		warns(t, "did not filter", "external_age_renamed.csv", `"age"`)
}

func TestCellsThatAreNotWhatTheyShow(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "date_cells_among_numbers.xlsx", "").refused(t, exitBadData, `"base"`, "row ", "date")
	analyzeCase(t, "percent_cells_among_numbers.xlsx", "").refused(t, exitBadData, `"base"`, "row 2", "%")
	analyzePBCIn(t, "pbc_error_cells.xlsx", "--covariates age,sex").refused(t, exitBadData, `"sex"`, "row 2", "#VALUE!")

	comma := analyzePBCIn(t, "pbc_comma_text.xlsx", "--decimal ,")
	kit.Near(t, "aug-const", comma.json(t).Estimates[3].Estimate, pbcEstimate, 1e-6)
}

func TestADamagedSheet(t *testing.T) {
	enterCases(t)
	analyzePBCIn(t, "pbc_damaged_xml.xlsx", "").refused(t, exitBadData, "pbc_damaged_xml.xlsx", "damaged")
	analyzeCase(t, "formulas_not_calculated.xlsx", "").refused(t, exitBadData, `"y"`, "formula", "row 2")

	first, _, _ := strings.Cut(invoke(t, "", "inspect number_beside_comma_text.xlsx --dump").column(t, "crea"), " ")
	wantSame(t, "the stored number", first, "1.125")
	invoke(t, "", "inspect number_beside_comma_text.xlsx --where crea>1").omits(t, "ambiguous")
}

func TestSheetsLaidOutForPeople(t *testing.T) {
	enterCases(t)
	clean := analyzeCase(t, "clean.xlsx", "")
	for _, file := range []string{
		"merged_arm_cells.xlsx", "merged_two_row_header.xlsx", "hidden_lookup_sheet.xlsx", "hidden_rows.xlsx",
	} {
		analyzeCase(t, file, "").agrees(t, clean)
	}
	kit.Contains(t, analyzeCase(t, "hidden_rows.xlsx", "").stderr, "note: ", "43 rows that the sheet hides")
}

func TestRowsThatAreNotPatients(t *testing.T) {
	enterCases(t)
	total := augmentCase(t, "--external external_total_row.xlsx --covariates age,base")
	total.agrees(t, analyzeCase(t, "clean.csv", "--covariates age,base"))
	kit.Contains(t, total.stderr, "note: ", "Total")

	labels := analyzeCase(t, "label_row.csv", "")
	labels.agrees(t, analyzeCase(t, "clean.csv", ""))
	kit.Contains(t, labels.stderr, "note: ", "label")

	analyzeCase(t, "redcap_longitudinal.csv", "").
		refused(t, exitBadData, "each patient has several rows", "redcap_event_name", "--join")
}

func TestNamesWithOperators(t *testing.T) {
	enterCases(t)
	const file, checked = "redcap_checkbox_label.csv", "Events (choice=Stroke)=Checked"
	invoke(t, "", "analyze --source src=trial --arm arm=Active --covariates age,sex,base --format json", file,
		"--outcome", checked).agrees(t, analyzeCase(t, "clean.csv", "--outcome resp"))
	analyzeCase(t, file, "", "--where", checked).agrees(t, analyzeCase(t, "clean.csv", "--where resp=1"))
}

func TestSeveralValuesAreTheEvent(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "best_response.csv", "--outcome bor=CR,PR").agrees(t, analyzeCase(t, "clean.csv", "--outcome resp"))
}

func TestYOrBlankFlags(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "outcome_Y_or_blank.csv", "--outcome resp=Y").refused(t, exitBadData, "blank", "--blank resp=N")
	analyzeCase(t, "outcome_Y_or_blank.csv", "--outcome resp=Y --blank resp=N").
		agrees(t, analyzeCase(t, "clean.csv", "--outcome resp"))

	n := analyzeCase(t, "dtype_blank.csv", "--where DTYPE=").json(t).N
	wantSame(t, "the blank rows", n.Treated+n.Control+n.External, 125)
}

func TestTextCutInsideALetter(t *testing.T) {
	enterCases(t)
	o := invoke(t, "", "inspect utf8_cut.xpt --encoding utf-8 --dump")
	kit.Contains(t, o.stdout, "\nZürich,", "\nZüric,")
	kit.Contains(t, o.stderr, "note: ", "inside a letter")
}

func TestPBCInEveryFormat(t *testing.T) {
	want := analyzePBCIn(t, pbcPath, "--covariates age,sex,bili,albumin")
	for _, extension := range []string{"dta", "json", "parquet", "sas7bdat", "xpt"} {
		t.Run(extension, func(t *testing.T) {
			path := "../../testdata/formats/pbc_2y." + extension
			analyzePBCIn(t, path, "--covariates age,sex,bili,albumin").agrees(t, want)
			kit.Near(t, "aug-const", analyzePBCIn(t, path, "").json(t).Estimates[3].Estimate, pbcEstimate, 1e-6)
		})
	}

	labelled := analyzePBCIn(t, "../../testdata/formats/pbc_labelled.dta",
		"--source randomized=Trial --arm arm=D-penicillamine --outcome death_2y=Dead --covariates age,sex,bili,albumin")
	labelled.agrees(t, want)
}

// Sites 701, 708 and 710 stand for the external source. The expected values are from R: ADSL and ADTTE read by haven
// and merged, and then survfit(Surv(AVAL, 1 - CNSR) ~ TRT01P) on the other sites, at 90 days.
func TestCDISCPilotAsACensoredAnalysis(t *testing.T) {
	analyze := func(adsl, adtte, flags string) outcome {
		dir := kit.Shared(t, "formats")
		return invoke(t, "", "analyze --id USUBJID --time AVAL --censored CNSR --horizon 90 "+
			"--source SITEID=702,703,704,705,706,707,709,711,713,714,715,716,717,718 --external-value 701,708,710 "+
			"--covariates AGE,SEX,MMSETOT --control Placebo --drop-external-treated --format json "+flags,
			filepath.Join(dir, adsl), "--join", filepath.Join(dir, adtte), "--arm", "TRT01P=Xanomeline High Dose")
	}

	for _, model := range []string{"--censoring-model cox", "--censoring-model km"} {
		want := analyze("cdisc-pilot/adsl.xpt", "cdisc-pilot/adtte.xpt", model)
		for _, extension := range []string{"json", "ndjson", "dsjc"} {
			analyze("cdisc-dataset-json/adsl.json", "cdisc-dataset-json/adtte."+extension, model).agrees(t, want)
		}
	}

	got := analyze("cdisc-pilot/adsl.xpt", "cdisc-pilot/adtte.xpt", "--censoring-model km").json(t)
	wantSame(t, "the groups", []int{got.N.Treated, got.N.Control, got.N.External}, []int{52, 52, 34})
	wantSame(t, "the estimators", got.names(), "md,mdp,aug-me,aug-const,aug-flex")
	kit.Near(t, "md", got.Estimates[0].Estimate, 0.492477874577, 1e-9)
}

func TestNeighboursOfTheCases(t *testing.T) {
	enterCases(t)
	analyzeCase(t, "best_response.csv", "--outcome bor=CR,").
		agrees(t, analyzeCase(t, "best_response.csv", "--outcome bor=CR,CR"))

	total := edited(t, "external_clean.csv", "S-101,", "Total,2943,,399.5,371.4,16\nS-101,")
	augmentCase(t, "--covariates age,base --external "+total).refused(t, exitBadData, "line 2", "summary")
	augmentCase(t, "--covariates age,base --where USUBJID!=Total --external "+total).
		agrees(t, augmentCase(t, "--covariates age,base --external external_clean.csv"))

	// The ids go by a name that is on no list, or by two names.
	visits := edited(t, "three_visits_per_subject.csv", "USUBJID", "study_id")
	analyzeCase(t, visits, "--covariates age,sex").refused(t, exitBadData, `"study_id" repeats 150 ids`)
	both := edited(t, "external_clean.csv", "USUBJID", "patient_id", "S-101,57,F,7.7,6.9", "S-001,60,M,8.5,6.9",
		"S-102,52,M,7.4,7.1", "S-002,63,M,7.9,7.1")
	augmentCase(t, "--id USUBJID --external "+both).
		refused(t, exitBadData, "in two sources", `"USUBJID" or "patient_id"`)

	analyzeCase(t, "outcome_999.csv", "--outcome resp --where y>5").warns(t, "--na y=999")
	analyzeCase(t, edited(t, "adtte_cnsr.csv", "CNSR", "censored"), "--outcome censored").
		warns(t, "--censored censored")
	augmentCase(t, "--external external_clean.csv --external "+kit.Write(t, "small.csv",
		"age,sex,base,y\n50,F,8,52\n60,M,7,61\n")).warns(t, "small.csv", "check the units")
}

func TestAJoinedListOfEvents(t *testing.T) {
	enterCases(t)
	events := "USUBJID,flag\n"
	for _, r := range kit.Records(t, "clean.csv") {
		if r["resp"] == "1" {
			events += r["USUBJID"] + ",Y\n"
		}
	}

	flags := "--id USUBJID --outcome flag --join " + kit.Write(t, "events.csv", events)
	analyzeCase(t, "clean.csv", flags).refused(t, exitBadData, "clean.csv line 2", "--blank flag=N")
	analyzeCase(t, "clean.csv", flags+" --blank flag=N").agrees(t, analyzeCase(t, "clean.csv", "--outcome resp"))
}
