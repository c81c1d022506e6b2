package main

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// visits is synthetic. The expected rows below are read off it by eye.
const visits = `n,age,age>=65,Events (choice=Stroke),DTYPE,dose,start,seen,european,doubtful,stray
1,64,N,Checked,,"10, split",2019-05-31,2019-06-01T00:00:00,31/05/2019,03/04/2020,2019-06-01
2,65,Y,Unchecked,LOCF,20,2019-06-01,2019-06-01T23:30:00,01/06/2019,04/03/2020,UNK
3,70,Y,Checked,WOCF,10,2019-06-02,2019-06-02T08:00:00,02/06/2019,05/03/2020,2019-06-03
4,,,Unchecked,,20,,,,,2019-06-04
`

func TestRulesKeepTheRightRows(t *testing.T) {
	for rule, want := range map[string]string{
		"age>=65": "2 3", "age < 65": "1", "age!=65": "1 3 4", "age>=65=Y": "2 3", "age>=65!=Y": "1 4",
		"Events (choice=Stroke)=Checked": "1 3", "events (choice=stroke)!=checked": "2 4",
		"DTYPE=": "1 4", "DTYPE!=": "2 3", "DTYPE=,LOCF": "1 2 4", "n!=": "1 2 3 4", "age=": "4",
		"dose=10, split": "1", "dose=10,20": "2 3 4",

		"start>=2019-06-01": "2 3", "start<01JUN2019": "1", "start=June 1, 2019": "2", "start!=2019-06-01": "1 3 4",
		"start=2019-05-31,2019-06-02": "1 3", "start>31/05/2019": "2 3", "start>=2019-06-01T12:00": "2 3",
		"seen<=2019-06-01": "1 2", "seen>2019-06-01": "3", "seen=2019-06-01": "1 2", "seen>2019-06-01T12:00": "2 3",
		"european>=2019-06-01": "2 3", "european=2019-06-02": "3",

		// These need no date to be read.
		"doubtful=03/04/2020": "1", "stray!=UNK": "1 3 4", "stray=2019-06-03": "3",
	} {
		wantSame(t, rule, invoke(t, visits, "inspect - --dump --where", rule).column(t, "n"), want)
	}
}

func TestDateOrderSettlesBothTheRuleAndTheCells(t *testing.T) {
	for flags, want := range map[string]string{
		"dmy --where start>=01/06/2019": "2 3", "mdy --where start>=01/06/2019": "1 2 3",
		"dmy --where doubtful>=2020-04-01": "1", "mdy --where doubtful>=2020-04-01": "2 3",
		"mdy --where doubtful=2020-03-04": "1",
	} {
		wantSame(t, flags, invoke(t, visits, "inspect - --dump --date-order "+flags).column(t, "n"), want)
	}
}

func TestDoubtfulRulesAreRefused(t *testing.T) {
	for flags, says := range map[string]string{
		"--where age":                               "not a rule",
		"--where age>=":                             "give a number, or a date",
		"--where start>2019-02-30":                  "give a number, or a date",
		"--where DTYPE=LOCF,":                       "a comma too many",
		"--where start>=03/04/2020":                 "2020-04-03 or 2020-03-04",
		"--where start>31/05/2019 --date-order mdy": "no date under --date-order mdy",
		"--date-order ymd":                          "dmy or mdy",
	} {
		invoke(t, visits, "inspect - "+flags).refused(t, exitBadUsage, says)
	}

	for rule, says := range map[string]string{
		"agee>1": `did you mean "age"`, "n=": "no blank cell", "DTYPE=LOCF,BOCF": `no value "BOCF"`,
		"start=2019-07-01": `no value "2019-07-01"`, "age>=2019-06-01": "not dates", "age=2019-06-01": "not dates",
		"start>=2020": "such as 2020-01-01", "start>=20190601": "such as 2019-06-01", "start>=21701": "write a date",
		"doubtful>2020-01-01": "--date-order", "doubtful=2020-04-03": "--date-order",
		"stray>2019-01-01": `line 3: column "stray" holds "UNK"`,
	} {
		invoke(t, visits, "inspect - --where", rule).refused(t, exitBadData, says)
	}
}

// 1 June 2019 is day 21701 to SAS and 43617 to Excel, by R's as.Date with their origins.
func TestNumbersAgainstDates(t *testing.T) {
	enterCases(t)
	for file, number := range map[string]string{"dates_trial.xpt": "21701", "dates.xlsx": "43617"} {
		byNumber := invoke(t, "", "inspect --dump --where dt>="+number, file)
		byDate := invoke(t, "", "inspect --dump --where dt>=2019-06-01", file)
		wantSame(t, file, byNumber.column(t, "USUBJID"), byDate.column(t, "USUBJID"))
		kit.Contains(t, byNumber.stderr, "note: ", number+" is the date 2019-06-01")
	}

	invoke(t, "", "analyze dates_trial.xpt --external dates_external.xlsx --where dt>=21701"+twoFileFlags).
		refused(t, exitBadData, "2019-06-01 in dates_trial.xpt but 1959-05-31 in dates_external.xlsx")
	kit.Contains(t, invoke(t, "", "inspect date_formats.xpt --where DATETIME>=86400").stderr, "the date 1960-01-02")
	kit.Contains(t, invoke(t, "", "inspect dates_1904.xlsx --where date>=42429").stderr, "the date 2020-03-01")
}

func TestARuleDoesNotGuessAtAFaultyCell(t *testing.T) {
	const sheet = "n,sex\n1,f\n2,#VALUE!\n3,m\n"
	invoke(t, sheet, "inspect - --where sex!=m").refused(t, exitBadData, `line 3: column "sex" holds "#VALUE!"`)
	wantSame(t, "the rows kept", invoke(t, sheet, "inspect - --dump --where sex!=m,#VALUE!").column(t, "n"), "1")
}

// PBC has 44 men, by R's table(survival::pbc$sex).
func TestRulesTakeValueLabels(t *testing.T) {
	const line = "inspect ../../testdata/formats/pbc_labelled.dta --dump --where "
	for _, rule := range []string{"sex=male", "sex=1", "sex!=Female", "sex<Female"} {
		wantSame(t, rule, invoke(t, "", line+rule).column(t, "sex"), strings.TrimSpace(strings.Repeat("1 ", 44)))
	}
	invoke(t, "", line+"sex=Mal").refused(t, exitBadData, `did you mean "Male"`)
}

func TestARuleWarnsOnlyOfPatientsThatItMissed(t *testing.T) {
	enterCases(t)
	const missed = "did not filter"
	always := func(int) string { return "Y" }
	flagged := withColumn(t, "trial.csv", "ITTFL", always)

	invoke(t, "", "analyze --external external_clean.csv --where ITTFL=Y"+twoFileFlags, flagged).
		warns(t, missed, `external_clean.csv has no column "ITTFL"`)
	invoke(t, "", "analyze trial.csv --external external_part1.csv --where ITTFL=Y"+twoFileFlags,
		"--external", withColumn(t, "external_part2.csv", "ITTFL", always)).warns(t, missed, "trial.csv has no")
	kit.Contains(t, invoke(t, "", "validate --replicates 2 --external external_clean.csv --where ITTFL=Y"+twoFileFlags,
		flagged).stderr, "warning: external_clean.csv has no column")

	// The rule is on the arm, on the joined file alone, or on the file that it joins.
	invoke(t, "", "analyze trial.csv --external external_clean.csv --where arm=Active,Placebo"+twoFileFlags).
		omits(t, missed)
	invoke(t, "", "analyze trial.csv --external external_clean.csv --id USUBJID --where ITTFL=Y"+twoFileFlags,
		"--join", flagged).omits(t, missed)
	invoke(t, "", "analyze --join clean.csv --id USUBJID --where ITTFL=Y"+oneFileFlags,
		withColumn(t, "clean.csv", "ITTFL", always)).omits(t, missed)
}

func TestARuleComparesWithWhatWasTyped(t *testing.T) {
	const singlePrecision = "id,x\na,7.300000190734863\nb,7.400000095367432\n"
	wantSame(t, "x<=7.3", invoke(t, singlePrecision, "inspect - --dump --where x<=7.3").column(t, "id"), "a")
	wantSame(t, "x>7.3", invoke(t, singlePrecision, "inspect - --dump --where x>7.3").column(t, "id"), "b")
}
