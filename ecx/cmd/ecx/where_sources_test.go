package main

import (
	"fmt"
	"testing"
)

func TestARuleOnAColumnThatSourcesCodeDifferently(t *testing.T) {
	enterCases(t)
	run := func(inTrial, inExternal func(row int) string, rule string) outcome {
		return invoke(t, "", "analyze"+twoFileFlags+"--where "+rule,
			withColumn(t, "trial.csv", "x", inTrial),
			"--external", withColumn(t, "external_clean.csv", "x", inExternal))
	}
	inTurn := func(values ...string) func(int) string {
		return func(row int) string { return values[row%len(values)] }
	}
	years := func(row int) string { return fmt.Sprint(row % 20) }
	months := func(row int) string { return fmt.Sprint(row % 20 * 12) }

	run(inTurn("Y", "N", "N"), inTurn("Yes", "No"), "x!=Y").warns(t, "may not mean the same", `"No", "Yes"`)
	run(inTurn("0", "1", "1"), inTurn("1", "2"), "x=1").warns(t, "may not mean the same")
	run(years, months, "x>=5").warns(t, "may not mean the same", "check the units")
	run(years, years, "x>=5").omits(t, "may not mean the same")

	oneFile := withColumn(t, "clean.csv", "x", func(row int) string {
		if row < 100 {
			return years(row)
		}
		return months(row)
	})
	analyzeCase(t, oneFile, "--where x>=5").warns(t, "may not mean the same")
	analyzeCase(t, "clean.csv", "--where age>200").refused(t, exitBadData, "keeps no row")
}

func TestARuleTakesLabelsFromAnotherFile(t *testing.T) {
	const labelled = "../../testdata/formats/pbc_labelled.dta"
	bare := edited(t, pbcPath, ",f,", ",2,", ",m,", ",1,")
	line := "analyze " + labelled + " --external " + bare + " --arm arm=1 --outcome death_2y --covariates age " +
		"--drop-external-treated --allow-repeats --format json --where "

	invoke(t, "", line+"sex!=Male --where randomized=1").agrees(t, invoke(t, "", line+"sex=2 --where randomized=1"))
}
