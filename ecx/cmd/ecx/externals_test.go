package main

import (
	"fmt"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestExternalFilesWithAndWithoutArms(t *testing.T) {
	enterCases(t)
	want := invoke(t, "", "analyze clean.csv"+oneFileFlags)
	armed := func(arm string) string {
		return withColumn(t, "external_part1.csv", "arm", func(int) string { return arm })
	}

	const line = "analyze --external external_part2.csv" + twoFileFlags
	got := invoke(t, "", line, "trial.csv", "--external", armed("Placebo"))
	got.agrees(t, want)
	kit.Contains(t, got.stderr, "note: The rows of external_part2.csv have no arm and are taken as untreated")

	invoke(t, "", line+"--control Placebo,Usual", "trial.csv", "--external", armed("Usual")).agrees(t, want)
	invoke(t, "", changed(line, "--arm arm=1"), edited(t, "trial.csv", "Active", "1", "Placebo", "2"),
		"--external", armed("2")).agrees(t, want)

	invoke(t, "", line, "trial.csv", "--external", armed("Active")).refused(t, exitBadData, "external row is treated")
	invoke(t, "", line+"--drop-external-treated", "trial.csv", "--external", armed("Active")).
		agrees(t, invoke(t, "", line, "trial.csv"))
}

func TestAnExternalFileCountsOnce(t *testing.T) {
	enterCases(t)
	const line = "analyze trial.csv --external external_part1.csv" + twoFileFlags
	want := invoke(t, "", line)

	invoke(t, "", line+"--external ./external_part1.csv").agrees(t, want)
	invoke(t, "", line+"--external external_part2.csv --external-value external_part1.csv").agrees(t, want)
}

func TestOneOfSeveralExternalFilesLacksAColumn(t *testing.T) {
	enterCases(t)
	renamed := edited(t, "external_part2.csv", "age", "age_yrs")

	invoke(t, "", "analyze trial.csv --external external_part1.csv"+twoFileFlags, "--external", renamed).
		warns(t, `Column "age" is absent`, renamed, "25 patients")
	invoke(t, "", "analyze trial.csv"+twoFileFlags, "--external", renamed).
		refused(t, exitBadData, "The files differ", `Column "age": the external data lack it`)
}

func TestReportOverwritesNoExternalFile(t *testing.T) {
	enterCases(t)
	copied := edited(t, "external_part1.csv")
	invoke(t, "", "analyze trial.csv"+twoFileFlags, "--external", copied, "--external", "external_part2.csv",
		"--report", copied).refused(t, exitBadUsage, "would overwrite the data")
}

func TestJoinedOutcomesGoToOnePatientEach(t *testing.T) {
	enterCases(t)
	noOutcome := func(path string, more ...string) string { return edited(t, path, append(more, ",y,", ",other,")...) }

	var outcomes strings.Builder
	fmt.Fprintln(&outcomes, "USUBJID,y")
	for _, r := range kit.Records(t, "clean.csv") {
		fmt.Fprintf(&outcomes, "%s,%s\n", r["USUBJID"], r["y"])
	}
	join := func(external, more string) outcome {
		return invoke(t, outcomes.String(), "analyze --join - --id USUBJID"+twoFileFlags+more,
			noOutcome("trial.csv"), "--external", external)
	}

	want := invoke(t, "", "analyze clean.csv"+oneFileFlags)
	join(noOutcome("external_clean.csv"), "").agrees(t, want)

	// The registry has a patient S-001 too, who may not take the trial's outcome even if a rule leaves it unused.
	renumbered := noOutcome("external_clean.csv", "S-101", "S-001")
	for _, more := range []string{"", "--where age!=60"} {
		join(renumbered, more).refused(t, exitBadData, `line 2 both have USUBJID "S-001"`, "its own ids")
	}

	invoke(t, "", "analyze clean.csv --join clean.csv"+oneFileFlags).refused(t, exitBadUsage, "--join needs --id")
}
